"""The page on which a sweep is explored. Its sections and links are the other products'."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from depthsearch.pipeline.code import TABLES
from depthsearch.pipeline.jobs import Job, JobGraph
from depthsearch.pipeline.product import Product, Rule, Section, Step, Target, always, import_for
from depthsearch.pipeline.running import RunningJob
from depthsearch.pipeline.steps import default_tables
from depthsearch.products.survey import SUMMARY
from depthsearch.store.atomic import write_text
from depthsearch.store.netcdf import opened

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
        tables = [path for path in default_tables(graph) if path.endswith(".csv")]
        describe = {"sections": datasets, "tables": tables}.copy
        yield graph.new_job(self, [_PAGE], list(sources.values()), describe, graph.sweep.size)

    def run(self, job: RunningJob) -> None:
        from depthsearch.report.page.build import build_page

        sections = {
            name: (self.sections[name].data, job.folder / path if path else None)
            for name, path in job.settings["sections"].items()
        }
        with opened(job.sources[0]) as summary:
            write_text(job.outputs[0], build_page(summary, sections, job.settings["tables"]))

    def warm_up(self, job: RunningJob) -> None:
        import_for(self.run)
        for name in job.settings["sections"]:
            import_for(self.sections[name].data)


def page_of(products: Sequence[Product]) -> Product:
    step = _WritePage(
        "write_page",
        "Write the page on which the sweep can be explored.",
        sections={each.section.name: each.section for each in products if each.section},
        code=(*TABLES, "report/page/*.*", *(f"products/{each.name}.py" for each in products)),
        is_default=always,
    )
    return Product(name="page", steps=[step], targets=[Target("page", [step], also=default_tables)])
