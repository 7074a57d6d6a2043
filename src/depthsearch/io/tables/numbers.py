"""Cells as tidy text and as numbers, in the ways that people and programs write them."""

import html
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from depthsearch.numerics.units import Bools, Floats

_MISSING = {"", "null", "nan", "na", "n/a", "#n/a", "none", "-", "--", "---", "—", "–", "...", "?"}
_MISSING |= {"~", "…", "<na>", "\\nodata"}
_MISSING |= {sign + nan for sign in ("", "+", "-", "−") for nan in ("nan", "nan(ind)", "1.#qnan")}
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_AS_PYTHON = str.maketrans(
    {",": ".", "．": ".", "−": "-", "D": "e", "d": "e", "_": "?", "∞": "inf"}
)


def tidied(cells: list[str]) -> list[str]:
    """Without marks for "no value", spare spaces, or the Exoplanet Archive's links."""
    whole = "\0".join(cells)
    if not re.search(r"[\s<]", whole) and _MISSING.isdisjoint(whole.casefold().split("\0")):
        return cells  # as most columns are
    plain = (
        html.unescape(re.sub(r"<[^>]*>", "", cell)).strip('"') if "</a>" in cell else cell
        for cell in cells
    )
    return ["" if cell.casefold() in _MISSING else " ".join(cell.split()) for cell in plain]


def floats(cells: list[str]) -> Floats:
    """NaN where a cell is no number."""

    def number(cell: str) -> float:
        try:
            return float(cell.translate(_AS_PYTHON))
        except ValueError:
            return np.nan

    with suppress(ValueError):  # most columns are plain numbers
        if "_" not in "".join(cells):
            return np.array([float(cell or "nan") for cell in cells])
    return np.array([number(cell) for cell in cells])


def parsed(cells: list[str]) -> tuple[Floats, Bools]:
    """Their numbers without any per cent sign, and which of them are empty."""
    values = floats([cell.removesuffix("%") for cell in cells])
    return values, np.array([not cell for cell in cells])


def could_be_thousands(cells: list[str]) -> Bools:
    """Those such as 1.234 and 1,234."""
    return np.array([bool(_COULD_BE_THOUSANDS.fullmatch(cell.replace(".", ","))) for cell in cells])


def shows_decimal_commas(cells: Iterable[str]) -> bool:
    """Whether any is a number whose comma can only mark decimals."""
    numbers = (cell for cell in cells if re.fullmatch(r"[-+−]?\d+,\d+([eE].*)?", cell))
    return not all(map(_COULD_BE_THOUSANDS.fullmatch, numbers))


def span(values: Floats, digits: int = 4) -> str:
    known = values[np.isfinite(values)]
    if not known.size:
        return "all empty"
    least = f"{known.min():.{digits}g}"
    most = f"{known.max():.{digits}g}"
    return least if least == most else f"{least} to {most}"
