"""A scenario's spectra. Each is taken in the imager's nearest band, with its own keys changed."""

from collections.abc import Iterator
from dataclasses import replace

from depthsearch.errors import WARNING, InputError, counted, joined
from depthsearch.method.instruments.instrument import Imager, Instrument, Spectra, Spectrum
from depthsearch.method.readers.coronagraphs.design import load_design
from depthsearch.method.readers.instrument import check_wavelength
from depthsearch.missions.keys import SpectrumStep
from depthsearch.scenarios.scenario import Scenario

_GLOWS_BEYOND_NM = 1500


def spectra_of(scenario: Scenario, imager: Imager) -> tuple[Spectra | None, list[str]]:
    """The spectra, if any are taken, and warnings about them."""
    given = scenario.spectra
    if given.spectrum_nm is None:
        return None, []
    check_wavelength(scenario, "spectrum_nm", given.spectrum_nm)
    for step in given.further_spectra:
        check_wavelength(scenario, f"further_spectra: '{step.name}'", step.wavelength_nm)
    count = 1 + len(given.further_spectra)
    needed = count if given.spectra_needed == "all" else given.spectra_needed
    if given.further_spectra and needed > count:
        raise InputError(
            f"spectra_needed: it is {needed}, but there are only {counted(count, 'step')}, the "
            "first spectrum included"
        )

    nearest = _nearest_band(imager, given.spectrum_nm)
    first = SpectrumStep(
        name="first",
        wavelength_nm=given.spectrum_nm,
        resolution=given.spectrum_resolution,
        snr=given.spectrum_snr,
        throughput=given.spectrum_throughput or nearest.optics_throughput,
    )
    steps = []
    notes: list[str] = []
    for step in (first, *given.further_spectra):
        imaging = _nearest_band(imager, step.wavelength_nm)
        settings = scenario.replace(wavelength_nm=imaging.wavelength_nm).instrument
        design = load_design(settings, settings.jitter_mas)
        spectrograph = replace(
            imaging,
            wavelength_nm=step.wavelength_nm,
            bandwidth=1 / step.resolution,
            snr=step.snr,
            optics_throughput=step.throughput,
            core_pixels=step.pixels or given.spectrum_pixels or imaging.core_pixels,
            time_factor=design.time_factors[1],
            optics_temperature_k=given.optics_temperature_k,
        )
        steps.append(Spectrum(step.name, spectrograph, step.share))
        notes += _warnings(imaging, spectrograph, design.in_angles)
    return Spectra(tuple(steps), min(needed, count), given.spectrum_max_days), notes


def _nearest_band(imager: Imager, wavelength_nm: float) -> Instrument:
    return imager.bands[int(imager.nearest(wavelength_nm))]


def _warnings(
    imaging: Instrument, spectrograph: Instrument, in_angles: tuple[str, ...]
) -> Iterator[str]:
    wavelength = spectrograph.wavelength_nm
    if in_angles and wavelength != imaging.wavelength_nm:
        inner = [1000 * each.separation[0] for each in (imaging, spectrograph)]
        yield (
            f"{WARNING}{joined(in_angles)}: its angles are taken to be for "
            f"{imaging.wavelength_nm:g} nm, and scale with the wavelength as a coronagraph's do. "
            f"So the inner angle of {inner[0]:.0f} mas is {inner[1]:.0f} mas for the spectra, at "
            f"{wavelength:g} nm."
        )
    if wavelength > _GLOWS_BEYOND_NM and spectrograph.optics_temperature_k is None:
        yield (
            f"{WARNING}warm optics glow at {wavelength:g} nm, and these are taken to be cold. Set "
            "`optics_temperature_k`."
        )
