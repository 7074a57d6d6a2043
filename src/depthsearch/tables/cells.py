"""A table as text, whatever format it came in."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from depthsearch.errors import InputError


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


def too_many_rows(rows: int, most: int) -> None:
    if rows > most:
        raise InputError(f"it has more than the limit of {most:,} rows")
