"""An EXOSIMS script's telescope, camera and spectrograph, as keys."""

import math
from dataclasses import dataclass

import numpy as np

from depthsearch.errors import InputError, abridge, joined
from depthsearch.importers.exosims_coronagraph import translate_system
from depthsearch.importers.exosims_files import CurveFiles
from depthsearch.importers.exosims_script import DEFAULTS, Found, Mode, Script
from depthsearch.importers.translation import Translation
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.readers.instrument import WAVELENGTHS_NM

_DETECTOR = ("idark", "sread", "texp")
_OF_NEMATI = ("CIC", "ENF", "PCeff")


@dataclass(frozen=True)
class Optics:
    script: Script
    files: CurveFiles
    out: Translation

    @property
    def is_nemati(self) -> bool:
        """The prototype has no CIC, ENF or PCeff."""
        return bool(self.script.module("OpticalSystem"))

    def translate(self, imager: Mode, spectrograph: Mode | None) -> None:
        self._check_module()
        self._telescope()
        self._band(imager)
        core_area_lod2 = translate_system(imager, self.files, self.out)
        self._detector(imager)
        self._subtraction(imager)
        self._pixels(imager, "core_pixels", core_area_lod2)
        if spectrograph:
            self._spectra(spectrograph, imager)
            self._pixels(spectrograph, "spectrum_pixels", core_area_lod2)
        self._fluxes([imager, spectrograph or imager])

    def _check_module(self) -> None:
        module = self.script.module("OpticalSystem")
        if "KasdinBraems" in module:
            raise InputError(
                "its OpticalSystem is KasdinBraems, whose test for a detection has no counterpart "
                "here, and is many times quicker. We translate Nemati and the prototype."
            )
        if module not in ("", "Nemati"):
            self.out.warnings.append(
                f"we do not know the OpticalSystem {module}, and read it as Nemati. Set anything "
                "that it changes, such as background_factor, by hand."
            )

    def _telescope(self) -> None:
        diameter, obscured, shape = map(
            self.script.top.find, ("pupilDiam", "obscurFac", "shapeFac")
        )
        self.out.set("diameter_m", diameter.positive(), diameter.source)
        filled = (1 - obscured.number()) * shape.positive() / (math.pi / 4)
        if filled > 1 + 1e-4:
            self.out.warnings.append(
                f"shapeFac gives {filled:.3g} times a whole circle's area. We take the circle's."
            )
        source = f"{obscured.source}, with {shape.source}"
        self.out.set("obscuration", max(round(1 - filled, 12), 0.0), source)

    def _band(self, mode: Mode) -> None:
        wavelength = mode.wavelength
        self.out.set("wavelength_nm", wavelength.positive(), wavelength.source)
        self.out.set("bandwidth", *_bandwidth(mode))
        self.out.set("optics_throughput", *_throughput(mode))
        snr = mode.settings.find("SNR")
        self.out.set("snr", snr.positive(), snr.source)

    def _efficiency(self, mode: Mode) -> Found:
        found = mode.instrument.find("QE")
        if not found.is_a_file:
            return Found(found.positive(), found.source)
        if not (curve := self.files.read(found)):
            return Found(DEFAULTS["QE"], f"EXOSIMS' default, as the {found.source} is missing")
        from astropy import units

        try:
            axis = curve.axis * units.Unit(curve.cards.get("UNITS", "nm")).to("nm")
        except (TypeError, ValueError):
            raise InputError(f"{found.source}: its file's UNITS is no unit of length") from None
        wavelength = mode.wavelength.positive()
        efficiency = np.interp(wavelength, axis, curve.values, left=0, right=0)
        found = Found(efficiency, f"{found.source}, at {wavelength:g} nm")
        return Found(found.positive(), found.source)

    def _detector(self, mode: Mode) -> None:
        self.out.set("quantum_efficiency", *self._efficiency(mode))
        dark, variance, frame = map(mode.instrument.find, _DETECTOR)
        self.out.set("dark_current_per_s", dark.number(), dark.source)
        self.out.set("read_noise", math.sqrt(variance.number()), f"the root of {variance.source}")
        self.out.set("frame_time_s", frame.positive(), frame.source)
        if self.is_nemati:
            charge, excess = map(mode.instrument.find, ("CIC", "ENF"))
        else:
            charge, excess = (Found(none, "the prototype's optics have none") for none in (0, 1))
        self.out.set("clock_induced_charge", charge.number(), charge.source)
        self.out.set("excess_noise_factor", excess.number(), excess.source)

    def _subtraction(self, mode: Mode) -> None:
        """PCeff dims the planet alone, which is as if all else were brighter."""
        counted = Found(1, "1 (the prototype has no PCeff)")
        if self.is_nemati:
            counted = mode.instrument.find("PCeff")
            self._warn_of_nemati(mode)
        self.out.set("background_factor", counted.positive() ** -2, f"1 / ({counted.source})²")
        left, stability = self._speckles_left(), self.script.top.find("stabilityFact")
        residual = left.number() * stability.number()
        gain = counted.positive() / max(residual, 1e-12)
        source = f"{counted.source} / ({left.source} × {stability.source})"
        self.out.set("post_processing", gain, source)

    def _speckles_left(self) -> Found:
        found = self.script.top.find("ppFact")
        if not found.is_a_file:
            return found
        if not (curve := self.files.read(found)):
            return Found(DEFAULTS["ppFact"], "EXOSIMS' default, as the file of ppFact is missing")
        self.out.warnings.append("ppFact is a curve, and its median is taken at every separation.")
        return Found(np.median(curve.values), "the median of ppFact")

    def _warn_of_nemati(self, mode: Mode) -> None:
        if self.script.top.find("ref_Time").number():
            self.out.warnings.append(
                "ref_Time is left out, and with it the reference star's noise. Our keys for that "
                "are reference_v_mag and reference_time."
            )
        if mode.settings.find("radDos").number():
            self.out.warnings.append("radDos is left out, so the detector has no radiation damage.")

    def _pixels(self, mode: Mode, key: str, core_area_lod2: float) -> None:
        scale = mode.instrument.find("pixelScale")
        lod = lod_arcsec(mode.wavelength.positive(), self.out.value("diameter_m"))
        pixels = core_area_lod2 * (lod / scale.positive()) ** 2
        source = f"the core's area / ({scale.source})²"
        if mode.is_spectrograph:
            sampling = mode.instrument.find("lenslSamp")
            pixels *= sampling.positive() ** 2
            source += f" × ({sampling.source})²"
        self.out.set(key, pixels, source)

    def _spectra(self, mode: Mode, imager: Mode) -> None:
        resolution, snr = mode.instrument.find("Rs"), mode.settings.find("SNR")
        self.out.set("spectrum_nm", mode.wavelength.positive(), mode.wavelength.source)
        self.out.set("spectrum_resolution", resolution.positive(), resolution.source)
        self.out.set("spectrum_snr", snr.positive(), snr.source)
        throughput, source = _throughput(mode)
        ratio = self._efficiency(mode).value / self.out.value("quantum_efficiency")
        source += "" if math.isclose(ratio, 1) else " × its QE over the imager's"
        self.out.set("spectrum_throughput", throughput * ratio, source)

        if mode.system is not imager.system:
            self.out.warnings.append(
                f"spectra are taken with the imager's coronagraph, {imager.system.title}, and not "
                f"with {mode.system.title}."
            )
        names = _DETECTOR + (_OF_NEMATI if self.is_nemati else ())
        pairs = {n: (mode.instrument.find(n), imager.instrument.find(n)) for n in names}
        pairs["timeMultiplier"] = (
            mode.settings.find("timeMultiplier"),
            imager.settings.find("timeMultiplier"),
        )
        if differing := [n for n, (own, other) in pairs.items() if own.number() != other.number()]:
            self.out.warnings.append(
                f"spectra get the imager's {joined(differing)}, not their own."
            )

    def _fluxes(self, modes: list[Mode]) -> None:
        least, most = WAVELENGTHS_NM["photometry"]
        for found in (mode.wavelength for mode in modes):
            if not least <= found.number() <= most:
                raise InputError(
                    f"{found.source}: we model stars' light from {least} to {most} nm, and not at "
                    f"{found.number():g}"
                )
        least, most = WAVELENGTHS_NM["colour_fit"]
        wavelengths = [mode.wavelength.number() for mode in modes]
        if outside := [f"{nm:g} nm" for nm in wavelengths if not least <= nm <= most]:
            self.out.set("fluxes", "photometry", f"our default does not reach {abridge(outside)}")


def _bandwidth(mode: Mode) -> Found:
    if mode.is_spectrograph:
        resolution = mode.instrument.find("Rs")
        return Found(1 / resolution.positive(), f"1 / {resolution.source}")
    for part in (mode.settings, mode.system):
        if part.has("deltaLam"):
            width = part.own("deltaLam")
            centre = mode.wavelength if part is mode.settings else part.find("lam")
            return Found(width.positive() / centre.positive(), f"{width.source} / {centre.source}")
        if part.has("BW"):
            break
    found = part.find("BW")
    return Found(found.positive(), found.source)


def _throughput(mode: Mode) -> Found:
    """The top level's `optics` is an instrument's, and not a system's."""
    own, of_system = mode.instrument.find("optics"), mode.system.own("optics", 1)
    source = f"{own.source} × {of_system.source}" if mode.system.has("optics") else own.source
    return Found(own.positive() * of_system.positive(), source)
