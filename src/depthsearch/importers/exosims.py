"""Translate an EXOSIMS script into a configuration. docs/importing.md has the table of keys."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from depthsearch.errors import InputError, abridge, counted, joined
from depthsearch.importers.exosims_coronagraph import translate_system
from depthsearch.importers.exosims_script import (
    DEFAULTS,
    CurveFiles,
    ExosimsScript,
    ObservingMode,
    ScriptSection,
    ScriptValue,
)
from depthsearch.importers.translation import Translation, printable
from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.readers.instrument import WAVELENGTHS_NM
from depthsearch.notes import warning
from depthsearch.numerics.units import DAYS_PER_YEAR, MJD_ZERO
from depthsearch.scenarios.scenario import Scenario

_MAX_VISITS = 30
"""The most visits to one star that we plan."""
_DETECTOR_NAMES = ("idark", "sread", "texp")
"""EXOSIMS' names for the dark current, the variance of read noise and the frame time."""
_NEMATI_NAMES = ("CIC", "ENF", "PCeff")
"""The detector's values that the Nemati optical system has and the prototype lacks."""


def translate_exosims(text: str, source: Path, target: Path) -> Translation:
    """Translate the ``text`` of the script at ``source`` into a configuration to be written at
    ``target``.
    """
    script = ExosimsScript(text)
    for system in (mode.system for mode in script.modes):
        if system.find_here("occulter").value:
            raise InputError(f"{system.title} is a starshade, and we model only coronagraphs")
    imager = script.imager()
    other_modes = [mode for mode in script.modes if mode is not imager]
    spectrograph = next((mode for mode in other_modes if mode.is_spectrograph), None)

    translation = Translation(f"Translated from the EXOSIMS script {source.name}.", target)
    files = CurveFiles(source.parent)
    OpticsTranslator(script, files, translation).translate(imager, spectrograph)
    _translate_time(script.top_level, imager, translation)
    _translate_calendar(script.top_level, imager, translation)
    _translate_sky(script.top_level, translation)

    if missing := list(dict.fromkeys(files.missing)):
        translation.warnings.insert(
            0, warning("exosims_files_missing", printable(_describe_missing_files(missing)))
        )
    translation.warn(
        "exosims_yields_differ",
        "yields do not carry over from EXOSIMS, though exposure times do. Its planets, dust and "
        "scheduler are not translated, and our plans can find nearly twice as many.",
    )
    translation.assumed.append(
        "The stars, planets and grid are our defaults: the F, G and K stars of ExoCat, with the "
        "rates of Mulders et al. 2015 and an albedo of 0.13. Each star has one exozodi."
    )
    translation.assumed.append(
        "A planet's own shot noise counts. EXOSIMS leaves it out of detections."
    )
    used_sections = [*imager, *(spectrograph or ())]
    translation.dropped += script.untranslated_modules()
    translation.dropped += (mode.settings.title for mode in other_modes if mode is not spectrograph)
    translation.dropped += dict.fromkeys(
        name for section in (script.top_level, *used_sections) for name in section.unused_names()
    )
    return translation


def _describe_missing_files(paths: list[str]) -> str:
    """Return the text of the warning that these files, which the script names, cannot be found."""
    return (
        f"the script names {counted(len(paths), 'file')} that cannot be found: {', '.join(paths)}. "
        "Put each beside the script and import it again, or set the keys whose comments say so."
    )


def _translate_time(
    top_level: ScriptSection, imager: ObservingMode, translation: Translation
) -> None:
    """Set the mission's length, its observing time, the limits on integration, the overheads and
    the visits.
    """
    life, portion, longest = map(top_level.find, ("missionLife", "missionPortion", "intCutoff"))
    days = life.positive() * portion.positive() * DAYS_PER_YEAR
    translation.set("mission_years", life.positive(), life.source)
    translation.set("total_days", days, f"{life.source} × {portion.source}")
    translation.set("max_days_per_target", longest.positive(), longest.source)
    if translation.value("spectrum_nm"):
        translation.set("spectrum_max_days", longest.positive(), longest.source)

    overhead, settling = imager.system.find("ohTime"), top_level.find("settlingTime")
    source = f"{overhead.source} + {settling.source}"
    translation.set("overhead_days", overhead.number() + settling.number(), source)
    factor = imager.settings.find("timeMultiplier")
    translation.set("overhead_factor", factor.positive(), factor.source)

    visits = top_level.find("nVisitsMax")
    translation.set("allocation", "max_yield", "revisits and spectra need it")
    translation.set("max_visits", min(visits.positive(), _MAX_VISITS), visits.source)
    if visits.positive() > _MAX_VISITS:
        translation.assumed.append(
            f"nVisitsMax is lowered to {_MAX_VISITS}, the most that we plan."
        )


def _translate_calendar(
    top_level: ScriptSection, imager: ObservingMode, translation: Translation
) -> None:
    """Set the start date and the allowed angles from the Sun, and turn on scheduling."""
    start = top_level.find("missionStart")
    # Accept only the years from about 1900 to 2200.
    if not 15_020 <= start.number() <= 124_000:
        raise InputError(f"{start.source}: expected a modified Julian date; got {start.value}")
    translation.set("start_date", str(MJD_ZERO + int(start.number())), start.source)
    translation.set("sun_angle_deg", *imager.system.find("koAngles_Sun"))
    translation.set("schedule", True, "EXOSIMS simulates its missions on a calendar")


def _translate_sky(top_level: ScriptSection, translation: Translation) -> None:
    """Set the surface brightness of zodiacal and exozodiacal light, and which stars to include or
    exclude.
    """
    for name, key in (("magZ", "zodi_mag_arcsec2"), ("magEZ", "exozodi_mag_arcsec2")):
        brightness = top_level.find(name)
        translation.set(key, brightness.number(), brightness.source)
    if included := _names_in_exocat(top_level.find("cherryPickStars"), translation):
        translation.set("include", included, "cherryPickStars")
    else:
        translation.set("exclude_binaries", *top_level.find("filterBinaries"))
    if excluded := _names_in_exocat(top_level.find("popStars"), translation):
        translation.set("exclude", excluded, "popStars")


def _names_in_exocat(listed: ScriptValue, translation: Translation) -> list[str]:
    """Return the names in a script's list that match exactly one star of ExoCat, and warn of the
    others.

    EXOSIMS skips a name that its catalogue lacks, whereas we would refuse it.
    """
    if not listed.value:
        return []
    if not (isinstance(listed.value, list) and all(isinstance(name, str) for name in listed.value)):
        raise InputError(f"{listed.source}: expected a list of names")
    catalogue = Inputs(Scenario()).filtered.catalogue
    names = list(dict.fromkeys(name.strip() for name in listed.value))
    if unknown := [name for name in names if len(catalogue.rows_of(name)) != 1]:
        translation.warn(
            "exosims_stars_unknown",
            f"these names in {listed.source} do not match exactly one star in ExoCat, and are left "
            f"out: {abridge(unknown, 20)}.",
        )
    return [name for name in names if name not in unknown]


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
        self._translate_subtraction(imager)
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

    def _translate_detector(self, mode: ObservingMode) -> None:
        """Set the detector's quantum efficiency and its sources of noise."""
        self.translation.set("quantum_efficiency", *self._quantum_efficiency(mode))
        dark, variance, frame = map(mode.instrument.find, _DETECTOR_NAMES)
        self.translation.set("dark_current_per_s", dark.number(), dark.source)
        self.translation.set(
            "read_noise", math.sqrt(variance.number()), f"the root of {variance.source}"
        )
        self.translation.set("frame_time_s", frame.positive(), frame.source)
        if self.is_nemati:
            charge, excess = map(mode.instrument.find, ("CIC", "ENF"))
        else:
            charge, excess = (
                ScriptValue(neutral, "the prototype's optics have none") for neutral in (0, 1)
            )
        self.translation.set("clock_induced_charge", charge.number(), charge.source)
        self.translation.set("excess_noise_factor", excess.number(), excess.source)

    def _translate_subtraction(self, mode: ObservingMode) -> None:
        """Set `background_factor` and `post_processing`.

        The photon-counting efficiency PCeff dims the planet alone, which is as if all other light
        were brighter.
        """
        counting_efficiency = ScriptValue(1, "1 (the prototype has no PCeff)")
        if self.is_nemati:
            counting_efficiency = mode.instrument.find("PCeff")
            self._warn_of_nemati(mode)
        self.translation.set(
            "background_factor",
            counting_efficiency.positive() ** -2,
            f"1 / ({counting_efficiency.source})²",
        )
        speckle_fraction, stability = (
            self._residual_speckle_fraction(),
            self.script.top_level.find("stabilityFact"),
        )
        residual = speckle_fraction.number() * stability.number()
        # The floor on the residual keeps the gain finite when ppFact is 0.
        gain = counting_efficiency.positive() / max(residual, 1e-12)
        source = f"{counting_efficiency.source} / ({speckle_fraction.source} × {stability.source})"
        self.translation.set("post_processing", gain, source)

    def _residual_speckle_fraction(self) -> ScriptValue:
        """Return ppFact, the fraction of the speckles that post-processing leaves. A curve gives
        its median.
        """
        setting = self.script.top_level.find("ppFact")
        if not setting.is_a_file:
            return setting
        if not (curve := self.files.read(setting)):
            return ScriptValue(
                DEFAULTS["ppFact"], "EXOSIMS' default, as the file of ppFact is missing"
            )
        self.translation.warn(
            "exosims_pp_factor_curve",
            "ppFact is a curve, and its median is taken at every separation.",
        )
        return ScriptValue(np.median(curve.values), "the median of ppFact")

    def _warn_of_nemati(self, mode: ObservingMode) -> None:
        """Warn of a reference star and of radiation damage, which Nemati models and the translation
        leaves out.
        """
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
