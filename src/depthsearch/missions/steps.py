"""The job that writes visits.csv: every scenario's visits, in a form that the key `plan` reads."""

from functools import partial

from depthsearch.jobs.product import Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.steps import TableStep
from depthsearch.method.stages import SELECTION
from depthsearch.method.steps import SELECT_TARGETS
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


PRODUCTS = (VISITS,)
