"""What a run gives for missions: visits.csv, and the page's section on further spectra."""

from functools import partial

from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.steps import TableStep
from depthsearch.method.stages import SELECTION
from depthsearch.method.steps import SELECT_TARGETS, SUMMARY
from depthsearch.missions.page.spectra import axis_of_spectra, spectrum_cost_data
from depthsearch.missions.tables import COLUMNS, write_visits


def _write_visits_table(job: RunningJob) -> None:
    """Write visits.csv from the stored selection of each scenario."""
    write_visits(job.outputs[0], job.sweep.labels, partial(job.scenarios, SELECTION))


_TABLE = TableStep(
    "write_visits",
    "List every scenario's visits, as a table that the key `plan` can read.",
    files=["visits.csv"],
    columns={"visits.csv": COLUMNS},
    sources=[SELECT_TARGETS],
    settings=whole_settings,
    work=_write_visits_table,
)

VISITS = Product(
    name="visits",
    capability="missions",
    position=60,
    is_wanted=lambda sweep: sweep.has_visits,
    steps=[_TABLE],
    targets=[Target("table", [_TABLE])],
)

_SPECTRUM_COSTS = Product(
    name="spectrum_costs",
    capability="missions",
    position=15,
    is_wanted=lambda sweep: axis_of_spectra(sweep) is not None,
    steps=[],
    section=PageSection("spectra", spectrum_cost_data, SUMMARY),
)

PRODUCTS = (VISITS, _SPECTRUM_COSTS)
