"""The names that datasets and tables use, which a dimension of designs therefore cannot have."""

from depthsearch.inputs.plan import VISIT_COLUMNS
from depthsearch.report.sensitivity import COLUMNS
from depthsearch.report.tables.lists import MASS_LIMIT_COLUMNS, OF_TARGETS
from depthsearch.report.tables.results import UNCERTAINTY
from depthsearch.store.variables import VARIABLES

_NAMES = {
    *VARIABLES,
    *(dim for variable in VARIABLES.values() for dim in variable.dims),
    *(*VISIT_COLUMNS, *MASS_LIMIT_COLUMNS, *OF_TARGETS, *UNCERTAINTY, *COLUMNS),
    *("confidence", "goal_count", "chance_of_goal", "visit_wavelength_nm", "star_sun_angle_deg"),
}
_STARTS = ("has_", "scenario_", "count_", "variance_share_")


def is_taken(name: str) -> bool:
    """A region's columns are named for it, and so may be any name with one of their endings."""
    endings = tuple(f"_{ending}" for ending in ("detections", *UNCERTAINTY))
    return name in _NAMES or name.startswith(_STARTS) or name.endswith(endings)
