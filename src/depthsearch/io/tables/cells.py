"""A table as text, whatever format it came in, and the choice among the tables of one file."""

from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse
from typing import NamedTuple

from depthsearch.errors import InputError, abridge
from depthsearch.io.tables.cell_values import NUMBER
from depthsearch.notes import Note, remark

UNCALCULATED = "(formula)"
"""Placeholder for a workbook's cell whose formula has no stored value."""
HOW_TO_CALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."
"""Advice for a workbook whose formulas have no stored values."""
SPARE_ROWS = 200
"""Rows allowed for titles and headings, when rows are counted before the table has been found."""
MAX_PACKED_BYTES = 40_000_000
"""Size limit for the formats that must be parsed whole before their rows can be counted."""


class NoTableError(InputError):
    """A text, sheet or other section of a file has no rows. Another section may have some."""


class Cells(NamedTuple):
    """The headings, units and cells of one table, all as text."""

    headings: list[str]
    """The heading of each column. Columns without headings are called 1, 2, 3 and so on."""
    units: list[str]
    """The unit that the file states for each column apart from its heading; empty if
    there is none.
    """
    column: Callable[[int], list[str]]
    """Returns the cells of the column with a given index."""
    lines: Sequence[int]
    """The line or row number of each row in the file, for messages."""
    format: str = ""
    """The name of the file's format, as the user is told it."""
    delimiter: str = ""
    """The character between cells; empty unless the table was parsed as delimited text."""
    is_legacy: bool = False
    """Whether some of the file's text was not Unicode, and was read as Windows-1252."""
    notes: tuple[Note, ...] = ()
    """What the user should know about how the table was read. The file's name is added later."""
    comments: tuple[str, ...] = ()
    """The lines between the headings and the first row of data."""
    ragged: tuple[str, ...] = ()
    """A description of each line that was left out because it does not fit the headings."""


def row_numbers(count: int) -> range:
    """Return the numbers from 1 to ``count``."""
    return range(1, count + 1)


def check_row_limit(row_count: int, max_rows: int) -> None:
    """Raise an InputError if a table has more than ``max_rows`` rows."""
    if row_count > max_rows:
        raise InputError(f"it has more than the limit of {max_rows:,} rows")


def check_byte_limit(size: int, max_bytes: int) -> None:
    """Raise an InputError if ``size``, in bytes, is over ``max_bytes``."""
    if size > max_bytes:
        raise InputError(
            f"its data take over {max_bytes:,} bytes, which is the limit for its format"
        )


class TableRequest(NamedTuple):
    """What the caller is looking for in a file."""

    is_known: Callable[[str], bool]
    """Tells whether a text is one of the headings that the caller is looking for."""
    max_rows: int
    """The most rows that the table may have."""
    nesting: tuple[str, ...] = ()
    """A heading for each level of keys, if similar tables nested in a JSON file are to
    be joined.
    """

    def count_known(self, headings: Iterable[str]) -> int:
        """Count the distinct headings, other than numbers, that the caller is looking for."""
        words = filterfalse(NUMBER.fullmatch, set(headings))
        return sum(map(self.is_known, words))


class CandidateTable(NamedTuple):
    """One of a file's tables, such as a sheet or a FITS extension, whose rows are not yet read."""

    name: str
    """What a message calls the table, such as "sheet 'Stars'"."""
    known_headings: int
    """How many of the table's headings the caller is looking for."""
    read: Callable[[], Cells]
    """Reads the table's cells."""
    is_hidden: bool = False
    """Whether the table is on a hidden sheet."""

    @property
    def rank(self) -> tuple[bool, int]:
        """Sort key that puts visible tables first, and then those with the most known headings."""
        return self.is_hidden, -self.known_headings


def read_best_table(
    candidates: Sequence[CandidateTable], format_name: str, is_ordered: bool = True
) -> Cells:
    """Read the candidate table that has the most known headings.

    A hidden table is read only if no visible one has rows. Of equally good candidates the first is
    read if the format ``is_ordered``, and otherwise the file is refused.
    """
    ranked = sorted(candidates, key=lambda candidate: candidate.rank)
    errors = []
    for index, candidate in enumerate(ranked):
        try:
            cells = candidate.read()
            if not cells.lines:
                raise NoTableError("it has no rows")
        except NoTableError as error:
            errors.append(error)
            continue
        rivals = [other.name for other in ranked[index + 1 :] if other.rank == candidate.rank]
        if rivals and not is_ordered:
            raise InputError(
                f"the table could be any of {abridge([candidate.name, *rivals])}. Save the one "
                "that you want as a file of its own."
            )
        return cells._replace(
            format=f"{format_name}, {candidate.name}" if len(candidates) > 1 else "",
            notes=(*cells.notes, *_notes_on_choice(candidate, rivals)),
        )
    raise errors[0] if errors else NoTableError("it holds no table")


def _notes_on_choice(chosen: CandidateTable, rivals: list[str]) -> list[Note]:
    """Return notes on why a table was chosen.

    ``rivals`` are the names of the equally good tables.
    """
    notes = []
    if chosen.is_hidden:
        text = f"the hidden {chosen.name} is read, since no visible one has a table."
        notes.append(remark("hidden_table_read", text))
    if rivals:
        text = (
            f"{chosen.name} is read, and not {abridge(rivals)}, whose headings fit as well. "
            "To use another, save it as a file of its own."
        )
        notes.append(remark("first_of_equal_tables_read", text))
    return notes
