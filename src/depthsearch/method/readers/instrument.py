"""Build a scenario's instrument in each band in which it takes images."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

from depthsearch.errors import InputError, joined
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.populations.planets import Planets
from depthsearch.method.readers.coronagraphs.design import DesignCurves, load_design
from depthsearch.method.readers.own_curves import OwnCurves, noise_range_warnings
from depthsearch.method.readers.presets import describe_preset_overrides
from depthsearch.method.selection.survey import Survey
from depthsearch.notes import Note, warning
from depthsearch.scenarios.scenario import Scenario

WAVELENGTHS_NM = {"colour_fit": (380, 1000), "photometry": (350, 1700)}
"""The range of wavelength, in nm, that each model of stellar fluxes (`fluxes`) covers."""
Value = TypeVar("Value", Instrument, Planets, Survey)
"""One of the classes whose fields are named after configuration keys."""


def from_keys(scenario: Scenario, kind: type[Value], **others: Any) -> Value:
    """Build a dataclass of type `kind`, filling each field from the key of the same name.

    The keyword arguments `others` give the fields that are not taken from the scenario.
    """
    names = (field.name for field in fields(kind) if field.name not in others)
    return kind(**{name: scenario[name] for name in names}, **others)


class ImagingBand(NamedTuple):
    """A band in which a star can be imaged."""

    wavelength_nm: float
    """The band's central wavelength."""
    optics_throughput: float
    """The throughput of the optics in the band, before `throughput_factor`."""


def imaging_bands(scenario: Scenario) -> list[ImagingBand]:
    """Return each of `detection_bands`, or else the one band of `wavelength_nm`.

    Raises InputError for a wavelength at which stellar fluxes are not modelled.
    """
    settings = scenario.instrument
    if not (bands := settings.detection_bands):
        check_wavelength(scenario, "wavelength_nm", settings.wavelength_nm)
        return [ImagingBand(settings.wavelength_nm, settings.optics_throughput)]
    for wavelength in bands.wavelength_nm:
        check_wavelength(scenario, "detection_bands", wavelength)
    return list(map(ImagingBand, bands.wavelength_nm, bands.optics_throughput))


def load_instrument(
    scenario: Scenario,
    band: ImagingBand,
    own: OwnCurves,
    *,
    follows_orbits: bool,
    as_tabulated: bool = False,
) -> tuple[Instrument, DesignCurves]:
    """Build the instrument in one `band`, and return it with its design's curves and notes.

    `own` has the user's tables for the stars. `follows_orbits` says that planets will be timed one
    by one, and not for a fixed goal.
    `as_tabulated` leaves contrast relative to the image's peak, as J. Krist's tables have it.
    """
    settings = own.settings
    survey = scenario.survey
    if survey.noise_floor_dmag:  # the noise floor replaces the unstable speckles
        settings = settings.model_copy(update={"contrast_stability": None})
    band_nm = band.wavelength_nm
    try:
        design = reference = load_design(settings, settings.jitter_mas, as_tabulated, band_nm)
    except InputError as error:
        if overrides := describe_preset_overrides(scenario):
            raise InputError(f"{str(error).rstrip('.')}. The preset {overrides}") from None
        raise
    has_fixed_goal = survey.allocation == "fixed" and not follows_orbits
    needs_reference = survey.contrast_case == "constant_contrast_wa" and not survey.noise_floor_dmag
    if has_fixed_goal and needs_reference:
        reference = load_design(settings, survey.reference_jitter_mas, as_tabulated, band_nm)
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
        star_contrast=own.contrast,
        extra_noise=own.noise,
        time_factor=design.time_factors[0],
        optics_throughput=scaled_throughput(scenario, band.optics_throughput, band_nm),
        optics_temperature_k=None,  # only spectra go far enough into the infrared
        noise_floor=None if floor_dmag is None else 10 ** (-0.4 * floor_dmag) / survey.snr,
    )
    notes = design.notes + reference.notes + own.notes
    notes += noise_range_warnings(scenario, design, [band_nm])
    return instrument.at_wavelength(band_nm), design._replace(notes=notes)


def scaled_throughput(scenario: Scenario, throughput: float, wavelength_nm: float) -> float:
    """Return a throughput of the optics times `throughput_factor`, and refuse a product over 1."""
    factor = scenario.instrument.throughput_factor
    if (scaled := factor * throughput) > 1 + 1e-9:
        raise InputError(
            f"throughput_factor: {factor:g} times the throughput of {throughput:g} at "
            f"{wavelength_nm:g} nm is {scaled:.3g}, and a throughput cannot be over 1"
        )
    return min(scaled, 1.0)


def scaled_angle_warnings(
    scenario: Scenario, design: DesignCurves, wavelengths_nm: Iterable[float], purpose: str
) -> list[Note]:
    """Return a warning if angles that were given on the sky are scaled to other wavelengths.

    `wavelengths_nm` are those of some observations, and `purpose` names them, as in "spectra".
    """
    own_nm = scenario.instrument.wavelength_nm
    farthest_nm = max(wavelengths_nm, key=lambda wavelength: abs(wavelength - own_nm))
    if not design.in_angles or farthest_nm == own_nm or scenario.instrument.angles == "fixed":
        return []
    lod_mas = 1000 * lod_arcsec(own_nm, scenario.instrument.diameter_m)
    inner_mas = design.coronagraph.separation_lod[0] * lod_mas
    text = (
        f"{joined(design.in_angles)}: these angles are taken to be for {own_nm:g} nm "
        "(wavelength_nm), and scale with the wavelength as a coronagraph's do. So the inner angle "
        f"of {inner_mas:.0f} mas is {inner_mas * farthest_nm / own_nm:.0f} mas for the {purpose}, "
        f"at {farthest_nm:g} nm. If they are the same at every wavelength, as a starshade's are, "
        "set `angles: fixed` under `instrument`."
    )
    return [warning(f"angles_scaled_for_{purpose}", text)]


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
