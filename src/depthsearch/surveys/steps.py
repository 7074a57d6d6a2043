"""Young stars one by one: each star's mass limit, and its own map."""

from depthsearch.jobs.figures import FigureStep, for_each_result
from depthsearch.jobs.product import Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.steps import TableStep
from depthsearch.method.stages import DEPTH, SELECTION
from depthsearch.method.steps.survey import COMPUTE_DEPTH, SELECT_TARGETS
from depthsearch.report.columns import names_of
from depthsearch.report.tables.lists import write_list
from depthsearch.scenarios.sweep import Sweep
from depthsearch.surveys.keys import as_limits
from depthsearch.surveys.limits import FULL_FIELD
from depthsearch.surveys.readers.limits.files import holds_maps
from depthsearch.surveys.tables import COLUMNS, mass_limit_rows


def _write(job: RunningJob) -> None:
    lists = ((index, mass_limit_rows(each)) for index, each in job.scenarios(SELECTION))
    write_list(job.outputs[0], job.sweep.labels, names_of(COLUMNS), lists)


_TABLE = TableStep(
    "write_mass_limits",
    "List each star's mass limit against separation.",
    files=["mass_limits.csv"],
    columns={"mass_limits.csv": COLUMNS},
    sources=[SELECT_TARGETS],
    settings=whole_settings,
    work=_write,
)
_LIMITS = FigureStep(
    "mass_limits",
    "The mass above which every planet is detected. Shading spans each star's range of age, and "
    "triangles mark the grid's floor.",
    draw="surveys.figures.young_stars:mass_limits",
    source=SELECT_TARGETS,
    cases=for_each_result(SELECTION),
)
_STAR_MAPS = FigureStep(
    "star_maps",
    "Each star's own chance of detecting a planet.",
    draw="surveys.figures.young_stars:star_maps",
    source=COMPUTE_DEPTH,
    cases=for_each_result(DEPTH),
)

MASS_LIMITS = Product(
    name="mass_limits",
    capability="surveys",
    position=90,
    is_wanted=lambda sweep: sweep.is_thermal,
    steps=[_TABLE, _LIMITS, _STAR_MAPS],
    targets=[Target("table", [_TABLE])],
)


def _has_uneven_limits(sweep: Sweep) -> bool:
    """Whether any are maps, or hold on one side of the star."""
    files = [as_limits(limits) for limits in sweep.values("limits") if limits]
    return any(
        file.pixel_scale_mas or file.field_deg != FULL_FIELD or holds_maps(file) for file in files
    )


_LIMIT_MAPS = FigureStep(
    "limit_maps",
    "The first maps or one-sided fields, as they lie on the sky. The cross is the star.",
    draw="surveys.figures.limit_maps:limit_maps",
    source=SELECT_TARGETS,
    cases=for_each_result(SELECTION),
    is_wanted=_has_uneven_limits,
)

PRODUCTS = (
    Product(name="limit_maps", capability="surveys", position=55, steps=[_LIMIT_MAPS]),
    MASS_LIMITS,
)
