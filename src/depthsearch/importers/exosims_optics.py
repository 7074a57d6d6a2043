"""Translate an EXOSIMS script's telescope, camera and spectrograph into keys."""

import math
from dataclasses import dataclass

import numpy as np

from depthsearch.errors import InputError, abridge, joined
from depthsearch.importers.exosims_coronagraph import translate_system
from depthsearch.importers.exosims_script import (
    DEFAULTS,
    CurveFiles,
    ExosimsScript,
    ObservingMode,
    ScriptValue,
)
from depthsearch.importers.translation import Translation
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.readers.instrument import WAVELENGTHS_NM

_DETECTOR_NAMES = ("idark", "sread", "texp")
"""EXOSIMS' names for the dark current, the variance of read noise and the frame time."""
_NEMATI_NAMES = ("CIC", "ENF", "PCeff")
"""The detector's values that the Nemati optical system has and the prototype lacks."""


@dataclass(frozen=True)
class OpticsTranslator:
    """Translates a script's telescope, camera and spectrograph into keys."""

    script: ExosimsScript
    """The script to translate."""
    files: CurveFiles
    """The reader of the files that the script names."""
    translation: Translation
    """The configuration in which the keys are set."""

    @property
    def is_nemati(self) -> bool:
        """Whether the script names an optical system, which is read as Nemati. The prototype has no
        CIC, ENF or PCeff.
        """
        return bool(self.script.module("OpticalSystem"))

    def translate(self, imager: ObservingMode, spectrograph: ObservingMode | None) -> None:
        """Set all the keys of the optics, for the mode that detects planets and any that takes
        spectra.
        """
        self._check_module()
        self._translate_telescope()
        self._translate_band(imager)
        core_area_lod2 = translate_system(imager, self.files, self.translation)
        self._translate_detector(imager)
        self.translation.set("post_processing", *self._gain(imager, "ppFact"))
        self._translate_pixels(imager, "core_pixels", core_area_lod2)
        if spectrograph:
            self._translate_spectra(spectrograph, imager)
            self._translate_pixels(spectrograph, "spectrum_pixels", core_area_lod2)
        self._choose_fluxes([imager, spectrograph or imager])

    def _check_module(self) -> None:
        """Refuse the optical system KasdinBraems, and warn of any that we do not know."""
        module = self.script.module("OpticalSystem")
        if "KasdinBraems" in module:
            raise InputError(
                "its OpticalSystem is KasdinBraems, whose test for a detection has no counterpart "
                "here, and is many times quicker. We translate Nemati and the prototype."
            )
        if module not in ("", "Nemati"):
            self.translation.warn(
                "exosims_optics_unknown",
                f"we do not know the OpticalSystem {module}, and read it as Nemati. Set anything "
                "that it changes, such as background_factor, by hand.",
            )

    def _translate_telescope(self) -> None:
        """Set the telescope's diameter, and the obscuration that gives the same collecting area."""
        diameter, obscured, shape = map(
            self.script.top_level.find, ("pupilDiam", "obscurFac", "shapeFac")
        )
        self.translation.set("diameter_m", diameter.positive(), diameter.source)
        # The collecting area, as a fraction of that of a full circle.
        filled = (1 - obscured.number()) * shape.positive() / (math.pi / 4)
        if filled > 1 + 1e-4:
            self.translation.warn(
                "exosims_area_too_large",
                f"shapeFac gives {filled:.3g} times a whole circle's area. We take the circle's.",
            )
        source = f"{obscured.source}, with {shape.source}"
        self.translation.set("obscuration", max(round(1 - filled, 12), 0.0), source)

    def _translate_band(self, mode: ObservingMode) -> None:
        """Set the wavelength, bandwidth, optical throughput and SNR of detections."""
        wavelength = mode.wavelength
        self.translation.set("wavelength_nm", wavelength.positive(), wavelength.source)
        self.translation.set("bandwidth", *_bandwidth(mode))
        self.translation.set("optics_throughput", *_throughput(mode))
        snr = mode.settings.find("SNR")
        self.translation.set("snr", snr.positive(), snr.source)

    def _quantum_efficiency(self, mode: ObservingMode) -> ScriptValue:
        """Return the quantum efficiency of a mode's instrument. A curve is interpolated at the
        mode's wavelength.
        """
        setting = mode.instrument.find("QE")
        if not setting.is_a_file:
            return ScriptValue(setting.positive(), setting.source)
        if not (curve := self.files.read(setting)):
            return ScriptValue(
                DEFAULTS["QE"], f"EXOSIMS' default, as the {setting.source} is missing"
            )
        from astropy import units

        try:
            axis = curve.axis * units.Unit(curve.cards.get("UNITS", "nm")).to("nm")
        except (TypeError, ValueError):
            raise InputError(f"{setting.source}: its file's UNITS is no unit of length") from None
        wavelength = mode.wavelength.positive()
        efficiency = np.interp(wavelength, axis, curve.values, left=0, right=0)
        setting = ScriptValue(efficiency, f"{setting.source}, at {wavelength:g} nm")
        return ScriptValue(setting.positive(), setting.source)

    def _counting_efficiency(self, mode: ObservingMode) -> ScriptValue:
        """Return PCeff, the fraction of a planet's counts that make up its signal."""
        if not self.is_nemati:
            return ScriptValue(1, "1 (the prototype has no PCeff)")
        efficiency = mode.instrument.find("PCeff")
        if efficiency.positive() > 1:
            raise InputError(f"{efficiency.source}: it cannot be over 1; got {efficiency.value}")
        return ScriptValue(efficiency.positive(), efficiency.source)

    def _translate_detector(self, mode: ObservingMode) -> None:
        """Set the detector's quantum efficiency and its sources of noise.

        PCeff lowers a planet's signal, and leaves all noise as it is, even the planet's own. That
        is the same as keeping the signal and dividing every standard deviation by PCeff.
        """
        self.translation.set("quantum_efficiency", *self._quantum_efficiency(mode))
        dark, variance, frame = map(mode.instrument.find, _DETECTOR_NAMES)
        self.translation.set("dark_current_per_s", dark.number(), dark.source)
        self.translation.set("frame_time_s", frame.positive(), frame.source)
        if self.is_nemati:
            charge, excess = map(mode.instrument.find, ("CIC", "ENF"))
            self._warn_of_nemati(mode)
        else:
            charge = ScriptValue(0, "the prototype has no CIC")
            excess = ScriptValue(1, "1 (the prototype has no ENF)")
        self.translation.set("clock_induced_charge", charge.number(), charge.source)
        efficiency, efficiency_source = self._counting_efficiency(mode)
        self.translation.set(
            "read_noise",
            math.sqrt(variance.number()) / efficiency,
            f"the root of {variance.source} / {efficiency_source}",
        )
        self.translation.set(
            "excess_noise_factor",
            excess.number() / efficiency,
            f"{excess.source} / {efficiency_source}",
        )

    def _gain(self, mode: ObservingMode, name: str) -> ScriptValue:
        """Return the post-processing gain of a mode, from ``name``: ppFact or ppFact_char.

        The speckles that remain are noise, so PCeff raises them as it raises all other noise.
        """
        efficiency = self._counting_efficiency(mode)
        remaining = self._residual_speckle_fraction(name)
        stability = self.script.top_level.find("stabilityFact")
        # The floor on the residual keeps the gain finite when no speckles remain.
        gain = efficiency.value / max(remaining.number() * stability.number(), 1e-12)
        return ScriptValue(gain, f"{efficiency.source} / ({remaining.source} × {stability.source})")

    def _residual_speckle_fraction(self, name: str) -> ScriptValue:
        """Return the fraction of the speckles that post-processing leaves.

        ``name`` is ppFact for images, or ppFact_char for spectra. A curve gives its median.
        """
        setting = self.script.top_level.find(name)
        if not setting.is_a_file:
            return setting
        if not (curve := self.files.read(setting)):
            return ScriptValue(
                DEFAULTS[name], f"EXOSIMS' default, as the file of {name} is missing"
            )
        self.translation.warn(
            "exosims_pp_factor_curve",
            f"{name} is a curve, and its median is taken at every separation.",
        )
        return ScriptValue(np.median(curve.values), f"the median of {name}")

    def _warn_of_nemati(self, mode: ObservingMode) -> None:
        """Warn of the terms of the Nemati optical system that the translation leaves out."""
        if self.script.top_level.find("texp_flag").value:
            self.translation.warn(
                "exosims_frame_time_fixed",
                "texp_flag is left out. With it, EXOSIMS ignores texp, and makes each frame last "
                "1 / (10 × the planet's count rate). Here every frame lasts frame_time_s, so the "
                "clock-induced charge and the read noise differ.",
            )
        if self.script.top_level.find("ref_Time").number():
            self.translation.warn(
                "exosims_reference_dropped",
                "ref_Time is left out, and with it the reference star's noise. Our keys for that "
                "are reference_v_mag and reference_time.",
            )
        if mode.settings.find("radDos").number():
            self.translation.warn(
                "exosims_radiation_dropped",
                "radDos is left out, so the detector has no radiation damage.",
            )

    def _translate_pixels(self, mode: ObservingMode, key: str, core_area_lod2: float) -> None:
        """Set ``key`` to the number of pixels that a mode spreads a core of this area, in (λ/D)²,
        over.
        """
        scale = mode.instrument.find("pixelScale")
        lod = lod_arcsec(mode.wavelength.positive(), self.translation.value("diameter_m"))
        pixels = core_area_lod2 * (lod / scale.positive()) ** 2
        source = f"the core's area / ({scale.source})²"
        if mode.is_spectrograph:
            sampling = mode.instrument.find("lenslSamp")
            pixels *= sampling.positive() ** 2
            source += f" × ({sampling.source})²"
        self.translation.set(key, pixels, source)

    def _translate_spectra(self, mode: ObservingMode, imager: ObservingMode) -> None:
        """Set the keys of spectra from ``mode``, and warn where it differs from the imager in
        values that we share.
        """
        resolution, snr = mode.instrument.find("Rs"), mode.settings.find("SNR")
        self.translation.set("spectrum_nm", mode.wavelength.positive(), mode.wavelength.source)
        self.translation.set("spectrum_resolution", resolution.positive(), resolution.source)
        self.translation.set("spectrum_snr", snr.positive(), snr.source)
        throughput, source = _throughput(mode)
        ratio = self._quantum_efficiency(mode).value / self.translation.value("quantum_efficiency")
        source += "" if math.isclose(ratio, 1) else " × its QE over the imager's"
        self.translation.set("spectrum_throughput", throughput * ratio, source)

        self.translation.set("spectrum_post_processing", *self._gain(mode, "ppFact_char"))

        top_level = self.script.top_level
        if top_level.has("ppFact") and not top_level.has("ppFact_char"):
            self.translation.warn(
                "exosims_spectra_not_post_processed",
                "the script has ppFact and no ppFact_char, so in EXOSIMS 3.6.6 its spectra get no "
                "post-processing. To give them the images', delete spectrum_post_processing.",
            )
        field = mode.instrument.find("FoV")
        lod = lod_arcsec(mode.wavelength.positive(), self.translation.value("diameter_m"))
        imager_field = imager.instrument.find("FoV").limit()
        if field.limit() < min(self.translation.value("owa_lod") * lod, imager_field):
            self.translation.warn(
                "exosims_spectra_field_dropped",
                f"{field.source} is left out, so spectra reach the coronagraph's outer angle.",
            )
        if mode.system is not imager.system:
            self.translation.warn(
                "exosims_one_coronagraph",
                f"spectra are taken with the imager's coronagraph, {imager.system.title}, and not "
                f"with {mode.system.title}.",
            )
        names = _DETECTOR_NAMES + (_NEMATI_NAMES if self.is_nemati else ())
        pairs = {name: (mode.instrument.find(name), imager.instrument.find(name)) for name in names}
        pairs["timeMultiplier"] = (
            mode.settings.find("timeMultiplier"),
            imager.settings.find("timeMultiplier"),
        )
        if differing := [
            name
            for name, (of_spectra, of_images) in pairs.items()
            if of_spectra.number() != of_images.number()
        ]:
            self.translation.warn(
                "exosims_spectra_share_values",
                f"spectra get the imager's {joined(differing)}, not their own.",
            )

    def _choose_fluxes(self, modes: list[ObservingMode]) -> None:
        """Refuse a wavelength at which we do not model starlight, and use photometry if the colour
        fit does not reach it.
        """
        shortest_nm, longest_nm = WAVELENGTHS_NM["photometry"]
        for wavelength in (mode.wavelength for mode in modes):
            if not shortest_nm <= wavelength.number() <= longest_nm:
                raise InputError(
                    f"{wavelength.source}: we model stars' light from {shortest_nm} to "
                    f"{longest_nm} nm, and not at {wavelength.number():g}"
                )
        shortest_nm, longest_nm = WAVELENGTHS_NM["colour_fit"]
        wavelengths = [mode.wavelength.number() for mode in modes]
        if outside := [f"{nm:g} nm" for nm in wavelengths if not shortest_nm <= nm <= longest_nm]:
            self.translation.set(
                "fluxes", "photometry", f"our default does not reach {abridge(outside)}"
            )


def _bandwidth(mode: ObservingMode) -> ScriptValue:
    """Return a mode's Δλ/λ: 1/Rs for a spectrograph, and else from deltaLam or BW of the mode or
    its system.
    """
    if mode.is_spectrograph:
        resolution = mode.instrument.find("Rs")
        return ScriptValue(1 / resolution.positive(), f"1 / {resolution.source}")
    for section in (mode.settings, mode.system):
        if section.has("deltaLam"):
            width = section.find_here("deltaLam")
            centre = mode.wavelength if section is mode.settings else section.find("lam")
            return ScriptValue(
                width.positive() / centre.positive(), f"{width.source} / {centre.source}"
            )
        if section.has("BW"):
            break
    setting = section.find("BW")
    return ScriptValue(setting.positive(), setting.source)


def _throughput(mode: ObservingMode) -> ScriptValue:
    """Return the optical throughput of a mode: its instrument's times its system's.

    The top level's `optics` is the default for an instrument, and not for a system.
    """
    of_instrument, of_system = mode.instrument.find("optics"), mode.system.find_here("optics", 1)
    source = (
        f"{of_instrument.source} × {of_system.source}"
        if mode.system.has("optics")
        else of_instrument.source
    )
    return ScriptValue(of_instrument.positive() * of_system.positive(), source)
