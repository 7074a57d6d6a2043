"""The summary's jobs: the results table and memo, the figures of a sweep, and the page."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from depthsearch.capabilities import CAPABILITIES
from depthsearch.io.datasets.atomic import write_text
from depthsearch.io.datasets.netcdf import opened
from depthsearch.jobs.catalogue import all_products
from depthsearch.jobs.code import FIGURES, PAGE, TABLES
from depthsearch.jobs.figures import FigureStep, as_in_the_memo, default_figures, in_panels
from depthsearch.jobs.product import Job, JobGraph, PageSection, Product, Rule, Step, Target, always
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.steps import TableStep, default_tables
from depthsearch.known_planets.steps import has_programme
from depthsearch.method.steps import MAX_MAPS, SUMMARY
from depthsearch.notes import Note
from depthsearch.proposals.steps import PROPOSAL_DATASET
from depthsearch.report.layout import varied_sizes
from depthsearch.report.tables.formats import Block, as_latex, as_markdown
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.steps import has_missions
from depthsearch.summary.page.sections import breakdown_data, survey_data
from depthsearch.summary.page.totals import totals_data
from depthsearch.summary.tables.answer import in_short, terminal_lines
from depthsearch.summary.tables.columns import COLUMNS
from depthsearch.summary.tables.layout import arrange
from depthsearch.summary.tables.memo import memo_as_latex, memo_as_markdown, memo_of
from depthsearch.summary.tables.results import Results, as_csv, read_results
from depthsearch.trades.tables.requirements import requirement_blocks

_FIGURE_CODE = FIGURES.using(*CAPABILITIES)
"""The summary shows every capability's totals, so its figures depend on all their code."""


def _has_classes(sweep: Sweep) -> bool:
    """Whether the sweep counts planets in several classes. "kopparapu" stands for a whole set."""
    regions = {region for region_list in sweep.values("regions") for region in region_list}
    return sweep.has_rates and (len(regions) > 1 or "kopparapu" in regions)


def _has_time_breakdown(sweep: Sweep) -> bool:
    """Whether the sweep spends time on anything besides integrating single images."""
    has_overheads = any(sweep.values("overhead_days")) or max(sweep.values("overhead_factor")) > 1
    return sweep.is_timed and (sweep.has_visits or has_overheads or has_programme(sweep))


_CLASSES = FigureStep(
    "classes",
    "Expected detections in each class of planet.",
    draw="summary.figures.breakdown:class_bars",
    source=SUMMARY,
    code=_FIGURE_CODE,
    cases=as_in_the_memo,
    is_wanted=_has_classes,
)
_TIME = FigureStep(
    "time",
    "Where the time goes: images, their overheads, follow-up, spectra and known planets.",
    draw="summary.figures.breakdown:time_bars",
    source=SUMMARY,
    code=_FIGURE_CODE,
    cases=as_in_the_memo,
    is_wanted=_has_time_breakdown,
)

_BREAKDOWN = Product(
    name="breakdown",
    capability="summary",
    position=30,
    is_wanted=lambda sweep: _has_classes(sweep) or _has_time_breakdown(sweep),
    steps=[_CLASSES, _TIME],
    section=PageSection("breakdown", breakdown_data, SUMMARY),
)


def arranged(results: Results) -> tuple[list[Block], list[Note]]:
    """Lay out the results as tables, and return the tables and their notes.

    A `Product` (one of the things that a run can give) may declare a layout of its own. The first
    such layout that applies to these results is used, and otherwise the usual one.
    """
    for product in all_products():
        if product.arrange_tables and (tables := product.arrange_tables(results)):
            return tables
    return arrange(results)


TABLE_CAPTION = (
    "Expected detections and targets of each scenario. For the paper's sweep, the Markdown, LaTeX "
    "and PNG forms set them beside the published values."
)
"""The caption of the results table in Snakemake's report."""


_LAST_LINES = "logs/last_lines.txt"
"""What a run prints of its table. The job writes it, so that the run need not read the summary."""


def _write_tables(job: RunningJob) -> None:
    """Write the results table, the memo and the terminal's summary, from summary.nc."""
    results = read_results(job.sources[0])
    (main, *others), notes = arranged(results)
    requirements = requirement_blocks(results.yields)
    blocks = [main, *requirements, *others]
    answer = in_short(results)
    with opened(job.sources[1]) if job.sources[1:] else nullcontext() as proposals:
        memo = memo_of(results, proposals)
    texts = [as_csv(results), as_markdown(blocks, notes, answer), as_latex(blocks)]
    texts += [memo_as_markdown(memo), memo_as_latex(memo)]
    texts.append("\n".join(terminal_lines(main, requirements, notes, answer)))
    for path, text in zip(job.outputs, texts, strict=True):
        write_text(path, text)


def _last_lines(folder: Path) -> list[str]:
    """The lines that a run prints at its end, read from the results ``folder``."""
    return (folder / _LAST_LINES).read_text(encoding="utf-8").split("\n")


_FORMATS = {"table.csv": "CSV", "table.md": "Markdown", "table.tex": "LaTeX"}

_TABLE = TableStep(
    "write_tables",
    "Write the results table in three formats, and the memo in two.",
    files=[*_FORMATS, "memo.md", "memo.tex", _LAST_LINES],
    columns={"table.csv": COLUMNS},
    sources=[SUMMARY, PROPOSAL_DATASET],
    work=_write_tables,
    code=TABLES.using(*CAPABILITIES),
    last_lines=_last_lines,
    reported={file: {"Table": "Results", "Format": name} for file, name in _FORMATS.items()},
    caption=TABLE_CAPTION,
)


def _has_trends(sweep: Sweep) -> bool:
    """Whether the sweep counts planets, and has a key to plot the count against."""
    return sweep.has_rates and bool(varied_sizes(sweep))


def _has_heat_map(sweep: Sweep) -> bool:
    """Whether the sweep varies two or more keys, and is too large for a map of each scenario."""
    return sweep.has_rates and len(varied_sizes(sweep)) > 1 and sweep.size > MAX_MAPS


def _has_frequency(sweep: Sweep) -> bool:
    """Whether any scenario says how many planets were found, or is a proposal."""
    regions = [region for region_list in sweep.values("regions") for region in region_list]
    subsets = [*sweep.values("subsample"), *regions]
    counts = [*sweep.values("detected"), *(getattr(part, "detected", None) for part in subsets)]
    return sweep.has_rates and (sweep.has_proposals or any(count is not None for count in counts))


def _has_distribution(sweep: Sweep) -> bool:
    """Whether the distribution of the count matters enough to a sweep to be drawn."""
    is_proposal = sweep.has_proposals and sweep.has_rates
    return bool(sweep.goal) or sweep.has_spreads or has_missions(sweep) or is_proposal


_FIGURES = [
    FigureStep(
        "trends",
        "The expected count against the swept keys, with its 5 to 95% band.",
        draw="summary.figures.trends:curves",
        source=SUMMARY,
        code=_FIGURE_CODE,
        is_wanted=_has_trends,
    ),
    FigureStep(
        "heat_map",
        "The expected count over two of the swept keys.",
        draw="summary.figures.trends:heat_map",
        source=SUMMARY,
        code=_FIGURE_CODE,
        is_wanted=_has_heat_map,
    ),
    FigureStep(
        "distribution",
        "The probability of each count, with the goal, each source's share of the variance, and "
        "the counts of any simulated missions.",
        draw="summary.figures.distributions:distribution_panels",
        source=SUMMARY,
        code=_FIGURE_CODE,
        cases=in_panels,
        is_wanted=_has_distribution,
    ),
    FigureStep(
        "frequency",
        "The posterior of the planets per star, for each scenario and region that has a count.",
        draw="summary.figures.frequencies:posteriors",
        source=SUMMARY,
        code=_FIGURE_CODE,
        is_wanted=_has_frequency,
    ),
]

_CHANCE = FigureStep(
    "chance",
    "The chance of reaching the goal, against the swept keys.",
    draw="summary.figures.trends:chance_curves",
    source=SUMMARY,
    code=_FIGURE_CODE,
    is_wanted=lambda sweep: bool(sweep.goal and varied_sizes(sweep)),
)


def _sections() -> dict[str, PageSection]:
    """Every product's section of the page, by name."""
    return {product.section.name: product.section for product in all_products() if product.section}


_PAGE = "index.html"


@dataclass(frozen=True, eq=False, kw_only=True)
class _WritePage(Step):
    """The step that writes index.html from every wanted section, table and figure."""

    @property
    def rule(self) -> Rule:
        """A rule whose one output is the page."""
        return Rule(self.name, self.about, [_PAGE])

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """The one job, which needs the sections' datasets and the tables that it embeds."""
        sources = dict(graph.jobs_of(SUMMARY))
        datasets: dict[str, str | None] = {}
        for product in graph.products:
            section = product.section
            if not (section and product.is_wanted(graph.sweep)):
                continue
            section_jobs = graph.jobs_of(section.source) if section.is_read(graph.sweep) else {}
            sources |= section_jobs
            datasets[section.name] = next(iter(section_jobs), None)
        tables = [step for step in graph.default_steps if isinstance(step, TableStep)]
        sources |= {path: job for step in tables for path, job in graph.jobs_of(step).items()}
        figures = [
            {"name": step.name, "about": step.about, "file": f"{stem}.pdf", "at": case.places}
            for step in default_figures(graph)
            for stem, case in step.named_cases(graph).items()
        ]
        describe = {"sections": datasets, "tables": default_tables(graph), "figures": figures}.copy
        yield graph.new_job(self, [_PAGE], list(sources.values()), describe, graph.sweep.size)

    def run(self, job: RunningJob) -> None:
        """Build the page, and write it."""
        from depthsearch.summary.page.build import build_page

        sections = {
            name: (_sections()[name].data, job.folder / path if path else None)
            for name, path in job.settings["sections"].items()
        }
        tables = [job.folder / name for name in job.settings["tables"]]
        with opened(job.sources[0]) as summary:
            text = build_page(summary, sections, tables, job.settings["figures"])
        write_text(job.outputs[0], text)

    def warm_up(self, job: RunningJob) -> None:
        """Import the slow modules that the page's sections need."""
        super().warm_up(job)
        for name in job.settings["sections"]:
            for module in _sections()[name].imports:
                import_module(module)


def _linked_files(graph: JobGraph) -> list[str]:
    """The tables and figures that the page links to, which the target `page` also makes."""
    return default_tables(graph) + graph.outputs_of(default_figures(graph))


_WRITE_PAGE = _WritePage(
    "write_page",
    "Write the page on which the sweep can be explored.",
    code=PAGE.using(*CAPABILITIES),
    imports=["depthsearch.summary.page.build"],
    is_default=always,
)

PRODUCTS = (
    Product(
        name="summary",
        capability="summary",
        position=10,
        steps=[_TABLE, *_FIGURES],
        targets=[Target("table", [_TABLE])],
        section=PageSection("survey", survey_data, SUMMARY),
    ),
    Product(name="chance", capability="summary", position=25, steps=[_CHANCE]),
    Product(
        name="totals",
        capability="summary",
        position=45,
        steps=[],
        section=PageSection("totals", totals_data, SUMMARY),
    ),
    _BREAKDOWN,
    Product(
        name="page",
        capability="summary",
        position=900,
        steps=[_WRITE_PAGE],
        targets=[Target("page", [_WRITE_PAGE], also=_linked_files)],
    ),
)
