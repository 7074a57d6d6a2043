"""Young stars one by one: each star's mass limit, and its own map."""

from depthsearch.jobs.figures import Figure, for_each_result
from depthsearch.jobs.product import Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.steps import Table
from depthsearch.method.stages import DEPTH, SELECTION
from depthsearch.method.steps import COMPUTE_DEPTH, SELECT_TARGETS
from depthsearch.report.columns import names_of
from depthsearch.report.tables.lists import write_list
from depthsearch.surveys.results import COLUMNS
from depthsearch.surveys.tables import mass_limit_rows


def _write(job: RunningJob) -> None:
    lists = ((index, mass_limit_rows(each)) for index, each in job.scenarios(SELECTION))
    write_list(job.outputs[0], job.sweep.labels, names_of(COLUMNS), lists)


_TABLE = Table(
    "write_mass_limits",
    "List each star's mass limit against separation.",
    files=["mass_limits.csv"],
    columns={"mass_limits.csv": COLUMNS},
    sources=[SELECT_TARGETS],
    settings=whole_settings,
    work=_write,
)
_LIMITS = Figure(
    "mass_limits",
    "The mass above which every planet is detected. Shading spans each star's range of age, and "
    "triangles mark the grid's floor.",
    draw="surveys.figures.young_stars:mass_limits",
    source=SELECT_TARGETS,
    cases=for_each_result(SELECTION),
)
_STAR_MAPS = Figure(
    "star_maps",
    "Each star's own chance of detecting a planet.",
    draw="surveys.figures.young_stars:star_maps",
    source=COMPUTE_DEPTH,
    cases=for_each_result(DEPTH),
)

PRODUCT = Product(
    name="mass_limits",
    is_wanted=lambda sweep: sweep.is_thermal,
    steps=[_TABLE, _LIMITS, _STAR_MAPS],
    targets=[Target("table", [_TABLE])],
)
