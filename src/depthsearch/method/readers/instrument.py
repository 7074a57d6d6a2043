"""Build a scenario's instrument in one band, and warn where a preset overrides its design."""

from contextlib import suppress
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from depthsearch.config.values import describe
from depthsearch.errors import InputError, joined
from depthsearch.method.instruments.coronagraph import Coronagraph
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.populations.planets import Planets
from depthsearch.method.readers.coronagraphs.design import DesignCurves, load_design
from depthsearch.method.selection.survey import Survey
from depthsearch.notes import Note, warning
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.scenario import Scenario, baseline, is_from_preset

WAVELENGTHS_NM = {"colour_fit": (380, 1000), "photometry": (350, 1700)}
"""The range of wavelength, in nm, that each model of stellar fluxes (`fluxes`) covers."""
Value = TypeVar("Value", Instrument, Planets, Survey)
"""One of the classes whose fields are named after configuration keys."""
_PRESET_DESIGN_KEYS = ("core_area_lod2", "iwa_lod", "owa_lod")
"""The keys that a preset sets for its own coronagraph, and that would override another design."""
_RELATIVE_TOLERANCE = 0.01
"""A preset's value within this fraction of the design's value is not reported."""


def from_keys(scenario: Scenario, kind: type[Value], **others: Any) -> Value:
    """Build a dataclass of type `kind`, filling each field from the key of the same name.

    The keyword arguments `others` give the fields that are not taken from the scenario.
    """
    names = (field.name for field in fields(kind) if field.name not in others)
    return kind(**{name: scenario[name] for name in names}, **others)


def load_instrument(
    scenario: Scenario, *, follows_orbits: bool, as_tabulated: bool = False
) -> tuple[Instrument, DesignCurves]:
    """Build the instrument at `wavelength_nm`, and return it with its design's curves and notes.

    `follows_orbits` says that planets will be timed one by one, and not for a fixed goal.
    `as_tabulated` leaves contrast relative to the image's peak, as J. Krist's tables have it.
    """
    settings = scenario.instrument
    survey = scenario.survey
    if survey.noise_floor_dmag:  # the noise floor replaces the unstable speckles
        settings = settings.model_copy(update={"contrast_stability": None})
    try:
        design = reference = load_design(settings, settings.jitter_mas, as_tabulated)
    except InputError as error:
        if overrides := _describe_preset_overrides(scenario):
            raise InputError(f"{str(error).rstrip('.')}. The preset {overrides}") from None
        raise
    has_fixed_goal = survey.allocation == "fixed" and not follows_orbits
    needs_reference = survey.contrast_case == "constant_contrast_wa" and not survey.noise_floor_dmag
    if has_fixed_goal and needs_reference:
        reference = load_design(settings, survey.reference_jitter_mas, as_tabulated)
    coronagraph = design.coronagraph
    # These cases give limits that bend between the design's rows.
    if settings.exozodi == "irradiated" or follows_orbits:
        coronagraph = coronagraph.with_close_rows()
    floor_dmag = survey.noise_floor_dmag
    instrument = from_keys(
        scenario,
        Instrument,
        coronagraph=coronagraph,
        reference=reference.coronagraph,
        resolved=design.by_diameter if scenario.stars.stellar_diameters == "resolved" else None,
        time_factor=design.time_factors[0],
        optics_temperature_k=None,  # only spectra go far enough into the infrared
        noise_floor=None if floor_dmag is None else 10 ** (-0.4 * floor_dmag) / survey.snr,
    )
    return instrument, design._replace(notes=design.notes + reference.notes)


def band_scenarios(scenario: Scenario) -> list[Scenario]:
    """Return a copy of the scenario for each of `detection_bands`, or else just the scenario.

    Raises InputError for a wavelength at which stellar fluxes are not modelled.
    """
    if not (bands := scenario.instrument.detection_bands):
        check_wavelength(scenario, "wavelength_nm", scenario.instrument.wavelength_nm)
        return [scenario]
    for wavelength in bands.wavelength_nm:
        check_wavelength(scenario, "detection_bands", wavelength)
    pairs = zip(bands.wavelength_nm, bands.optics_throughput, strict=True)
    return [
        scenario.replace(wavelength_nm=nm, optics_throughput=throughput) for nm, throughput in pairs
    ]


def check_wavelength(scenario: Scenario, key: str, wavelength: float) -> None:
    """Raise InputError, naming `key`, if stellar fluxes are not modelled at a wavelength in nm."""
    low, high = WAVELENGTHS_NM[scenario.instrument.fluxes]
    photometry_low, photometry_high = WAVELENGTHS_NM["photometry"]
    if not low <= wavelength <= high:
        is_in_photometry = photometry_low <= wavelength <= photometry_high
        remedy = " `fluxes: photometry` covers that." if is_in_photometry else ""
        raise InputError(
            f"{key}: stellar fluxes are modelled from {low} to {high} nm, not at "
            f"{wavelength:g}.{remedy}"
        )


def preset_warnings(scenario: Scenario) -> list[Note]:
    """Return a warning if a preset's core area or working angles override another design's."""
    overrides = _describe_preset_overrides(scenario)
    return [warning("preset_overrides_design", f"the preset {overrides}")] if overrides else []


def _describe_preset_overrides(scenario: Scenario) -> str | None:
    """Say which of a design's values the preset replaces, in words that follow "the preset".

    The result is None if the scenario uses the preset's own coronagraph, or no value differs.
    """
    preset_keys = [
        key
        for key in _PRESET_DESIGN_KEYS
        if is_from_preset(scenario, key) and scenario[key] is not None
    ]
    if not preset_keys or scenario["coronagraph"] == baseline(scenario)["coronagraph"]:
        return None
    # A design may lack some of these values. Advise unsetting only keys that it loads without.
    angle_keys = [key for key in preset_keys if key != "core_area_lod2"]
    for unset_keys in (preset_keys, angle_keys, preset_keys[:1]):
        if coronagraph := _load_without_keys(scenario, unset_keys):
            break
    else:
        return None
    design_values = {
        "core_area_lod2": coronagraph.core_area_lod2,
        "iwa_lod": coronagraph.separation_lod[:1],
        "owa_lod": coronagraph.separation_lod[-1:],
    }
    keys = [
        key
        for key in unset_keys
        if not np.allclose(design_values[key], scenario[key], _RELATIVE_TOLERANCE)
    ]
    if not keys:
        return None
    changes = joined(
        f"{key} ({_format_range(design_values[key])}) with {scenario[key]:g}" for key in keys
    )
    text = (
        f"overrides the design {describe(scenario['coronagraph'])}: it replaces its "
        f"{changes}. To use the design's own, add {joined(f'`{key}: null`' for key in keys)} "
        "under `instrument`. To keep a value of the preset's, set it there yourself."
    )
    if keys != ["core_area_lod2"]:
        text += (
            " Unless it states them, a design's own angles are where its throughput is half its "
            "peak, which leaves out the planets that it finds closer in."
        )
    return text


def _load_without_keys(scenario: Scenario, keys: list[str]) -> Coronagraph | None:
    """Load the scenario's coronagraph with `keys` unset; None if the design needs those keys."""
    settings = scenario.replace(**dict.fromkeys(keys)).instrument
    with suppress(InputError):
        return load_design(settings, settings.jitter_mas).coronagraph
    return None


def _format_range(values: Floats) -> str:
    """Return the range of some values as text, such as "3 to 9"; or one number if they agree."""
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (values.min(), values.max())))
