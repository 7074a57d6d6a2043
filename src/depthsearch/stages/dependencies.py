"""Which configuration keys each stage's result depends on."""

from collections.abc import Callable
from typing import Any

from depthsearch.config.scenario import GridSettings, InstrumentSettings, StarSettings

Values = Callable[[str], tuple[Any, ...]]
"""Every value that a key takes in the scenarios in question."""

_GRID = set(GridSettings.model_fields)
_OCCURRENCE = _GRID | {"occurrence", "knee_au", "host_mass_sun"}
_EVERY_SURVEY = {*StarSettings.model_fields, "method", "limits", "diameter_m", "wavelength_nm"}
_METRIC = {"albedo", "sma_au", "radius_earth"}
_TIMED = {*InstrumentSettings.model_fields, "post_processing", "snr", "allocation"}
_BUDGET = {"total_days", "max_days_per_target", "overhead_days"}


def stage_keys(stage: str, values: Values) -> set[str]:
    """The keys of ``selection``, ``depth``, ``detections`` or ``occurrence``."""
    if stage == "occurrence":
        return _OCCURRENCE | {"spectral_types"}
    keys = _selection(values)
    if stage != "selection":
        keys |= _mapping(values) | {"regions"}
    return keys | _OCCURRENCE if stage == "detections" else keys


def _selection(values: Values) -> set[str]:
    keys = _EVERY_SURVEY | _METRIC
    if None not in values("limits"):
        return keys
    keys |= _TIMED | _BUDGET
    if "fixed" in values("allocation"):
        keys |= {"contrast_case", "kappa", "solver"}
        if "constant_contrast_wa" in values("contrast_case"):
            keys.add("reference_jitter_mas")
        if "genetic" in values("solver"):
            keys |= {"genetic_population", "genetic_generations", "seed"}
    if "max_yield" in values("allocation"):
        keys |= _mapping(values) | _OCCURRENCE | {"yield_region"}
        if any(values("yield_region")):
            keys.add("regions")
    return keys


def _mapping(values: Values) -> set[str]:
    shapes = {"rayleigh": "rayleigh_sigma", "beta": "beta_shape"}
    keys = _GRID | {"albedo", "detection", "phase_function", "eccentricity"}
    return keys | {shapes[law] for law in values("eccentricity") if law in shapes}
