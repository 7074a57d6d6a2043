"""Every stored variable: its dimensions, unit and meaning."""

from typing import Any, NamedTuple

import numpy as np

from depthsearch.model.grid import Grid

FORMAT_VERSION = 1

Record = dict[str, Any]
"""One scenario's result from one stage: arrays and scalars, by the names in VARIABLES."""


class Variable(NamedTuple):
    long_name: str
    dims: tuple[str, ...] = ()
    units: str | None = "1"
    dtype: Any = np.float64

    @property
    def fill(self) -> Any:
        return "" if self.dtype is str else np.nan if np.issubdtype(self.dtype, np.floating) else 0

    @property
    def attrs(self) -> dict[str, str]:
        return {"long_name": self.long_name} | ({"units": self.units} if self.units else {})


_STAR, _REGION, _TYPE = ("star",), ("region",), ("spectral_type",)
_MAP = ("spectral_type", "radius", "sma")
_CURVE = ("star", "separation")
VARIABLES = {
    "star": Variable("star name", _STAR, None, str),
    "spectral_type": Variable("spectral type", _TYPE, None, str),
    "region": Variable("region name", _REGION, None, str),
    "separation": Variable("angular separation", ("separation",), "arcsec"),
    "radius": Variable("planet radius", ("radius",), "earthRad"),
    "radius_bounds": Variable("edges of the radius bins", ("radius", "bound"), None),
    "sma": Variable("semi-major axis", ("sma",), "au"),
    "sma_bounds": Variable("edges of the semi-major axis bins", ("sma", "bound"), None),
    "star_type": Variable("spectral type of the star", _STAR, None, str),
    "distance": Variable("distance", _STAR, "pc"),
    "luminosity": Variable("bolometric luminosity", _STAR, "solLum"),
    "integration_days": Variable("integration time", _STAR, "d"),
    "c_g": Variable("geometric selection metric", _STAR),
    "c_k": Variable("photometric selection metric, without the offset", _STAR),
    "selected": Variable("whether the star is observed", _STAR, None, np.bool_),
    "limit": Variable("faintest flux ratio detected", _CURVE, dtype=np.float32),
    "star_separation": Variable("angular separation of each star's own limits", _CURVE, "arcsec"),
    "candidates": Variable("stars that could be selected", dtype=np.int32),
    "total_targets": Variable("stars observed", dtype=np.int32),
    "days_used": Variable("integration and overhead of all targets", units="d"),
    "optimality_gap": Variable("most by which another allocation could be better"),
    "notes": Variable("what to know about this result, a line each", units=None, dtype=str),
    "targets": Variable("stars observed of each type", _TYPE, dtype=np.int32),
    "depth": Variable("depth of search", _MAP),
    "region_depth": Variable("depth of search within the region", _REGION + _MAP),
    "planets_per_star": Variable("planets per star in the bin", _MAP),
    "detections": Variable("expected detections in the bin", _MAP),
    "total_detections": Variable("expected detections"),
    "converged_detections": Variable("expected detections without the published weights"),
    "uncounted_targets": Variable("targets of a type that has no occurrence rates", dtype=np.int32),
    "occurrence_error_minus": Variable("downward error from the occurrence rates"),
    "occurrence_error_plus": Variable("upward error from the occurrence rates"),
    "region_detections": Variable("expected detections in the region", _REGION),
    "region_error_minus": Variable("downward error in the region from the rates", _REGION),
    "region_error_plus": Variable("upward error in the region from the rates", _REGION),
    "simulated_detections": Variable("mean detections of simulated surveys"),
    "simulated_error": Variable("sampling error of the mean detections"),
}
LABELLED = ("star", "spectral_type", "region")
NUMERIC = ("separation", "radius", "sma")
COORDINATES = (*LABELLED, *NUMERIC, "radius_bounds", "sma_bounds")

_KEY_UNITS = {
    **{"mas": "mas", "m": "m", "nm": "nm", "days": "d", "au": "au", "s": "s"},
    **{"lod": "λ/D", "lod2": "(λ/D)²", "arcsec2": "mag arcsec-2", "sun": "solMass"},
}


def key_units(key: str) -> str:
    """The unit that a configuration key carries in its name."""
    special = {"max_days_per_target": "d", "dark_current_per_s": "s-1"}
    return special.get(key) or _KEY_UNITS.get(key.rpartition("_")[2], "1")


def grid_record(grid: Grid) -> Record:
    return {
        "radius": grid.radius.centres,
        "radius_bounds": grid.radius.bounds,
        "sma": grid.sma.centres,
        "sma_bounds": grid.sma.bounds,
    }


def join_notes(*parts: str) -> str:
    """Notes, a line each and each once."""
    return "\n".join(dict.fromkeys(line for part in parts for line in part.split("\n") if line))
