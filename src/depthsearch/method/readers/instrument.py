"""A scenario's instrument in one band."""

from dataclasses import fields
from typing import Any, TypeVar

from depthsearch.errors import InputError
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.populations.planets import Planets
from depthsearch.method.readers.coronagraphs.design import DesignCurves, load_design
from depthsearch.method.readers.coronagraphs.presets import preset_overrides
from depthsearch.method.selection.survey import Survey
from depthsearch.scenarios.scenario import Scenario

WAVELENGTHS_NM = {"colour_fit": (380, 1000), "photometry": (350, 1700)}
Value = TypeVar("Value", Instrument, Planets, Survey)


def from_keys(scenario: Scenario, kind: type[Value], **others: Any) -> Value:
    """A model value whose fields, except ``others``, are the keys of the same names."""
    names = (field.name for field in fields(kind) if field.name not in others)
    return kind(**{name: scenario[name] for name in names}, **others)


def load_instrument(
    scenario: Scenario, *, follows_orbits: bool, as_tabulated: bool = False
) -> tuple[Instrument, DesignCurves]:
    """The instrument at `wavelength_nm`, and its coronagraph's curves with the notes on them.

    ``follows_orbits`` says that planets will be timed one by one, and not for a fixed goal.
    """
    settings = scenario.instrument
    survey = scenario.survey
    if survey.noise_floor_dmag:  # which takes the place of any unstable speckles
        settings = settings.model_copy(update={"contrast_stability": None})
    try:
        design = reference = load_design(settings, settings.jitter_mas, as_tabulated)
    except InputError as error:
        if advice := next(preset_overrides(scenario), ""):
            raise InputError(f"{str(error).rstrip('.')}. {advice}") from None
        raise
    has_fixed_goal = survey.allocation == "fixed" and not follows_orbits
    needs_reference = survey.contrast_case == "constant_contrast_wa" and not survey.noise_floor_dmag
    if has_fixed_goal and needs_reference:
        reference = load_design(settings, survey.reference_jitter_mas, as_tabulated)
    coronagraph = design.coronagraph
    if settings.exozodi == "irradiated" or follows_orbits:
        coronagraph = coronagraph.with_close_rows()
    floor = survey.noise_floor_dmag
    instrument = from_keys(
        scenario,
        Instrument,
        coronagraph=coronagraph,
        reference=reference.coronagraph,
        resolved=design.by_diameter if scenario.stars.stellar_diameters == "resolved" else None,
        time_factor=design.time_factors[0],
        optics_temperature_k=None,  # only spectra go far enough into the infrared
        noise_floor=None if floor is None else 10 ** (-0.4 * floor) / survey.snr,
    )
    return instrument, design._replace(notes=design.notes + reference.notes)


def band_scenarios(scenario: Scenario) -> list[Scenario]:
    """The scenario in each of `detection_bands`, or else as it is."""
    if not (bands := scenario.instrument.detection_bands):
        check_wavelength(scenario, "wavelength_nm", scenario.instrument.wavelength_nm)
        return [scenario]
    for wavelength in bands.wavelength_nm:
        check_wavelength(scenario, "detection_bands", wavelength)
    pairs = zip(bands.wavelength_nm, bands.optics_throughput, strict=True)
    return [scenario.replace(wavelength_nm=nm, optics_throughput=share) for nm, share in pairs]


def check_wavelength(scenario: Scenario, key: str, wavelength: float) -> None:
    low, high = WAVELENGTHS_NM[scenario.instrument.fluxes]
    least, most = WAVELENGTHS_NM["photometry"]
    if not low <= wavelength <= high:
        remedy = " `fluxes: photometry` covers that." if least <= wavelength <= most else ""
        raise InputError(
            f"{key}: stellar fluxes are modelled from {low} to {high} nm, not at "
            f"{wavelength:g}.{remedy}"
        )
