"""The page on which a sweep is explored. Its sections and links are the other products'."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from depthsearch.io.datasets.atomic import write_text
from depthsearch.io.datasets.netcdf import opened
from depthsearch.jobs.code import TABLES
from depthsearch.jobs.figures import default_figures
from depthsearch.jobs.jobs import Job, JobGraph
from depthsearch.jobs.product import Product, Rule, Section, Step, Target, always, import_for
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.steps import Table, default_tables
from depthsearch.method.steps import SUMMARY

_PAGE = "index.html"


@dataclass(frozen=True, eq=False, kw_only=True)
class _WritePage(Step):
    sections: Mapping[str, Section]

    @property
    def rule(self) -> Rule:
        return Rule(self.name, self.about, [_PAGE])

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        sources = dict(graph.jobs_of(SUMMARY))
        datasets: dict[str, str | None] = {}
        for product in graph.products:
            section = product.section
            if not (section and product.is_wanted(graph.sweep)):
                continue
            own = graph.jobs_of(section.source) if section.is_read(graph.sweep) else {}
            sources |= own
            datasets[section.name] = next(iter(own), None)
        tables = [step for step in graph.default_steps if isinstance(step, Table)]
        sources |= {path: job for step in tables for path, job in graph.jobs_of(step).items()}
        figures = [
            {"name": step.name, "about": step.about, "file": f"{stem}.pdf", "at": case.places}
            for step in default_figures(graph)
            for stem, case in step.named_cases(graph).items()
        ]
        describe = {"sections": datasets, "tables": default_tables(graph), "figures": figures}.copy
        yield graph.new_job(self, [_PAGE], list(sources.values()), describe, graph.sweep.size)

    def run(self, job: RunningJob) -> None:
        from depthsearch.summary.page.build import build_page

        sections = {
            name: (self.sections[name].data, job.folder / path if path else None)
            for name, path in job.settings["sections"].items()
        }
        tables = [job.folder / name for name in job.settings["tables"]]
        with opened(job.sources[0]) as summary:
            text = build_page(summary, sections, tables, job.settings["figures"])
        write_text(job.outputs[0], text)

    def warm_up(self, job: RunningJob) -> None:
        import_for(self.run)
        for name in job.settings["sections"]:
            import_for(self.sections[name].data)


def _linked_files(graph: JobGraph) -> list[str]:
    return default_tables(graph) + graph.outputs_of(default_figures(graph))


def page_of(products: Sequence[Product]) -> Product:
    step = _WritePage(
        "write_page",
        "Write the page on which the sweep can be explored.",
        sections={each.section.name: each.section for each in products if each.section},
        code=(*TABLES, "report/page/*.*", *(f"products/{each.name}.py" for each in products)),
        is_default=always,
    )
    return Product(name="page", steps=[step], targets=[Target("page", [step], also=_linked_files)])
