"""The survey's count: the chain of stages, their summary, its table and its figures."""

from pathlib import Path

import yaml

from depthsearch.io.datasets.atomic import write_text
from depthsearch.jobs.figures import Figure, in_panels
from depthsearch.jobs.product import Product, Section, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, whole_settings
from depthsearch.jobs.steps import Dataset, EachScenario, Table
from depthsearch.method import stages
from depthsearch.paper.printed_table import arrange_with_printed
from depthsearch.report.panels import varied_sizes
from depthsearch.report.tables.formats import as_csv, as_latex, as_markdown
from depthsearch.scenarios.scenario import preset_of
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.steps import flight_stages, has_missions, summary_keys
from depthsearch.summary.columns import COLUMNS
from depthsearch.summary.page.survey import survey_data
from depthsearch.summary.tables.answer import in_short
from depthsearch.summary.tables.memo import memo_as_latex, memo_as_markdown, memo_of
from depthsearch.summary.tables.results import read_results
from depthsearch.summary.tables.terminal import abridged
from depthsearch.trades.tables import requirement_blocks

MOST_MAPS = 36
"""A sweep of more scenarios gets a heat map in place of a map for each."""
TABLE_CAPTION = (
    "Expected detections and targets of each scenario. For the paper's sweep, the Markdown, LaTeX "
    "and PNG forms set them beside the published values."
)

SELECT_TARGETS = EachScenario(
    "select_targets",
    "Time the stars and choose among them.",
    stage=stages.SELECTION,
    counted_as="selection",
)
COMPUTE_DEPTH = EachScenario(
    "compute_depth",
    "Map the depth of search of the chosen stars.",
    stage=stages.DEPTH,
    counted_as="depth",
)
CONVOLVE_OCCURRENCE = EachScenario(
    "convolve_occurrence",
    "Multiply the depth by planets per star.",
    stage=stages.DETECTIONS,
    counted_as="detections",
    is_quick=True,
)
DISTRIBUTE_COUNT = EachScenario(
    "distribute_count",
    "Add the spreads of albedo, dust and rates to the count's distribution.",
    stage=stages.DISTRIBUTION,
    counted_as="distribution",
    is_wanted=lambda sweep: sweep.has_spreads,
)


def summary_settings(sweep: Sweep) -> Settings:
    settings = whole_settings(sweep, summary_keys(sweep))
    settings["configuration"] |= preset_of(sweep.base) | sweep.aim
    return settings


def aggregate(job: RunningJob) -> None:
    summary, configuration = job.outputs
    job.gather(stages.chain_of(job.sweep)[-1], summary, "summary", flight_stages(job.sweep))
    write_text(configuration, yaml.safe_dump(job.settings["configuration"], sort_keys=False))


SUMMARY = Dataset(
    "aggregate",
    "Gather every scenario into one dataset.",
    files=["summary.nc", "logs/configuration.yaml"],
    sources=lambda sweep: [stages.chain_of(sweep)[-1], *flight_stages(sweep)],
    settings=summary_settings,
    work=aggregate,
)


def _write_tables(job: RunningJob) -> None:
    results = read_results(job.sources[0])
    (main, *others), notes = arrange_with_printed(results)
    blocks = [main, *requirement_blocks(results.yields), *others]
    memo = memo_of(results)
    texts = [as_csv(results), as_markdown(blocks, notes, in_short(results)), as_latex(blocks)]
    texts += [memo_as_markdown(memo), memo_as_latex(memo)]
    for path, text in zip(job.outputs, texts, strict=True):
        write_text(path, text)


def _last_lines(folder: Path) -> list[str]:
    return abridged((folder / "table.md").read_text(encoding="utf-8"))


_FORMATS = {"table.csv": "CSV", "table.md": "Markdown", "table.tex": "LaTeX"}
_TABLE = Table(
    "write_tables",
    "Write the results table in three formats, and the memo in two.",
    files=[*_FORMATS, "memo.md", "memo.tex"],
    columns={"table.csv": COLUMNS},
    sources=[SUMMARY],
    work=_write_tables,
    last_lines=_last_lines,
    reported={file: {"Table": "Results", "Format": name} for file, name in _FORMATS.items()},
    caption=TABLE_CAPTION,
)


def _has_trends(sweep: Sweep) -> bool:
    return sweep.has_rates and bool(varied_sizes(sweep))


def _has_heat_map(sweep: Sweep) -> bool:
    return sweep.has_rates and len(varied_sizes(sweep)) > 1 and sweep.size > MOST_MAPS


def _has_frequency(sweep: Sweep) -> bool:
    """Whether any scenario says how many planets were found."""
    regions = [region for each in sweep.values("regions") for region in each]
    parts = [*sweep.values("subsample"), *regions]
    counts = [*sweep.values("detected"), *(getattr(part, "detected", None) for part in parts)]
    return sweep.has_rates and any(count is not None for count in counts)


_FIGURES = [
    Figure(
        "trends",
        "The expected count against the swept keys, with its 5 to 95% band.",
        draw="summary.figures.trends:curves",
        source=SUMMARY,
        is_wanted=_has_trends,
    ),
    Figure(
        "heat_map",
        "The expected count over two of the swept keys.",
        draw="summary.figures.trends:heat_map",
        source=SUMMARY,
        is_wanted=_has_heat_map,
    ),
    Figure(
        "distribution",
        "The probability of each count, with the goal, each source's share of the variance, and "
        "the counts of any simulated missions.",
        draw="summary.figures.distributions:distribution_panels",
        source=SUMMARY,
        cases=in_panels,
        is_wanted=lambda sweep: bool(sweep.goal) or sweep.has_spreads or has_missions(sweep),
    ),
    Figure(
        "frequency",
        "The posterior of the planets per star, for each scenario and region that has a count.",
        draw="summary.figures.frequencies:posteriors",
        source=SUMMARY,
        is_wanted=_has_frequency,
    ),
]

PRODUCT = Product(
    name="survey",
    steps=[
        SELECT_TARGETS,
        COMPUTE_DEPTH,
        CONVOLVE_OCCURRENCE,
        DISTRIBUTE_COUNT,
        SUMMARY,
        _TABLE,
        *_FIGURES,
    ],
    targets=[Target("table", [_TABLE])],
    section=Section("survey", survey_data, SUMMARY),
)
