"""Build the spectrograph for each spectrum that a scenario's planets get.

A spectrograph is the imager in its nearest band, with the spectrum's own wavelength, resolution,
signal-to-noise ratio and throughput.
"""

from dataclasses import replace

from depthsearch.errors import InputError, counted
from depthsearch.method.instruments.instrument import Imager, Instrument, Spectra, Spectrum
from depthsearch.method.readers.coronagraphs.design import load_design
from depthsearch.method.readers.instrument import (
    check_wavelength,
    scaled_angle_warnings,
    scaled_throughput,
)
from depthsearch.method.readers.own_curves import noise_range_warnings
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

    first = SpectrumStep(
        name="first",
        wavelength_nm=keys.spectrum_nm,
        resolution=keys.spectrum_resolution,
        snr=keys.spectrum_snr,
        throughput=keys.spectrum_throughput or _imaging_throughput(scenario, imager),
    )
    design = load_design(scenario.instrument, scenario.instrument.jitter_mas)
    steps = []
    notes: list[Note] = []
    for step in (first, *keys.further_spectra):
        imaging = _nearest_band(imager, step.wavelength_nm)
        # Noise is counted in one spectral element. A design's second time factor is for spectra.
        spectrograph = replace(
            imaging.at_wavelength(step.wavelength_nm),
            bandwidth=1 / step.resolution,
            snr=step.snr,
            optics_throughput=scaled_throughput(scenario, step.throughput, step.wavelength_nm),
            post_processing=keys.spectrum_post_processing or imaging.post_processing,
            core_pixels=step.pixels or keys.spectrum_pixels or imaging.core_pixels,
            time_factor=design.time_factors[1],
            optics_temperature_k=keys.optics_temperature_k,
        )
        steps.append(Spectrum(step.name, spectrograph, step.share))
        notes += scaled_angle_warnings(scenario, design, [step.wavelength_nm], "spectra")
        notes += noise_range_warnings(scenario, design, [step.wavelength_nm])
        if step.wavelength_nm > _GLOWS_BEYOND_NM and keys.optics_temperature_k is None:
            text = (
                f"warm optics glow at {step.wavelength_nm:g} nm, but the optics are assumed to be "
                "cold. Set `optics_temperature_k`."
            )
            notes.append(warning("optics_assumed_cold", text))
    return Spectra(tuple(steps), min(needed, step_count), keys.spectrum_max_days), notes


def _nearest_band(imager: Imager, wavelength_nm: float) -> Instrument:
    """Return the imaging instrument whose wavelength is nearest to ``wavelength_nm``."""
    return imager.bands[int(imager.nearest(wavelength_nm))]


def _imaging_throughput(scenario: Scenario, imager: Imager) -> float:
    """Return the throughput of the band nearest to `spectrum_nm`, before `throughput_factor`."""
    if bands := scenario.instrument.detection_bands:
        return bands.optics_throughput[int(imager.nearest(scenario["spectrum_nm"]))]
    return scenario.instrument.optics_throughput
