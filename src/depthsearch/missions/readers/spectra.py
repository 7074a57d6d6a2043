"""Build the spectrograph for each spectrum that a scenario's planets get.

A spectrograph is the imager in its nearest band, with the spectrum's own wavelength, resolution,
signal-to-noise ratio and throughput.
"""

from collections.abc import Iterator
from dataclasses import replace

from depthsearch.errors import InputError, counted, joined
from depthsearch.method.instruments.instrument import Imager, Instrument, Spectra, Spectrum
from depthsearch.method.readers.coronagraphs.design import load_design
from depthsearch.method.readers.instrument import check_wavelength
from depthsearch.missions.keys import SpectrumStep
from depthsearch.notes import Note, warning
from depthsearch.scenarios.scenario import Scenario

_GLOWS_BEYOND_NM = 1500
"""The wavelength beyond which the thermal emission of room-temperature optics matters."""


def spectra_of(scenario: Scenario, imager: Imager) -> tuple[Spectra | None, list[Note]]:
    """Return the spectra that each planet gets, or None without `spectrum_nm`, and any warnings."""
    keys = scenario.spectra
    if keys.spectrum_nm is None:
        return None, []
    check_wavelength(scenario, "spectrum_nm", keys.spectrum_nm)
    for step in keys.further_spectra:
        check_wavelength(scenario, f"further_spectra: '{step.name}'", step.wavelength_nm)
    step_count = 1 + len(keys.further_spectra)
    needed = step_count if keys.spectra_needed == "all" else keys.spectra_needed
    if keys.further_spectra and needed > step_count:
        raise InputError(
            f"spectra_needed: it is {needed}, but there are only {counted(step_count, 'step')}, "
            "the first spectrum included"
        )

    nearest = _nearest_band(imager, keys.spectrum_nm)
    first = SpectrumStep(
        name="first",
        wavelength_nm=keys.spectrum_nm,
        resolution=keys.spectrum_resolution,
        snr=keys.spectrum_snr,
        throughput=keys.spectrum_throughput or nearest.optics_throughput,
    )
    steps = []
    notes: list[Note] = []
    for step in (first, *keys.further_spectra):
        imaging = _nearest_band(imager, step.wavelength_nm)
        settings = scenario.replace(wavelength_nm=imaging.wavelength_nm).instrument
        design = load_design(settings, settings.jitter_mas)
        # Noise is counted in one spectral element. A design's second time factor is for spectra.
        spectrograph = replace(
            imaging,
            wavelength_nm=step.wavelength_nm,
            bandwidth=1 / step.resolution,
            snr=step.snr,
            optics_throughput=step.throughput,
            core_pixels=step.pixels or keys.spectrum_pixels or imaging.core_pixels,
            time_factor=design.time_factors[1],
            optics_temperature_k=keys.optics_temperature_k,
        )
        steps.append(Spectrum(step.name, spectrograph, step.share))
        notes += _spectrograph_warnings(imaging, spectrograph, design.in_angles)
    return Spectra(tuple(steps), min(needed, step_count), keys.spectrum_max_days), notes


def _nearest_band(imager: Imager, wavelength_nm: float) -> Instrument:
    """Return the imaging instrument whose wavelength is nearest to ``wavelength_nm``."""
    return imager.bands[int(imager.nearest(wavelength_nm))]


def _spectrograph_warnings(
    imaging: Instrument, spectrograph: Instrument, files_in_angles: tuple[str, ...]
) -> Iterator[Note]:
    """Yield warnings about what is assumed in taking the ``imaging`` instrument to a spectrum.

    ``files_in_angles`` names the coronagraph's curves whose separations are angles and not λ/D.
    """
    wavelength = spectrograph.wavelength_nm
    if files_in_angles and wavelength != imaging.wavelength_nm:
        inner_mas = [1000 * instrument.separation[0] for instrument in (imaging, spectrograph)]
        yield warning(
            "angles_scaled_for_spectra",
            f"{joined(files_in_angles)}: its angles are taken to be for "
            f"{imaging.wavelength_nm:g} nm, and scale with the wavelength as a coronagraph's do. "
            f"So the inner angle of {inner_mas[0]:.0f} mas is {inner_mas[1]:.0f} mas for the "
            f"spectra, at {wavelength:g} nm.",
        )
    if wavelength > _GLOWS_BEYOND_NM and spectrograph.optics_temperature_k is None:
        yield warning(
            "optics_assumed_cold",
            f"warm optics glow at {wavelength:g} nm, but the optics are assumed to be cold. Set "
            "`optics_temperature_k`.",
        )
