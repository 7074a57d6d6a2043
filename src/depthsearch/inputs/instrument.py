"""A scenario's instrument in one band, and its spectrograph."""

from dataclasses import fields, replace
from typing import Any, TypeVar

from depthsearch.config.cautions import WARNING
from depthsearch.config.scenario import Scenario
from depthsearch.errors import InputError, joined
from depthsearch.inputs.coronagraphs.design import DesignCurves, load_design
from depthsearch.inputs.coronagraphs.presets import preset_overrides
from depthsearch.model.imager import Imager
from depthsearch.model.instrument import Instrument, Spectra
from depthsearch.model.planets import Planets
from depthsearch.model.survey import Survey

_WAVELENGTHS_NM = {"colour_fit": (380, 1000), "photometry": (350, 1700)}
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


def spectra_of(scenario: Scenario, imager: Imager) -> tuple[Spectra | None, list[str]]:
    """The spectrograph, and notes. It is the imager's nearest band, with the keys under `spectra`
    changed."""
    if (given := scenario.spectra).spectrum_nm is None:
        return None, []
    check_wavelength(scenario, "spectrum_nm", given.spectrum_nm)
    imaging = imager.bands[int(imager.nearest(given.spectrum_nm))]
    settings = scenario.replace(wavelength_nm=imaging.wavelength_nm).instrument
    design = load_design(settings, settings.jitter_mas)
    spectrograph = replace(
        imaging,
        wavelength_nm=given.spectrum_nm,
        bandwidth=1 / given.spectrum_resolution,
        snr=given.spectrum_snr,
        optics_throughput=given.spectrum_throughput or imaging.optics_throughput,
        core_pixels=given.spectrum_pixels or imaging.core_pixels,
        time_factor=design.time_factors[1],
    )
    notes = []
    if design.in_angles and spectrograph.wavelength_nm != imaging.wavelength_nm:
        inner = [1000 * each.separation[0] for each in (imaging, spectrograph)]
        notes.append(
            f"{WARNING}{joined(design.in_angles)}: its angles are taken to be for "
            f"{imaging.wavelength_nm:g} nm, and scale with the wavelength as a coronagraph's do. "
            f"So the inner angle of {inner[0]:.0f} mas is {inner[1]:.0f} mas for the spectra, at "
            f"{spectrograph.wavelength_nm:g} nm."
        )
    return Spectra(spectrograph, given.spectrum_max_days), notes


def check_wavelength(scenario: Scenario, key: str, wavelength: float) -> None:
    low, high = _WAVELENGTHS_NM[scenario.instrument.fluxes]
    least, most = _WAVELENGTHS_NM["photometry"]
    if not low <= wavelength <= high:
        remedy = " `fluxes: photometry` covers that." if least <= wavelength <= most else ""
        raise InputError(
            f"{key}: stellar fluxes are modelled from {low} to {high} nm, not at "
            f"{wavelength:g}.{remedy}"
        )
