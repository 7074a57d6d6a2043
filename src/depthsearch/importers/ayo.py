"""An AYO input file as a configuration. docs/importing.md has the table of keys."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from depthsearch.errors import InputError, abridge, joined
from depthsearch.importers.ayo_coronagraph import Design, translate_coronagraph
from depthsearch.importers.ayo_file import AyoFile
from depthsearch.importers.translation import Translation
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.readers.instrument import WAVELENGTHS_NM
from depthsearch.numerics.units import DAYS_PER_YEAR, SECONDS_PER_DAY, Floats
from depthsearch.scenarios.presets import preset_keys

_PRESET = "hwo"
_SCALED = {
    "D": ("diameter_m", 1),
    "total_survey_time": ("total_days", DAYS_PER_YEAR),
    "CRb_multiplier": ("background_factor", 1),
    "nexozodis": ("exozodis", 1),
    "minvisits": ("min_visits", 1),
    "raw_contrast_floor": ("contrast_floor", 1),
    "td_limit": ("max_days_per_target", 1 / SECONDS_PER_DAY),
    "tsc_limit": ("spectrum_max_days", 1 / SECONDS_PER_DAY),
    "toverhead_fixed": ("overhead_days", 1 / SECONDS_PER_DAY),
    "toverhead_multi": ("overhead_factor", 1),
    "target_vmag_cut": ("max_v_mag", 1),
    "target_distance_cut": ("max_distance_pc", 1),
    "temperature": ("optics_temperature_k", 1),
}
"""AYO's names that are one of our keys, with the factor that changes the unit."""
_DETECTOR = {"det_DC": "dark_current_per_s", "det_RN": "read_noise", "det_tread": "frame_time_s"}
_NEEDED = (*_SCALED, "lambda", "SNR", "det_QE", "sc_lambda")


@dataclass(frozen=True)
class Channel:
    """The images or the spectra, whose values may each be an array against wavelength."""

    file: AyoFile
    prefix: str
    best: int
    """Where there is a choice, we take the values at this wavelength."""

    def value(self, name: str, default: float | None = None) -> float:
        name = self.prefix + name
        if f"{self.prefix}lambda" not in self.file:
            return self.file.number(name, default)
        return float(self.file.at_each(f"{self.prefix}lambda", name, default)[self.best])

    def has(self, name: str) -> bool:
        return self.prefix + name in self.file


def translate_ayo(text: str, source: Path, target: Path) -> Translation:
    file = AyoFile(text)
    _refuse_others(file)
    out = Translation(f"Translated from the AYO input file {source.name}.", target, _PRESET)
    for name, (key, factor) in _SCALED.items():
        if name in file:
            out.set(key, file.number(name) * factor, name)
    if file.number("minvisits", 1) > preset_keys(_PRESET)["max_visits"]:
        out.set("max_visits", file.number("minvisits"), "minvisits")

    design = translate_coronagraph(file, source.parent, out)
    images = _translate_images(file, design, out)
    _translate_noise_floor(file, out)
    _translate_detector(images, design, out)
    if "sc_lambda" in file:
        spectra = _translate_spectra(file, design, out)
        _translate_pixels(spectra, "spectrum_pixels", design, out)
        _warn_of_own_values(spectra, images, out)

    if lacking := [name for name in _NEEDED if name not in file]:
        out.warnings.append(f"the file has no {joined(lacking)}, so the preset's values are used.")
    out.assumed.append(
        "An AYO file names no stars, planets or greatest number of visits. They are the preset's: "
        "ExoCat, the exo-Earths of SAG13, and 6."
    )
    out.dropped = list(file.left_over())
    return out


def _refuse_others(file: AyoFile) -> None:
    if shades := [n for n, is_set in file.left_over().items() if is_set and "shade" in n.lower()]:
        raise InputError(f"{shades[0]}: this is a starshade, and we model only coronagraphs")
    if not any(name in file for name in _NEEDED):
        raise InputError(
            f"it has none of the names of an AYO input file, such as {abridge(_NEEDED[:3])}, and "
            "is not an EXOSIMS script in JSON"
        )


def _throughputs(file: AyoFile, prefix: str, out: Translation) -> tuple[Floats, Floats, str]:
    """Wavelengths in nm, the throughput at each, and its source. It is 0 where we have no stars."""
    microns = f"{prefix}lambda"
    factors = [name for name in ("Tcontam", f"{prefix}coro_throughput_multiplier") if name in file]
    throughput = file.at_each(microns, f"{prefix}Toptical") * math.prod(map(file.number, factors))
    wavelength = np.round(1000 * file.numbers(microns), 6)
    least, most = WAVELENGTHS_NM["photometry"]
    is_outside = (wavelength < least) | (wavelength > most)
    throughput = np.where(is_outside, 0, throughput)
    span = f"from {least / 1000:g} to {most / 1000:g} µm, where we model stars' light"
    if not throughput.any():
        raise InputError(f"{microns}: no wavelength with any throughput lies {span}")
    if is_outside.any():
        left_out = abridge(f"{each:g}" for each in file.numbers(microns)[is_outside])
        out.warnings.append(f"{microns} is kept only {span}. That leaves out {left_out}.")
    return wavelength, throughput, " × ".join([f"{prefix}Toptical", *factors])


def _translate_images(file: AyoFile, design: Design, out: Translation) -> Channel:
    images = Channel(file, "", 0)
    if "lambda" in file:
        wavelength, throughput, source = _throughputs(file, "", out)
        kept = throughput > 0
        bands = {"wavelength_nm": wavelength[kept], "optics_throughput": throughput[kept]}
        out.set("detection_bands", bands, f"lambda; {source}")
        images = Channel(file, "", int(throughput.argmax()))
        names = ("SNR", "SR", "det_QE", "det_dQE", "det_npix_multiplier", *_DETECTOR)
        if varying := [name for name in names if np.ptp(file.at_each("lambda", name, 0)[kept])]:
            out.warnings.append(
                f"every band gets the {joined(varying)} of {wavelength[images.best]:g} nm, which "
                "has the most throughput."
            )

    band = design.band * file.number("coro_bw_multiplier", 1)
    source = "the coronagraph's band"
    if not file.number("broadband", 1) and images.value("SR") * band > 1:
        band = 1 / images.value("SR")
        source = "1/SR"
    out.set("bandwidth", file.number("nchannels", 1) * band, f"nchannels × {source}")
    if images.has("SNR"):
        out.set("snr", images.value("SNR"), "SNR")
    return images


def _translate_noise_floor(file: AyoFile, out: Translation) -> None:
    if "noisefloor_PPF" in file and "noisefloor_contrast" in file:
        raise InputError("it has both noisefloor_PPF and noisefloor_contrast. AYO takes only one.")
    if "noisefloor_PPF" in file:
        out.set("post_processing", file.number("noisefloor_PPF"), "noisefloor_PPF")
    elif "noisefloor_contrast" in file:
        faintest = out.value("snr") * file.number("noisefloor_contrast")
        delta_mag = -2.5 * math.log10(max(faintest, 1e-20))  # 0 means that there is no floor
        out.set("noise_floor_dmag", delta_mag, "−2.5 log10(SNR × noisefloor_contrast)")
    else:
        out.assumed.append("The file has no noise floor, so post_processing is the preset's.")


def _translate_detector(images: Channel, design: Design, out: Translation) -> None:
    if images.has("det_QE"):
        efficiency = images.value("det_QE") * images.value("det_dQE", 1)
        out.set("quantum_efficiency", efficiency, "det_QE × det_dQE")
    for name, key in _DETECTOR.items():
        if images.has(name):
            out.set(key, images.value(name), name)
    _translate_pixels(images, "core_pixels", design, out)
    if charged := [n for n in ("det_CIC", "sc_det_CIC") if images.file.numbers(n, 0).any()]:
        out.warnings.append(
            f"{joined(charged)} is left out. It is charge for each counted photon, and our "
            "clock_induced_charge is for each frame."
        )


def _translate_pixels(channel: Channel, key: str, design: Design, out: Translation) -> None:
    scale, multiplier = f"{channel.prefix}det_pixscale_mas", "det_npix_multiplier"
    if scale not in channel.file:
        return
    if not (pixel_arcsec := channel.file.number(scale) / 1000):
        raise InputError(f"{scale}: it cannot be 0")
    wavelength = 1000 * channel.value("lambda", out.value("wavelength_nm") / 1000)
    core_arcsec2 = design.core_area_lod2 * lod_arcsec(wavelength, out.value("diameter_m")) ** 2
    pixels = channel.value(multiplier, 1) * core_arcsec2 / pixel_arcsec / pixel_arcsec
    source = f"{channel.prefix}{multiplier} × the core's area at {wavelength:g} nm / {scale}²"
    has_noise = bool(out.value("dark_current_per_s") or out.value("read_noise"))
    source += "" if has_noise else ". Uncomment it if you give the detector any noise."
    out.set(key, pixels, source, has_noise)


def _translate_spectra(file: AyoFile, design: Design, out: Translation) -> Channel:
    """The arrays are alternatives, of which AYO takes the quickest."""
    wavelength, throughput, source = _throughputs(file, "sc_", out)
    snr = file.at_each("sc_lambda", "sc_SNR")
    band = design.band * file.number("sc_coro_bw_multiplier", 1)
    if not band:
        raise InputError("sc_coro_bw_multiplier: it cannot be 0")
    asked = 0 if file.number("sc_broadband", 0) else file.at_each("sc_lambda", "sc_SR")
    resolution = np.maximum(asked, np.full(snr.size, 1 / band))
    usable = np.flatnonzero(throughput)
    best = int(usable[np.argmin((snr**2 * resolution)[usable] / throughput[usable])])

    out.set(
        "spectrum_nm", wavelength[best], "the sc_lambda of least SNR² × resolution / throughput"
    )
    out.set("spectrum_resolution", resolution[best], "sc_SR, within the coronagraph's band")
    out.set("spectrum_snr", snr[best], "sc_SNR")
    out.set("spectrum_throughput", throughput[best], source)
    if usable.size > 1:
        out.assumed.append(
            f"AYO chooses among {usable.size} wavelengths for each star's spectra. All are taken "
            f"at {wavelength[best]:g} nm."
        )
    return Channel(file, "sc_", best)


def _warn_of_own_values(spectra: Channel, images: Channel, out: Translation) -> None:
    names = ("toverhead_fixed", "toverhead_multi", "det_QE", "det_dQE", *_DETECTOR)
    differing = [
        f"sc_{name}"
        for name in filter(spectra.has, names)
        if images.has(name) and not math.isclose(spectra.value(name), images.value(name))
    ]
    if differing:
        out.warnings.append(
            f"spectra share the images' overheads and detector, and do not get {joined(differing)}."
        )
