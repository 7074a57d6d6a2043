"""The workflow steps that show a finished survey star by star: mass limits, and maps."""

from depthsearch.jobs.figures import FigureStep, for_each_result
from depthsearch.jobs.product import Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.steps import TableStep
from depthsearch.method.stages import DEPTH, SELECTION
from depthsearch.method.steps import COMPUTE_DEPTH, SELECT_TARGETS
from depthsearch.report.columns import names_of
from depthsearch.report.tables.lists import write_list
from depthsearch.scenarios.sweep import Sweep
from depthsearch.surveys.keys import as_limits
from depthsearch.surveys.limits import FULL_FIELD
from depthsearch.surveys.readers.limits.files import holds_maps
from depthsearch.surveys.tables import MASS_LIMIT_COLUMNS, mass_limit_rows


def _write_mass_limits(job: RunningJob) -> None:
    """Write mass_limits.csv from every scenario's selection."""
    rows_by_scenario = (
        (index, mass_limit_rows(selection)) for index, selection in job.scenarios(SELECTION)
    )
    write_list(job.outputs[0], job.sweep.labels, names_of(MASS_LIMIT_COLUMNS), rows_by_scenario)


_TABLE = TableStep(
    "write_mass_limits",
    "List each star's mass limit against separation.",
    files=["mass_limits.csv"],
    columns={"mass_limits.csv": MASS_LIMIT_COLUMNS},
    sources=[SELECT_TARGETS],
    settings=whole_settings,
    work=_write_mass_limits,
)
_LIMITS = FigureStep(
    "mass_limits",
    "The mass above which every planet is detected. Shading spans each star's range of age, and "
    "triangles mark the model's lightest mass.",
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

_MASS_LIMITS = Product(
    name="mass_limits",
    capability="surveys",
    position=90,
    is_wanted=lambda sweep: sweep.is_thermal,
    steps=[_TABLE, _LIMITS, _STAR_MAPS],
    targets=[Target("table", [_TABLE])],
)


def _has_uneven_limits(sweep: Sweep) -> bool:
    """Return whether any limits of a sweep vary with position angle: maps, or partial fields."""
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
    _MASS_LIMITS,
)
