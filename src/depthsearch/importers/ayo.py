"""Translate an AYO input file into a configuration. docs/importing.md has the table of keys."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError, abridge, joined
from depthsearch.importers.ayo_file import AyoFile
from depthsearch.importers.translation import Translation
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.readers.coronagraphs.package.cache import cached_reduction
from depthsearch.method.readers.coronagraphs.package.files import is_package
from depthsearch.method.readers.coronagraphs.package.reduction import CoreRule, ReducedPackage
from depthsearch.method.readers.instrument import WAVELENGTHS_NM
from depthsearch.numerics.units import DAYS_PER_YEAR, SECONDS_PER_DAY, Floats
from depthsearch.scenarios.presets import preset_keys

_PRESET = "hwo"
"""The preset that supplies whatever an AYO file lacks."""
_DIRECT_KEYS = {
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
"""For each AYO name that is one of our keys: that key, and the factor that converts to its unit."""
_DETECTOR_KEYS = {
    "det_DC": "dark_current_per_s",
    "det_RN": "read_noise",
    "det_tread": "frame_time_s",
}
"""Our key for each of AYO's values for the detector's noise."""
_EXPECTED_NAMES = (*_DIRECT_KEYS, "lambda", "SNR", "det_QE", "sc_lambda")
"""The names that an AYO file should have. A missing one gives a warning."""
_HARMLESS = ("ayo_version", "photap_rad", "sc_photap_rad", "corosensitivity", "sr", "sc_sr")
"""The lower-case names that, if they were not translated, cannot change a time or a yield.

The apertures serve only AYO's plots. SR is translated unless `broadband` overrides it.
"""
_HARMLESS_AT_1 = ("epswarmtrcold", "sc_epswarmtrcold")
"""The lower-case names of factors that are harmless if they are 1."""
_PRESET_BAND = 0.1
"""Δλ/λ of one channel of the design that hwo-vortex is fitted to."""
_USUAL_THRESHOLD = 0.3
"""The default of PSF_trunc_ratio. Of several values, the one nearest to this is taken."""


class AyoCoronagraph(NamedTuple):
    """The properties of the coronagraph that other keys are computed from."""

    band: float
    """The fractional bandwidth Δλ/λ of one channel."""
    core_area_lod2: float
    """The area of the PSF core in (λ/D)². For a package, it is taken where the throughput is
    highest.
    """


@dataclass(frozen=True)
class AyoChannel:
    """AYO's images or its spectra, whose values may each be an array against wavelength."""

    file: AyoFile
    """The AYO file that holds the values."""
    prefix: str
    """What the channel's names begin with: nothing for images, and `sc_` for spectra."""
    wavelength_index: int
    """Index of the wavelength whose values are taken, where they vary with wavelength."""

    def value(self, name: str, default: float | None = None) -> float:
        """Return the channel's value of a name, given without its prefix, at the chosen
        wavelength.
        """
        name = self.prefix + name
        if f"{self.prefix}lambda" not in self.file:
            return self.file.number(name, default)
        return float(
            self.file.per_wavelength(f"{self.prefix}lambda", name, default)[self.wavelength_index]
        )

    def has(self, name: str) -> bool:
        """Whether the file gives this name, without its prefix, for the channel."""
        return self.prefix + name in self.file


def translate_ayo(text: str, source: Path, target: Path) -> Translation:
    """Translate the ``text`` of the AYO file at ``source`` into a configuration to be written at
    ``target``.
    """
    file = AyoFile(text)
    _refuse_unsupported(file)
    translation = Translation(f"Translated from the AYO input file {source.name}.", target, _PRESET)
    for name, (key, factor) in _DIRECT_KEYS.items():
        if name in file:
            translation.set(key, file.number(name) * factor, name)
    if file.number("minvisits", 1) > preset_keys(_PRESET)["max_visits"]:
        translation.set("max_visits", file.number("minvisits"), "minvisits")
    _translate_calendar(file, translation)

    design = _translate_coronagraph(file, source.parent, translation)
    images = _translate_images(file, design, translation)
    _translate_noise_floor(file, translation)
    _translate_detector(images, design, translation)
    if "sc_lambda" in file:
        spectra = _translate_spectra(file, design, translation)
        _translate_pixels(spectra, "spectrum_pixels", design, translation)
        _warn_of_differing_spectra(spectra, images, translation)

    if missing := [name for name in _EXPECTED_NAMES if name not in file]:
        translation.warn(
            "ayo_values_missing",
            f"the file has no {joined(missing)}, so the preset's values are used.",
        )
    translation.assumed.append(
        "An AYO file names no stars, planets or greatest number of visits. They are the preset's: "
        "ExoCat, the exo-Earths of SAG13, and 6."
    )
    for text in file.unit_warnings.values():
        translation.warn("ayo_unit_in_comment", text)
    _report_dropped(file, translation)
    return translation


def _report_dropped(file: AyoFile, translation: Translation) -> None:
    """Warn of every name that was never taken from the file, and list those that are harmless."""
    dropped: list[str] = []
    for name, value in file.unused_values().items():
        is_neutral = name.lower() in _HARMLESS_AT_1 and bool(np.all(value == 1))
        is_harmless = is_neutral or name.lower() in _HARMLESS
        (translation.harmless if is_harmless else dropped).append(name)
    translation.warn_of_dropped(dropped)


def _translate_calendar(file: AyoFile, translation: Translation) -> None:
    """Set the mission's length and the allowed angles from the Sun, if the file gives them."""
    if "mission_lifetime" in file:
        translation.set("mission_years", file.number("mission_lifetime"), "mission_lifetime")
    if "pitch" in file:
        if (pitch := file.numbers("pitch")).size != 2:
            raise InputError("pitch: expected the least and the greatest angle from the Sun")
        translation.set("sun_angle_deg", pitch, "pitch")
        translation.set("schedule", True, "a survey obeys sun_angle_deg only on a calendar")


def _refuse_unsupported(file: AyoFile) -> None:
    """Refuse a file that describes a starshade, or that has none of the names of an AYO file."""
    if starshade_names := [
        name
        for name, value in file.unused_values().items()
        if "shade" in name.lower() and (value.strip() if isinstance(value, str) else value.any())
    ]:
        raise InputError(
            f"{starshade_names[0]}: this is a starshade, and we model only coronagraphs"
        )
    if not any(name in file for name in _EXPECTED_NAMES):
        raise InputError(
            f"it has none of the names of an AYO input file, such as "
            f"{abridge(_EXPECTED_NAMES[:3])}, and is not an EXOSIMS script in JSON"
        )


def _read_throughputs(
    file: AyoFile, prefix: str, translation: Translation
) -> tuple[Floats, Floats, str]:
    """Return a channel's wavelengths in nm, the optical throughput at each, and the throughput's
    source.

    The throughput is set to 0 at wavelengths where we do not model starlight.
    """
    lambda_name = f"{prefix}lambda"
    factors = [name for name in ("Tcontam", f"{prefix}coro_throughput_multiplier") if name in file]
    throughput = file.per_wavelength(lambda_name, f"{prefix}Toptical") * math.prod(
        map(file.number, factors)
    )
    wavelength = np.round(1000 * file.numbers(lambda_name), 6)
    shortest_nm, longest_nm = WAVELENGTHS_NM["photometry"]
    is_outside = (wavelength < shortest_nm) | (wavelength > longest_nm)
    throughput = np.where(is_outside, 0, throughput)
    modelled = (
        f"from {shortest_nm / 1000:g} to {longest_nm / 1000:g} µm, where we model stars' light"
    )
    if not throughput.any():
        raise InputError(f"{lambda_name}: no wavelength with any throughput lies {modelled}")
    if is_outside.any():
        left_out = abridge(f"{micron:g}" for micron in file.numbers(lambda_name)[is_outside])
        translation.warn(
            "ayo_wavelengths_dropped",
            f"{lambda_name} is kept only {modelled}. That leaves out {left_out}.",
        )
    return wavelength, throughput, " × ".join([f"{prefix}Toptical", *factors])


def _translate_images(
    file: AyoFile, design: AyoCoronagraph, translation: Translation
) -> AyoChannel:
    """Set the bands, bandwidth and SNR of detections. Returns the images' channel, at its best
    throughput.
    """
    images = AyoChannel(file, "", 0)
    if "lambda" in file:
        wavelength, throughput, source = _read_throughputs(file, "", translation)
        kept = throughput > 0
        bands = {"wavelength_nm": wavelength[kept], "optics_throughput": throughput[kept]}
        translation.set("detection_bands", bands, f"lambda; {source}")
        images = AyoChannel(file, "", int(throughput.argmax()))
        names = ("SNR", "SR", "det_QE", "det_dQE", "det_npix_multiplier", *_DETECTOR_KEYS)
        if varying := [
            name for name in names if np.ptp(file.per_wavelength("lambda", name, 0)[kept])
        ]:
            translation.warn(
                "ayo_bands_share_values",
                f"every band gets the {joined(varying)} of "
                f"{wavelength[images.wavelength_index]:g} nm, which has the most throughput.",
            )

    band = design.band * file.number("coro_bw_multiplier", 1)
    source = "the coronagraph's band"
    # Unless the images are broadband, a channel is no wider than one resolution element.
    if not file.number("broadband", 1) and images.value("SR") * band > 1:
        band = 1 / images.value("SR")
        source = "1/SR"
    translation.set("bandwidth", file.number("nchannels", 1) * band, f"nchannels × {source}")
    if images.has("SNR"):
        translation.set("snr", images.value("SNR"), "SNR")
    return images


def _translate_noise_floor(file: AyoFile, translation: Translation) -> None:
    """Set the noise floor, from either AYO's post-processing factor or its floor in contrast."""
    if "noisefloor_PPF" in file and "noisefloor_contrast" in file:
        raise InputError("it has both noisefloor_PPF and noisefloor_contrast. AYO takes only one.")
    if "noisefloor_PPF" in file:
        translation.set("post_processing", file.number("noisefloor_PPF"), "noisefloor_PPF")
    elif "noisefloor_contrast" in file:
        faintest = translation.value("snr") * file.number("noisefloor_contrast")
        delta_mag = -2.5 * math.log10(max(faintest, 1e-20))  # 0 means that there is no floor
        translation.set("noise_floor_dmag", delta_mag, "−2.5 log10(SNR × noisefloor_contrast)")
    else:
        translation.assumed.append(
            "The file has no noise floor, so post_processing is the preset's."
        )


def _translate_detector(
    images: AyoChannel, design: AyoCoronagraph, translation: Translation
) -> None:
    """Set the detector's quantum efficiency, its noise and the pixels in the core, from the images'
    values.
    """
    if images.has("det_QE"):
        efficiency = images.value("det_QE") * images.value("det_dQE", 1)
        translation.set("quantum_efficiency", efficiency, "det_QE × det_dQE")
    for name, key in _DETECTOR_KEYS.items():
        if images.has(name):
            translation.set(key, images.value(name), name)
    _translate_pixels(images, "core_pixels", design, translation)
    if nonzero_cic := [
        cic_name for cic_name in ("det_CIC", "sc_det_CIC") if images.file.numbers(cic_name, 0).any()
    ]:
        translation.warn(
            "ayo_cic_dropped",
            f"{joined(nonzero_cic)} is left out. It is charge for each counted photon, and our "
            "clock_induced_charge is for each frame.",
        )


def _translate_pixels(
    channel: AyoChannel, key: str, design: AyoCoronagraph, translation: Translation
) -> None:
    """Set ``key`` to the number of pixels in a planet's core, if the file gives the pixel scale.

    Images are taken in `nchannels` parallel channels, each with pixels of its own.
    """
    scale_name, multiplier = f"{channel.prefix}det_pixscale_mas", "det_npix_multiplier"
    has_noise = bool(translation.value("dark_current_per_s") or translation.value("read_noise"))
    if scale_name not in channel.file:
        if has_noise:
            translation.warn(
                "ayo_pixels_unknown",
                f"the file has no {scale_name}, so the detector's noise is that of our default "
                f"number of pixels. Set {key}.",
            )
        return
    if not (pixel_arcsec := channel.file.number(scale_name) / 1000):
        raise InputError(f"{scale_name}: it cannot be 0")
    wavelength = 1000 * channel.value("lambda", translation.value("wavelength_nm") / 1000)
    core_arcsec2 = (
        design.core_area_lod2 * lod_arcsec(wavelength, translation.value("diameter_m")) ** 2
    )
    pixels = channel.value(multiplier, 1) * core_arcsec2 / pixel_arcsec / pixel_arcsec
    source = f"{channel.prefix}{multiplier} × the core's area at {wavelength:g} nm / {scale_name}²"
    if not channel.prefix:
        pixels *= channel.file.number("nchannels", 1)
        source = f"nchannels × {source}"
    source += "" if has_noise else ". Uncomment it if you give the detector any noise."
    translation.set(key, pixels, source, has_noise)


def _translate_spectra(
    file: AyoFile, design: AyoCoronagraph, translation: Translation
) -> AyoChannel:
    """Set the keys of spectra, and return their channel.

    AYO's wavelengths are alternatives, of which it takes the quickest for each star. We take one
    for all stars.
    """
    wavelength, throughput, source = _read_throughputs(file, "sc_", translation)
    snr = file.per_wavelength("sc_lambda", "sc_SNR")
    band = design.band * file.number("sc_coro_bw_multiplier", 1)
    if not band:
        raise InputError("sc_coro_bw_multiplier: it cannot be 0")
    # The resolution cannot be lower than that of the coronagraph's whole band.
    requested = 0 if file.number("sc_broadband", 0) else file.per_wavelength("sc_lambda", "sc_SR")
    resolution = np.maximum(requested, np.full(snr.size, 1 / band))
    usable = np.flatnonzero(throughput)
    # Integration time grows as SNR² × resolution / throughput.
    best = int(usable[np.argmin((snr**2 * resolution)[usable] / throughput[usable])])

    translation.set(
        "spectrum_nm", wavelength[best], "the sc_lambda of least SNR² × resolution / throughput"
    )
    translation.set("spectrum_resolution", resolution[best], "sc_SR, within the coronagraph's band")
    translation.set("spectrum_snr", snr[best], "sc_SNR")
    translation.set("spectrum_throughput", throughput[best], source)
    if usable.size > 1:
        translation.assumed.append(
            f"AYO chooses among {usable.size} wavelengths for each star's spectra. All are taken "
            f"at {wavelength[best]:g} nm."
        )
    return AyoChannel(file, "sc_", best)


def _warn_of_differing_spectra(
    spectra: AyoChannel, images: AyoChannel, translation: Translation
) -> None:
    """Warn if spectra have other overheads or another detector than the images, whose values we use
    for both.
    """
    names = ("toverhead_fixed", "toverhead_multi", "det_QE", "det_dQE", *_DETECTOR_KEYS)
    differing = [
        f"sc_{name}"
        for name in filter(spectra.has, names)
        if images.has(name) and not math.isclose(spectra.value(name), images.value(name))
    ]
    if differing:
        translation.warn(
            "ayo_spectra_share_values",
            f"spectra share the images' overheads and detector, and do not get "
            f"{joined(differing)}.",
        )


def _translate_coronagraph(file: AyoFile, folder: Path, translation: Translation) -> AyoCoronagraph:
    """Set the keys of the coronagraph that an AYO file names, and return its band and core area.

    A relative path to its yield input package starts from ``folder``.
    """
    preset = AyoCoronagraph(_PRESET_BAND, preset_keys(_PRESET)["core_area_lod2"])
    package_name = file.text("coronagraph1")
    _warn_of_unsupported_coronagraphs(file, package_name, translation)
    if "coro_contrast_multiplier" in file:
        factor = file.number("coro_contrast_multiplier")
        translation.set("contrast_factor", factor, "coro_contrast_multiplier")
    if not package_name:
        translation.warn(
            "ayo_coronagraph_blank",
            "coronagraph1 is blank, so the preset's hwo-vortex is used, with its own angles and "
            "core, and 10% in a channel. To use a yield input package, give its folder as "
            "coronagraph1 and import the file again.",
        )
        return preset

    threshold = _translate_core_threshold(file, translation)
    path = Path(os.path.expanduser(package_name.replace("\\", "/")))  # noqa: PTH111
    location = folder / path
    written = path if path.is_absolute() else _relative_path(translation.target.parent, location)
    translation.set("coronagraph", str(written), "coronagraph1")
    translation.set("core_area_lod2", None, "the package gives the core")
    translation.set("stellar_diameters", "resolved", "AYO resolves stars")
    if not (os.path.exists(location) and is_package(str(location))):  # noqa: PTH110
        translation.warn(
            "ayo_coronagraph_missing",
            f"coronagraph1 names {package_name}, and there is no folder {location}. So the "
            "obscuration and the band are the preset's, and IWA and OWA are not clipped to the "
            "design. Put the package there, and import the file again.",
        )
        _translate_working_angles(file, (0, np.inf), translation)
        return preset

    package = cached_reduction(str(location), CoreRule(threshold, None))
    separation_lod = package.separation_lod
    _translate_working_angles(file, (separation_lod[0], separation_lod[-1]), translation)
    if "OBSCURED" in package.telescope:
        translation.set("obscuration", package.telescope["OBSCURED"], "OBSCURED, in the package")
    else:
        translation.assumed.append(
            "The package has no OBSCURED, so the obscuration is the preset's."
        )
    area = package.core_area_lod2[package.core_throughput.argmax()]
    return AyoCoronagraph(_package_band(package, translation), float(area))


def _relative_path(folder: Path, location: Path) -> str:
    """Return a location relative to a folder, starting with ./ or ../ so that it is not taken for a
    built-in name.
    """
    path = Path(os.path.relpath(location.absolute(), folder.resolve())).as_posix()
    return path if path.startswith("../") else f"./{path}"


def _translate_core_threshold(file: AyoFile, translation: Translation) -> float:
    """Set and return `core_threshold`, from AYO's PSF_trunc_ratio."""
    ratios = file.numbers("PSF_trunc_ratio", _USUAL_THRESHOLD)
    nearest = float(ratios[np.abs(ratios - _USUAL_THRESHOLD).argmin()])
    if ratios.size > 1:
        translation.warn(
            "ayo_one_core_threshold",
            f"AYO takes the best PSF_trunc_ratio for each planet, and we take {nearest:g} for all.",
        )
    translation.set("core_threshold", nearest, "PSF_trunc_ratio")
    return nearest


def _translate_working_angles(
    file: AyoFile, limits_lod: tuple[float, float], translation: Translation
) -> None:
    """Set the inner and outer working angles, clipped to the separations in λ/D that the design
    covers.
    """
    for name, key, limit in (("IWA", "iwa_lod", limits_lod[0]), ("OWA", "owa_lod", limits_lod[1])):
        requested = file.number(name, limit)
        angle = float(np.clip(requested, *limits_lod))
        source = name if angle == requested else f"{name}, {requested:g}, clipped to the design"
        translation.set(key, angle if 0 < angle < np.inf else None, source)


def _package_band(package: ReducedPackage, translation: Translation) -> float:
    """Return Δλ/λ from a package's header cards, or the preset's with a warning if it does not
    state it.
    """
    cards = package.telescope
    if cards.keys() >= {"LAMBDA", "MINLAM", "MAXLAM"} and cards["LAMBDA"] > 0:
        return (cards["MAXLAM"] - cards["MINLAM"]) / cards["LAMBDA"]
    translation.warn(
        "ayo_band_assumed", "the package does not state its band, so a channel is taken to be 10%."
    )
    return _PRESET_BAND


def _warn_of_unsupported_coronagraphs(
    file: AyoFile, package_name: str, translation: Translation
) -> None:
    """Warn of further coronagraphs, rolls and multipliers in the file, which have no keys here."""
    slots = [f"{kind}coronagraph{number}" for kind in ("", "sc_") for number in range(1, 5)]
    if others := [slot for slot in slots if file.text(slot) not in ("", package_name)]:
        translation.warn(
            "ayo_one_coronagraph",
            f"one coronagraph serves for everything, and not {joined(others)}.",
        )
    rolls = [slot.replace("coronagraph", "nrolls") for slot in slots]
    scales = ["coro_pixscale_multiplier", "sc_coro_pixscale_multiplier"]
    if changed := [name for name in rolls + scales if file.number(name, 1) != 1]:
        translation.warn(
            "ayo_multipliers_dropped", f"we have nothing for {joined(changed)}, and take 1."
        )
    if file.number("sc_coro_contrast_multiplier", 1) != file.number("coro_contrast_multiplier", 1):
        translation.warn(
            "ayo_one_contrast_multiplier",
            "spectra get coro_contrast_multiplier, and not their own sc_ value.",
        )
