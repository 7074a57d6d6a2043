"""What it takes to reach a goal."""

from depthsearch.errors import InputError
from depthsearch.io.datasets.netcdf import opened
from depthsearch.jobs.figures import Figure
from depthsearch.jobs.product import Product, Section, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.steps import Table
from depthsearch.method.reporting.yields import read_yields
from depthsearch.method.steps import SUMMARY
from depthsearch.report.panels import varied_sizes
from depthsearch.report.tables.lists import write_rows
from depthsearch.scenarios.sweep import Sweep
from depthsearch.trades.page.requirements import requirement_data
from depthsearch.trades.results import COLUMNS
from depthsearch.trades.tables import requirement_rows


def _check(sweep: Sweep) -> list[str]:
    if sweep.goal and not sweep.has_rates:
        raise InputError("goal: nothing is counted without occurrence rates; set `occurrence`")
    if sweep.confidence and not sweep.goal:
        raise InputError("confidence: it is the chance of reaching a goal, so set `goal` too")
    return []


def _write(job: RunningJob) -> None:
    with opened(job.sources[0]) as summary:
        write_rows(job.outputs[0], requirement_rows(read_yields(summary)))


_TABLE = Table(
    "write_requirements",
    "Say at which values of the swept keys the goal is reached.",
    files=["requirements.csv"],
    columns={"requirements.csv": COLUMNS},
    sources=[SUMMARY],
    work=_write,
)
_CHANCE = Figure(
    "chance",
    "The chance of reaching the goal, against the swept keys.",
    draw="summary.figures.trends:chance_curves",
    source=SUMMARY,
    is_wanted=lambda sweep: bool(varied_sizes(sweep)),
)

PRODUCT = Product(
    name="requirements",
    is_wanted=lambda sweep: bool(sweep.goal),
    check=_check,
    steps=[_TABLE, _CHANCE],
    targets=[Target("table", [_TABLE])],
    section=Section("requirements", requirement_data, SUMMARY),
)
