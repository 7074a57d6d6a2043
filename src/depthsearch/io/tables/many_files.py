"""Read many similar files as one.

`FolderTable` makes one table of a folder's files, and `merge_file_notes` merges their notes.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.cell_values import format_range
from depthsearch.io.tables.cells import check_row_limit
from depthsearch.io.tables.table import Table
from depthsearch.notes import Level, Note, reading
from depthsearch.scenarios.files import files_in

_NUMBER = r"-?\d[\d.]*(?:e[-+]\d+)?"
"""Pattern for a number as notes print it."""
_ONLY_VALUE = rf"(?:(?<=\): )|(?<=which is ))({_NUMBER})"
"""Pattern for a single value that stands in place of a range."""
_VARYING = re.compile(rf"({_NUMBER}) to ({_NUMBER})|([\d,]+) rows?\b|{_ONLY_VALUE}")
"""Matches what may differ between files that were read alike: a range, a count of rows or a single
value.
"""


class FolderTable(Table):
    """The files of a folder, one after another, as one table.

    The files must all have the same headings and units.
    """

    def __init__(self, source: Source, read: Callable[[Source], Table], max_rows: int) -> None:
        """Open each file of the folder ``source.path`` with ``read``.

        Together the files may have at most ``max_rows`` rows.
        """
        if not (paths := files_in(source.path)):
            raise InputError(f"{source.path}: this folder has no files")
        tables, row_count = list[Table](), 0
        for path in paths:
            tables.append(table := read(source.model_copy(update={"path": path})))
            first, row_count = tables[0].cells, row_count + len(table)
            if (table.cells.headings, table.cells.units) != (first.headings, first.units):
                raise InputError(
                    f"{path}: its columns are not those of {tables[0].name}. A folder's files are "
                    "one table, so move out any that do not belong."
                )
            try:
                check_row_limit(row_count, max_rows)
            except InputError as error:
                raise InputError(f"{source.path}: {error}") from None
        self._files = [table.name for table in tables for _ in range(len(table))]
        cells = first._replace(
            column=cache(
                lambda index: [cell for table in tables for cell in table.cells.column(index)]
            ),
            lines=[line for table in tables for line in table.cells.lines],
            format=f"{counted(len(tables), 'file')} of {first.format}",
        )
        super().__init__(source, cells)

    def where(self, row: int | np.integer) -> str:
        """Describe where a row is, as in "line 12 of a.txt"."""
        return f"{super().where(row)} of {self._files[int(row)]}"


def merge_file_notes(name: str, notes_by_path: Iterable[tuple[str, list[Note]]]) -> list[Note]:
    """Merge the notes of many files, so that notes which differ only in their numbers appear once.

    The merged notes on what was read are given under ``name``.
    """
    readings = dict[str, list[tuple[str, str]]]()
    others = dict[tuple[str, str], list[Note]]()
    for path, notes in notes_by_path:
        file = Path(path).name
        for note in notes:
            if note.level is Level.READING and note.file == file:
                fact = note.fact
                readings.setdefault(_VARYING.sub("", fact), []).append((file, fact))
            else:
                similarity = (note.code, re.sub(_NUMBER, "", note.text.replace(file, "")))
                others.setdefault(similarity, []).append(note)
    merged = []
    for alike in readings.values():
        files, facts = zip(*alike, strict=True)
        merged.append(reading(name, f"{_merge_ranges(facts)}, in {counted(len(files), 'file')}"))
    for first, *rest in others.values():
        more = f" ({counted(len(rest), 'more note is', 'more notes are')} like it.)" if rest else ""
        merged.append(first.with_text(first.text + more) if rest else first)
    return merged


def _merge_ranges(facts: tuple[str, ...]) -> str:
    """Merge the texts of notes that differ only in their ranges and counts of rows.

    Returns one text, whose ranges cover those of all the ``facts``.
    """
    matches_by_position = zip(*map(_VARYING.findall, facts), strict=True)

    def widest(match: re.Match[str]) -> str:
        """Return the range that covers this match and its counterparts in the other facts."""
        numbers = [
            float(number.replace(",", ""))
            for groups in next(matches_by_position)
            for number in groups
            if number
        ]
        if not match[3]:
            return format_range(np.array(numbers))
        most_rows = counted(int(max(numbers)), "row")
        return (
            most_rows if min(numbers) == max(numbers) else f"{int(min(numbers)):,} to {most_rows}"
        )

    return _VARYING.sub(widest, facts[0])
