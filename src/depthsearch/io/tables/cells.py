"""A table as text, whatever format it came in."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from depthsearch.errors import InputError

UNCALCULATED = "(formula)"
"""Stands in a workbook's cell whose formula has no stored value."""
HOW_TO_CALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."
SPARE_ROWS = 200
"""Room for titles and headings, where rows are counted before the table has been found."""


class NoTableError(InputError):
    """There are no rows here, though another part of the file may have some."""


class Cells(NamedTuple):
    headings: list[str]
    units: list[str]
    """What the file says of each column's unit, apart from its heading."""
    column: Callable[[int], list[str]]
    lines: Sequence[int]
    """Where each row stands in the file."""
    format: str = ""
    delimiter: str = ""
    is_legacy: bool = False
    """Whether some of its text was not Unicode, and was taken as Windows-1252."""
    notes: tuple[str, ...] = ()
    """What the user should know about how it was read."""
    comments: tuple[str, ...] = ()
    """Those between its headings and its first row."""
    ragged: tuple[str, ...] = ()
    """What is wrong with each line that does not fit the headings, and was left out."""


def row_numbers(count: int) -> range:
    return range(1, count + 1)


def too_many_rows(rows: int, most: int) -> None:
    if rows > most:
        raise InputError(f"it has more than the limit of {most:,} rows")


def too_many_bytes(size: int, most: int) -> None:
    if size > most:
        raise InputError(f"its data take over {most:,} bytes, which is the limit for its format")
