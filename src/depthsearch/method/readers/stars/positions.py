"""Read stars' positions, in decimal degrees or in sexagesimal form such as 01:44:04.1."""

import re

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.io.tables.advice import Problem, Remedy, offer_remedies
from depthsearch.io.tables.cell_values import format_range
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.method.readers.stars.quantities import DEC, RA
from depthsearch.numerics.units import Floats

_SEXAGESIMAL = re.compile(
    r"([-+−–]?)\s*(\d{1,3})\s*([hd°:\s])\s*(\d\d?(?:\.\d*)?)\s*"
    r"(?:[m'′:\s]\s*(\d\d?(?:\.\d*)?)?\s*(?:s|\"|″|'')?)?"
)
"""Matches a sexagesimal angle. The groups are the sign, the hours or degrees, the mark after them,
the minutes and the seconds."""
_BOTH_COORDINATES = Quantity("coordinates", "coord1 coordinates coords position radec")
"""One column that holds both right ascension and declination, as SIMBAD writes them."""
_CDS_PARTS = {RA: ("RAh", "RAm", "RAs"), DEC: ("DE-", "DEd", "DEm", "DEs")}
"""The headings of the columns into which CDS tables split each coordinate."""
_MIN_STARS_TO_DOUBT = 8
"""The fewest stars from which a right ascension in degrees is suspected of being in hours."""
_ROWS_TO_DETECT_FORM = 100
"""How many of a column's first cells are examined to decide whether it is sexagesimal."""


def has_positions(table: Table, quantity: Quantity) -> bool:
    """Return whether a table gives the coordinate `quantity`, which is RA or DEC, in any form."""
    return bool(table.find_all(quantity) or _coordinate_texts(table, quantity))


def read_positions(table: Table) -> tuple[Floats, Floats]:
    """Read each row's right ascension and declination in degrees; NaN where they are missing."""
    ra = _read_coordinate(table, RA)
    dec = _read_coordinate(table, DEC)
    is_known = np.isfinite(ra + dec)
    # Stars that are spread over the sky would not all lie in one narrow strip of right ascension.
    if (
        is_known.sum() >= _MIN_STARS_TO_DOUBT
        and 12 < ra[is_known].max() <= 24
        and np.ptp(dec[is_known]) > 60
    ):
        text = "its stars lie far apart in dec, but every ra is under 24°."
        in_hours = Remedy("units", RA.key, "hourangle")
        table.doubt(
            [RA.key],
            Problem(text, (in_hours,), offer_remedies(" If they are hours, give")),
            code="ra_may_be_hours",
        )
    return ra, dec


def _read_coordinate(table: Table, quantity: Quantity) -> Floats:
    """Read the coordinate `quantity`, which is RA or DEC, in degrees.

    A decimal column is preferred to a sexagesimal one. Missing values are NaN.
    """
    columns = table.find_all(quantity)
    decimal = [
        candidate for candidate in columns if np.isfinite(table.any_numbers(candidate)).any()
    ]
    # Older exports of the Exoplanet Archive label their decimal degrees as sexagesimal.
    if quantity.key not in table.source.units:
        mislabelled = [
            candidate
            for candidate in decimal
            if normalise_name(table.cells.units[candidate.place]) == "sexagesimal"
        ]
        columns = [candidate for candidate in columns if candidate not in mislabelled] or columns
        decimal = [candidate for candidate in decimal if candidate not in mislabelled]
    if column := table.choose(decimal or columns):
        texts = table.texts(column)
        if not any(map(_SEXAGESIMAL.fullmatch, texts[:_ROWS_TO_DETECT_FORM])):
            return measure(table, column, gaps=True).values
    elif joined := _coordinate_texts(table, quantity):
        column, texts = joined
    else:
        return np.full(len(table), np.nan)

    is_said_in_degrees = normalise_name(table.source.units.get(RA.key, "")).startswith("deg")
    is_in_hours = quantity is RA and not is_said_in_degrees
    values = np.array([_parse_sexagesimal(text, is_in_hours) for text in texts])
    low, high = quantity.possible
    is_wrong = ~((values >= low) & (values <= high)) & (np.array(texts) != "")
    leading_unit = "hours" if is_in_hours else "degrees"
    table.skip_cells(is_wrong, column, f"in {leading_unit}, minutes and seconds", table.warn)
    values[is_wrong] = np.nan
    table.record(column, f"in {leading_unit}, minutes and seconds: {format_range(values)} in deg")
    return values


def _parse_sexagesimal(text: str, is_in_hours: bool) -> float:
    """Convert a sexagesimal angle to degrees; NaN if the text is not one.

    `is_in_hours` says that the first number is in hours, unless the text marks it as degrees.
    """
    if not (match := _SEXAGESIMAL.fullmatch(text)):
        return np.nan
    sign, whole, mark, minutes, seconds = match.groups("0")
    if float(minutes) >= 60 or float(seconds) > 60:
        return np.nan
    angle = int(whole) + float(minutes) / 60 + float(seconds) / 3600
    if mark == "h" or (is_in_hours and mark not in "d°"):
        angle *= 15  # degrees in an hour
    return -angle if sign.strip("+") else angle


def _coordinate_texts(table: Table, quantity: Quantity) -> tuple[TableColumn, list[str]] | None:
    """Find a coordinate that is split over CDS columns, or that shares a column with the other one.

    Returns its first column and its sexagesimal text in each row, or None if there is neither.
    """
    headings = table.cells.headings
    if set(_CDS_PARTS[quantity]) <= set(headings):
        indices = [headings.index(name) for name in _CDS_PARTS[quantity]]
        rows = zip(*map(table.cells.column, indices), strict=True)
        return TableColumn(quantity, indices[0]), [" ".join(row).strip(" +") for row in rows]
    for column in table.find_all(_BOTH_COORDINATES)[:1]:
        # The declination begins at its sign.
        pairs = [re.split(r"\s*(?=[-+−–])", text, maxsplit=1) for text in table.texts(column)]
        texts = [pair[quantity is DEC] if len(pair) == 2 else "" for pair in pairs]
        if any(map(_SEXAGESIMAL.fullmatch, texts)):
            return TableColumn(quantity, column.place), texts
    return None
