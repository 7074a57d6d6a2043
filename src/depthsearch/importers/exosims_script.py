"""Read an EXOSIMS script, and the FITS and CSV files that it names.

Values are looked up as version 3.6.6 does, and each carries a description of where it came from.
"""

import io
import json
import math
import os
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.encoding import read_bytes, read_text
from depthsearch.config.values import is_number
from depthsearch.errors import InputError, abridge
from depthsearch.io.tables.formats.detect import report_read_errors
from depthsearch.numerics.units import Floats

DEFAULTS: dict[str, Any] = {
    **{"pupilDiam": 4, "obscurFac": 0.1, "shapeFac": math.pi / 4},
    **{"lam": 500, "BW": 0.2, "SNR": 5, "timeMultiplier": 1, "radDos": 0},
    **{"optics": 0.5, "QE": 0.9, "PCeff": 0.8, "FoV": 10, "pixelScale": 0.02},
    **{"sread": 1e-6, "idark": 1e-4, "texp": 100, "CIC": 1e-3, "ENF": 1},
    **{"lenslSamp": 2, "Rs": 50},
    **{"core_thruput": 0.1, "occ_trans": 0.2, "core_contrast": 1e-10, "IWA": 0.1, "OWA": 0},
    **{"input_angle_units": "arcsec", "csv_angsep_colname": "r_as"},
    **{"ppFact": 1, "ppFact_char": 1, "stabilityFact": 1, "ref_Time": 0, "magZ": 23, "magEZ": 22},
    **{"missionLife": 0.1, "missionPortion": 1, "missionStart": 60634, "intCutoff": 50},
    **{"ohTime": 1, "settlingTime": 0.042, "nVisitsMax": 5, "koAngles_Sun": [0, 180]},
    **{"koAngles_SolarPanel": [0, 180], "filterBinaries": True},
}
"""The values that EXOSIMS 3.6.6 takes for names that a script lacks, in its own units."""


class ScriptValue(NamedTuple):
    """A value from a script or computed from it, with a description of where it came from."""

    value: Any
    """The value, not yet checked."""
    source: str
    """The value's name and its section, as in "QE of imager", for comments and errors."""

    @property
    def is_a_file(self) -> bool:
        """Whether the value is text that is not a number, which EXOSIMS takes as the path of a
        file.
        """
        return isinstance(self.value, str) and not is_number(self.value)

    def number(self) -> float:
        """Return the value as a number of 0 or more, or raise an InputError. A number may be in
        quotes.
        """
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
        """Return the value as a number between 1e-30 and 1e30, or raise an InputError."""
        if not 1e-30 < (number := self.number()) < 1e30:
            raise InputError(f"{self.source}: expected a number over 0; got {number:g}")
        return number

    def limit(self) -> float:
        """Return the value as a number over 0, which may be infinite, or raise an InputError."""
        return self.number() if self.number() >= 1e30 else self.positive()

    def interval(self) -> tuple[float, float]:
        """Return the value as a least and a greatest number, or raise an InputError."""
        is_pair = isinstance(self.value, list) and len(self.value) == 2
        if not (is_pair and all(is_number(str(end)) for end in self.value)):
            raise InputError(
                f"{self.source}: expected a list of two numbers; got {self.value!r:.60}"
            )
        return float(self.value[0]), float(self.value[1])


@dataclass
class ScriptSection:
    """The script's top level, or one of its instruments, starlight suppression systems or modes."""

    title: str
    """What messages call the section, such as the name of an instrument."""
    values: dict[str, Any]
    """The section's values by name, as the JSON has them."""
    top_level: "ScriptSection | None" = None
    """The script's top level, which supplies the values that the section lacks. None for the top
    level itself.
    """
    used_names: set[str] = field(default_factory=set)
    """The names that have been looked up in this section."""

    def has(self, name: str) -> bool:
        """Whether the section itself gives a value other than null for a name."""
        return self.values.get(name) is not None

    def find_here(self, name: str, default: Any = None) -> ScriptValue:
        """Return the section's own value of a name, or else ``default``, without looking at the top
        level.
        """
        self.used_names.add(name)
        if name not in self.values:
            return ScriptValue(default, f"EXOSIMS' default {name}")
        return ScriptValue(self.values[name], self.describe(name))

    def find(self, name: str) -> ScriptValue:
        """Return the section's value of a name, or else the top level's, or else the default."""
        if self.top_level:
            # If the section overrides the top level's value, EXOSIMS ignores that value too.
            inherited = self.top_level.find(name)
            if name not in self.values:
                return inherited
        return self.find_here(name, DEFAULTS.get(name))

    def unused_names(self) -> list[str]:
        """Return each name that was never looked up, except comments and names starting with _."""
        return [
            name
            for name in self.values
            if name not in self.used_names and not name.startswith("_") and "comment" not in name
        ]

    def describe(self, name: str) -> str:
        """Return a name with its section, as in "QE of imager"; alone if it is at the top level."""
        return f"{name} of {self.title}" if self.top_level else name


class ObservingMode(NamedTuple):
    """One of a script's observing modes, with the instrument and the coronagraph that it uses."""

    settings: ScriptSection
    """The mode's own entry in `observingModes`."""
    instrument: ScriptSection
    """The mode's entry in `scienceInstruments`."""
    system: ScriptSection
    """The mode's entry in `starlightSuppressionSystems`."""

    @property
    def is_spectrograph(self) -> bool:
        """Whether the instrument has "spec" in its name."""
        return "spec" in self.instrument.title.lower()

    @property
    def wavelength(self) -> ScriptValue:
        """The central wavelength in nm: the mode's own, or else its system's."""
        return (
            self.settings.find_here("lam") if self.settings.has("lam") else self.system.find("lam")
        )


class ExosimsScript:
    """An EXOSIMS script: its top-level values, its modules and its observing modes."""

    def __init__(self, text: str) -> None:
        """Parse the script's JSON, and join each mode to its instrument and system."""
        self.top_level = ScriptSection("the script", _parse_json(text))
        """The values at the script's top level."""
        self._modules = self.top_level.find_here("modules", {}).value
        if not isinstance(self._modules, dict):
            raise InputError("modules: expected a mapping of names")
        instruments = self._sections_by_name("scienceInstruments")
        systems = self._sections_by_name("starlightSuppressionSystems")
        self.hardware = [*instruments.values(), *systems.values()]
        """Every instrument and starlight suppression system, whether or not a mode uses it."""
        # A script without modes observes with its first instrument and its first system.
        default_mode = {"instName": next(iter(instruments)), "systName": next(iter(systems))}
        self.modes = []
        """The observing modes, in the script's order."""
        for number, values in enumerate(
            self._list_of_mappings("observingModes") or [default_mode], 1
        ):
            settings = ScriptSection(f"mode {number}", values, self.top_level)
            instrument = _section_named(instruments, settings.find_here("instName"))
            self.modes.append(
                ObservingMode(
                    settings, instrument, _section_named(systems, settings.find_here("systName"))
                )
            )

    def module(self, kind: str) -> str:
        """Return the name of the script's module of a kind, such as OpticalSystem; "" for the
        prototype.
        """
        return str(self._modules.get(kind) or "").strip()

    def untranslated_modules(self) -> list[str]:
        """Describe each module that the script names and that has no counterpart here."""
        named = {kind: self.module(kind) for kind in self._modules if kind != "OpticalSystem"}
        return [f"the {kind} {name}" for kind, name in named.items() if name not in ("", "EXOCAT1")]

    def imager(self) -> ObservingMode:
        """Return the mode for detections: that with detectionMode, else the first with an imager,
        else the first.
        """
        marked = [mode for mode in self.modes if mode.settings.find_here("detectionMode").value]
        if len(marked) > 1:
            raise InputError(f"{len(marked)} modes have detectionMode, and only one may")
        cameras = [mode for mode in self.modes if "imag" in mode.instrument.title]
        return (marked or cameras or self.modes)[0]

    def _list_of_mappings(self, name: str) -> list[dict[str, Any]]:
        """Return a top-level value that must be a list of mappings; [] if it is missing."""
        items = self.top_level.find_here(name).value or []
        if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
            raise InputError(f"{name}: expected a list of mappings")
        return items

    def _sections_by_name(self, name: str) -> dict[str, ScriptSection]:
        """Return the script's instruments or systems by their names. There must be at least one."""
        sections: dict[str, ScriptSection] = {}
        for values in self._list_of_mappings(name):
            if not isinstance(title := values.get("name"), str) or title in sections:
                raise InputError(f"{name}: each needs a name of its own")
            sections[title] = ScriptSection(title, values, self.top_level, {"name"})
        if not sections:
            raise InputError(f"it has no {name}, which an EXOSIMS script needs")
        return sections


def _parse_json(text: str) -> dict[str, Any]:
    """Parse a script's text, which must be a JSON mapping."""
    try:
        values = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: a value is too deep or too long") from None
    if not isinstance(values, dict):
        raise InputError("expected a mapping of names, as an EXOSIMS script is")
    return values


def _section_named(sections: dict[str, ScriptSection], name: ScriptValue) -> ScriptSection:
    """Return the instrument or system that a mode names, or raise an InputError."""
    if name.value is None:
        raise InputError("observingModes: each needs an instName and a systName")
    if not (isinstance(name.value, str) and name.value in sections):
        raise InputError(f"{name.source}: there is no {name.value!r:.60}, but {abridge(sections)}")
    return sections[name.value]


class FileCurve(NamedTuple):
    """A curve from a file: values against a rising separation or wavelength."""

    axis: Floats
    """The separations or wavelengths, in the file's unit."""
    values: Floats
    """The value at each point of the axis."""
    cards: dict[str, Any]
    """The header of a FITS file; empty for a CSV file."""


class CurveFiles:
    """Finds and reads the files of curves that a script names, and remembers those that are
    missing.
    """

    def __init__(self, folder: Path) -> None:
        """``folder`` is the folder that holds the script."""
        self.folder = folder
        """The folder that holds the script."""
        self.missing: list[str] = []
        """The paths, as the script writes them, of the files that could not be found."""

    def read(
        self, file_value: ScriptValue, columns: tuple[str, str] | None = None
    ) -> FileCurve | None:
        """Read the curve in the file that a value names. Returns None if the file is missing.

        ``columns`` are the headings of the axis and the values in a CSV file, by default its only
        two.
        """
        if not (path := self._locate(file_value.value)):
            self.missing.append(file_value.value)
            return None
        try:
            is_csv = path.suffix.lower() == ".csv"
            rows, cards = (_read_csv_curve(path, columns), {}) if is_csv else _read_fits_curve(path)
            if len(rows) < 2 or not (np.isfinite(rows) & (rows >= 0)).all():
                raise InputError(f"{path}: expected two or more rows of numbers, none negative")
        except InputError as error:
            raise InputError(f"{file_value.source}: {error}") from None
        axis, values = rows[np.argsort(rows[:, 0])].T
        return FileCurve(axis, values, cards)

    def _locate(self, written: str) -> Path | None:
        """Find a file where the script says, from its own folder or the working one, or else beside
        the script.
        """
        expanded = os.path.expandvars(written.replace("\0", ""))
        candidates = (
            self.folder / expanded,
            Path(expanded),
            self.folder / PureWindowsPath(expanded).name,
        )
        return next(filter(os.path.isfile, candidates), None)


def _read_fits_curve(path: Path) -> tuple[Floats, dict[str, Any]]:
    """Return a FITS file's curve, with axes (point, 2), and its header. Of several stellar
    diameters, the least is taken.
    """
    from astropy.io import fits

    data = read_bytes(path)
    with report_read_errors(path, "FITS"), fits.open(io.BytesIO(data)) as hdus:
        cards = dict(hdus[0].header)
        rows = np.squeeze(np.array(hdus[0].data, dtype=float))
        diameters = [float(cards[key]) for key in sorted(cards) if key.startswith("DIAM0")]
    if rows.ndim == 2 and len(diameters) > 1 and rows.shape[1] == len(diameters) + 1:
        return rows[:, [0, 1 + int(np.argmin(diameters))]], cards
    if rows.ndim != 2 or 2 not in rows.shape:
        raise InputError(f"{path}: expected a curve of two columns; its shape is {rows.shape}")
    return (rows.T if len(rows) == 2 else rows), cards


def _read_csv_curve(path: Path, columns: tuple[str, str] | None) -> Floats:
    """Return two columns of a CSV file, with axes (point, 2). A cell that is no number is NaN.

    ``columns`` are their headings. If that is None, the file must have exactly two columns.
    """
    import pandas as pd

    text = read_text(path)
    with report_read_errors(path, "CSV"):
        table = pd.read_csv(io.StringIO(text), comment="#", skipinitialspace=True)
    table = table.dropna(how="all").rename(columns=str.strip)
    if missing := [name for name in columns or () if name not in table]:
        raise InputError(f"{path}: it has no column {missing[0]}, but {abridge(table.columns)}")
    if not columns and table.shape[1] != 2:
        raise InputError(f"{path}: expected two columns; it has {abridge(table.columns)}")
    chosen = table[list(columns or table.columns)]
    return np.array(chosen.apply(pd.to_numeric, errors="coerce"), dtype=float)
