"""FITS, VOTable and ECSV files, through Astropy."""

import io
import warnings
from typing import Any

import numpy as np

from depthsearch.errors import InputError
from depthsearch.inputs.text import Cells

IMAGE = "image"
"""Stands for the delimiter of a FITS image, whose two columns have no names."""


def parse_astro(kind: str, content: bytes | str) -> Cells:
    """The first table in a file of the kind ``fits``, ``votable`` or ``ecsv``."""
    from astropy.table import Table

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # real files bend these standards, harmlessly
            if isinstance(content, str):
                return _cells(Table.read(content.strip().split("\n"), format="ascii.ecsv"))
            if kind == "fits":
                return _fits(content)
            return _cells(
                Table.read(io.BytesIO(content), format="votable", use_names_over_ids=True)
            )
    except InputError:
        raise
    except Exception as error:  # Astropy's parsers raise many kinds for a damaged file
        raise InputError(f"not a readable {kind.upper()} file: {error}") from None


def _fits(content: bytes) -> Cells:
    from astropy.io import fits
    from astropy.table import Table

    with fits.open(io.BytesIO(content)) as parts:
        for part in parts:
            if isinstance(part, fits.BinTableHDU | fits.TableHDU):
                cells = _cells(Table.read(part, unit_parse_strict="silent"))
                return cells._replace(units=[column.unit or "" for column in part.columns])
        for part in parts:
            if part.data is not None:
                return _curve(np.squeeze(part.data), str(part.header.get("UNITS", "")))
    raise InputError("this FITS file holds no data")


def _curve(data: Any, unit: str) -> Cells:
    """An EXOSIMS curve: separations and values, as 2×N or N×2."""
    if data.ndim != 2 or data.shape.count(2) != 1:
        shape = "×".join(map(str, data.shape))
        raise InputError(f"a curve must be 2×N or N×2 with N over 2, and this image is {shape}")
    pair = data if len(data) == 2 else data.T
    columns = [[repr(float(value)) for value in row] for row in pair]
    return Cells(["1", "2"], [unit, ""], columns, list(range(1, pair.shape[1] + 1)), IMAGE)


def _cells(table: Any) -> Cells:
    flat = [column for column in table.itercols() if column.ndim == 1]
    return Cells(
        headings=[column.name for column in flat],
        units=[str(column.unit or "") for column in flat],
        columns=[["" if cell is np.ma.masked else str(cell).strip() for cell in c] for c in flat],
        lines=list(range(1, len(table) + 1)),
    )
