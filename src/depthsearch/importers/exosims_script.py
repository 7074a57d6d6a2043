"""An EXOSIMS script's values, looked up as version 3.6.6 does, each with where it came from."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from depthsearch.config.values import is_number
from depthsearch.errors import InputError, abridge

DEFAULTS: dict[str, Any] = {
    **{"pupilDiam": 4, "obscurFac": 0.1, "shapeFac": math.pi / 4},
    **{"lam": 500, "BW": 0.2, "SNR": 5, "timeMultiplier": 1, "radDos": 0},
    **{"optics": 0.5, "QE": 0.9, "PCeff": 0.8, "FoV": 10, "pixelScale": 0.02},
    **{"sread": 1e-6, "idark": 1e-4, "texp": 100, "CIC": 1e-3, "ENF": 1},
    **{"lenslSamp": 2, "Rs": 50},
    **{"core_thruput": 0.1, "occ_trans": 0.2, "core_contrast": 1e-10, "IWA": 0.1, "OWA": 0},
    **{"input_angle_units": "arcsec", "csv_angsep_colname": "r_as"},
    **{"ppFact": 1, "stabilityFact": 1, "ref_Time": 0, "magZ": 23, "magEZ": 22},
    **{"missionLife": 0.1, "missionPortion": 1, "missionStart": 60634, "intCutoff": 50},
    **{"ohTime": 1, "settlingTime": 0.042, "nVisitsMax": 5, "koAngles_Sun": [0, 180]},
    **{"filterBinaries": True},
}


class Found(NamedTuple):
    value: Any
    source: str
    """Its name, and whose it is, as in "QE of imager"."""

    @property
    def is_a_file(self) -> bool:
        return isinstance(self.value, str) and not is_number(self.value)

    def number(self) -> float:
        """EXOSIMS takes a number in quotes too."""
        try:
            number = math.nan if isinstance(self.value, bool) else float(self.value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not number >= 0:
            raise InputError(
                f"{self.source}: expected a number of 0 or more; got {self.value!r:.60}"
            )
        return number

    def positive(self) -> float:
        if not 1e-30 < (number := self.number()) < 1e30:
            raise InputError(f"{self.source}: expected a number over 0; got {number:g}")
        return number


@dataclass
class Part:
    """The script's top level, or one of its instruments, systems or modes."""

    title: str
    values: dict[str, Any]
    top: "Part | None" = None
    taken: set[str] = field(default_factory=set)

    def has(self, name: str) -> bool:
        """Whether it gives the value itself."""
        return self.values.get(name) is not None

    def own(self, name: str, default: Any = None) -> Found:
        """Without looking at the top level."""
        self.taken.add(name)
        if name not in self.values:
            return Found(default, f"EXOSIMS' default {name}")
        return Found(self.values[name], f"{name} of {self.title}" if self.top else name)

    def find(self, name: str) -> Found:
        if self.top and name not in self.values:
            return self.top.find(name)
        return self.own(name, DEFAULTS.get(name))

    def left_over(self) -> Iterator[str]:
        for name in self.values:
            if name not in self.taken and not name.startswith("_") and "comment" not in name:
                yield f"{name} of {self.title}" if self.top else name


class Mode(NamedTuple):
    settings: Part
    instrument: Part
    system: Part

    @property
    def is_spectrograph(self) -> bool:
        return "spec" in self.instrument.title.lower()

    @property
    def wavelength(self) -> Found:
        return self.settings.own("lam") if self.settings.has("lam") else self.system.find("lam")


class Script:
    def __init__(self, text: str) -> None:
        self.top = Part("the script", _parsed(text))
        self._modules = self.top.own("modules", {}).value
        if not isinstance(self._modules, dict):
            raise InputError("modules: expected a mapping of names")
        instruments = self._named("scienceInstruments")
        systems = self._named("starlightSuppressionSystems")
        first = {"instName": next(iter(instruments)), "systName": next(iter(systems))}
        self.modes = []
        for number, values in enumerate(self._listed("observingModes") or [first], 1):
            settings = Part(f"mode {number}", values, self.top)
            instrument = _one_of(instruments, settings.own("instName"))
            self.modes.append(
                Mode(settings, instrument, _one_of(systems, settings.own("systName")))
            )

    def module(self, kind: str) -> str:
        """Empty for the prototype."""
        return str(self._modules.get(kind) or "").strip()

    def other_modules(self) -> list[str]:
        """Those that we have nothing for."""
        named = {kind: self.module(kind) for kind in self._modules if kind != "OpticalSystem"}
        return [f"the {kind} {name}" for kind, name in named.items() if name not in ("", "EXOCAT1")]

    def imager(self) -> Mode:
        marked = [mode for mode in self.modes if mode.settings.own("detectionMode").value]
        if len(marked) > 1:
            raise InputError(f"{len(marked)} modes have detectionMode, and only one may")
        cameras = [mode for mode in self.modes if "imag" in mode.instrument.title]
        return (marked or cameras or self.modes)[0]

    def _listed(self, name: str) -> list[dict[str, Any]]:
        items = self.top.own(name).value or []
        if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
            raise InputError(f"{name}: expected a list of mappings")
        return items

    def _named(self, name: str) -> dict[str, Part]:
        parts: dict[str, Part] = {}
        for values in self._listed(name):
            if not isinstance(title := values.get("name"), str) or title in parts:
                raise InputError(f"{name}: each needs a name of its own")
            parts[title] = Part(title, values, self.top, {"name"})
        if not parts:
            raise InputError(f"it has no {name}, which an EXOSIMS script needs")
        return parts


def _parsed(text: str) -> dict[str, Any]:
    try:
        values = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: a value is too deep or too long") from None
    if not isinstance(values, dict):
        raise InputError("expected a mapping of names, as an EXOSIMS script is")
    return values


def _one_of(parts: dict[str, Part], name: Found) -> Part:
    if name.value is None:
        raise InputError("observingModes: each needs an instName and a systName")
    if not (isinstance(name.value, str) and name.value in parts):
        raise InputError(f"{name.source}: there is no {name.value!r:.60}, but {abridge(parts)}")
    return parts[name.value]
