"""Stars' positions: in degrees, or in hours and degrees with minutes and seconds."""

import re

import numpy as np

from depthsearch.io.tables.advice import Problem, Remedy, offering
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.numbers import span
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import squash
from depthsearch.method.readers.stars.quantities import DEC, RA
from depthsearch.numerics.units import Floats

_IN_PARTS = re.compile(
    r"([-+−–]?)\s*(\d{1,3})\s*([hd°:\s])\s*(\d\d?(?:\.\d*)?)\s*"
    r"(?:[m'′:\s]\s*(\d\d?(?:\.\d*)?)?\s*(?:s|\"|″|'')?)?"
)
_BOTH = Quantity("coordinates", "coord1 coordinates coords position radec")  # as SIMBAD has them
_CDS_PARTS = {RA: ("RAh", "RAm", "RAs"), DEC: ("DE-", "DEd", "DEm", "DEs")}
_FEWEST_TO_DOUBT = 8


def has_positions(table: Table, quantity: Quantity) -> bool:
    return bool(table.find_all(quantity) or _joined_texts(table, quantity))


def read_positions(table: Table) -> tuple[Floats, Floats]:
    """Right ascensions and declinations, in degrees."""
    ra = _degrees(table, RA)
    dec = _degrees(table, DEC)
    known = np.isfinite(ra + dec)
    if known.sum() >= _FEWEST_TO_DOUBT and 12 < ra[known].max() <= 24 and np.ptp(dec[known]) > 60:
        text = "its stars lie far apart in dec, but every ra is under 24°."
        in_hours = Remedy("units", RA.key, "hourangle")
        table.doubt([RA.key], Problem(text, (in_hours,), offering(" If they are hours, give")))
    return ra, dec


def _degrees(table: Table, quantity: Quantity) -> Floats:
    columns = table.find_all(quantity)
    decimal = [each for each in columns if np.isfinite(table.any_numbers(each)).any()]
    if column := table.choose(decimal or columns):
        texts = table.texts(column)
        if not any(map(_IN_PARTS.fullmatch, texts[:100])):
            return measure(table, column, gaps=True).values
    elif joined := _joined_texts(table, quantity):
        column, texts = joined
    else:
        return np.full(len(table), np.nan)

    is_said_in_degrees = squash(table.source.units.get(RA.key, "")).startswith("deg")
    is_in_hours = quantity is RA and not is_said_in_degrees
    values = np.array([_from_parts(text, is_in_hours) for text in texts])
    low, high = quantity.possible
    is_wrong = ~((values >= low) & (values <= high)) & (np.array(texts) != "")
    first = "hours" if is_in_hours else "degrees"
    table.skip_cells(is_wrong, column, f"in {first}, minutes and seconds", table.warn)
    values[is_wrong] = np.nan
    table.record(column, f"in {first}, minutes and seconds: {span(values)} in deg")
    return values


def _from_parts(text: str, is_in_hours: bool) -> float:
    if not (found := _IN_PARTS.fullmatch(text)):
        return np.nan
    sign, whole, mark, minutes, seconds = found.groups("0")
    if float(minutes) >= 60 or float(seconds) > 60:
        return np.nan
    size = int(whole) + float(minutes) / 60 + float(seconds) / 3600
    if mark == "h" or (is_in_hours and mark not in "d°"):
        size *= 15
    return -size if sign.strip("+") else size


def _joined_texts(table: Table, quantity: Quantity) -> tuple[Column, list[str]] | None:
    """A coordinate that has no column to itself: its first column, and its text in each row."""
    headings = table.cells.headings
    if set(_CDS_PARTS[quantity]) <= set(headings):
        places = [headings.index(name) for name in _CDS_PARTS[quantity]]
        rows = zip(*map(table.cells.column, places), strict=True)
        return Column(quantity, places[0]), [" ".join(row).strip(" +") for row in rows]
    for column in table.find_all(_BOTH)[:1]:
        pairs = [re.split(r"\s*(?=[-+−–])", text, maxsplit=1) for text in table.texts(column)]
        texts = [pair[quantity is DEC] if len(pair) == 2 else "" for pair in pairs]
        if any(map(_IN_PARTS.fullmatch, texts)):
            return Column(quantity, column.place), texts
    return None
