"""The FITS and CSV files that an EXOSIMS script names, read as EXOSIMS reads them."""

import io
import os
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.encoding import read_bytes, read_text
from depthsearch.errors import InputError, abridge
from depthsearch.importers.exosims_script import Found
from depthsearch.io.tables.formats.detect import naming_faults
from depthsearch.numerics.units import Floats


class Tabulated(NamedTuple):
    """Values against a rising separation or wavelength."""

    axis: Floats
    values: Floats
    cards: dict[str, Any]
    """A FITS file's header."""


class CurveFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.missing: list[str] = []

    def read(self, named: Found, columns: tuple[str, str] | None = None) -> Tabulated | None:
        """None if it is missing. ``columns`` are those of a CSV file, by default its only two."""
        if not (path := self._located(named.value)):
            self.missing.append(named.value)
            return None
        try:
            is_csv = path.suffix.lower() == ".csv"
            rows, cards = (_csv_rows(path, columns), {}) if is_csv else _fits_rows(path)
            if len(rows) < 2 or not (np.isfinite(rows) & (rows >= 0)).all():
                raise InputError(f"{path}: expected two or more rows of numbers, none negative")
        except InputError as error:
            raise InputError(f"{named.source}: {error}") from None
        axis, values = rows[np.argsort(rows[:, 0])].T
        return Tabulated(axis, values, cards)

    def _located(self, named: str) -> Path | None:
        """Where the script says, from its own folder or the working one; or else beside it."""
        given = os.path.expandvars(named.replace("\0", ""))
        places = (self._folder / given, Path(given), self._folder / PureWindowsPath(given).name)
        return next(filter(os.path.isfile, places), None)


def _fits_rows(path: Path) -> tuple[Floats, dict[str, Any]]:
    """Of several stellar diameters, the least is taken."""
    from astropy.io import fits

    data = read_bytes(path)
    with naming_faults(path, "FITS"), fits.open(io.BytesIO(data)) as hdus:
        cards = dict(hdus[0].header)
        rows = np.squeeze(np.array(hdus[0].data, dtype=float))
        diameters = [float(cards[key]) for key in sorted(cards) if key.startswith("DIAM0")]
    if rows.ndim == 2 and len(diameters) > 1 and rows.shape[1] == len(diameters) + 1:
        return rows[:, [0, 1 + int(np.argmin(diameters))]], cards
    if rows.ndim != 2 or 2 not in rows.shape:
        raise InputError(f"{path}: expected a curve of two columns; its shape is {rows.shape}")
    return (rows.T if len(rows) == 2 else rows), cards


def _csv_rows(path: Path, columns: tuple[str, str] | None) -> Floats:
    import pandas as pd

    text = read_text(path)
    with naming_faults(path, "CSV"):
        table = pd.read_csv(io.StringIO(text), comment="#", skipinitialspace=True)
    table = table.dropna(how="all").rename(columns=str.strip)
    if lacking := [name for name in columns or () if name not in table]:
        raise InputError(f"{path}: it has no column {lacking[0]}, but {abridge(table.columns)}")
    if not columns and table.shape[1] != 2:
        raise InputError(f"{path}: expected two columns; it has {abridge(table.columns)}")
    chosen = table[list(columns or table.columns)]
    return np.array(chosen.apply(pd.to_numeric, errors="coerce"), dtype=float)
