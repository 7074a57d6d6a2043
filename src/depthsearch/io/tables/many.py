"""Many files that are read alike: a folder as one table, and their notes as those of one file."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.cells import too_many_rows
from depthsearch.io.tables.numbers import span
from depthsearch.io.tables.table import READ, Table
from depthsearch.scenarios.files import files_in

_NUMBER = r"-?\d[\d.]*(?:e[-+]\d+)?"
_ONLY_VALUE = rf"(?:(?<=\): )|(?<=which is ))({_NUMBER})"
_VARYING = re.compile(rf"({_NUMBER}) to ({_NUMBER})|([\d,]+) rows?\b|{_ONLY_VALUE}")


class Folder(Table):
    """The files of a folder, one after another. They must have the same headings."""

    def __init__(self, source: Source, read: Callable[[Source], Table], max_rows: int) -> None:
        if not (paths := files_in(source.path)):
            raise InputError(f"{source.path}: this folder has no files")
        tables, rows = list[Table](), 0
        for path in paths:
            tables.append(table := read(source.model_copy(update={"path": path})))
            first, rows = tables[0].cells, rows + len(table)
            if (table.cells.headings, table.cells.units) != (first.headings, first.units):
                raise InputError(
                    f"{path}: its columns are not those of {tables[0].name}. A folder's files are "
                    "one table, so move out any that do not belong."
                )
            try:
                too_many_rows(rows, max_rows)
            except InputError as error:
                raise InputError(f"{source.path}: {error}") from None
        self._files = [table.name for table in tables for _ in range(len(table))]
        cells = first._replace(
            column=cache(lambda at: [cell for each in tables for cell in each.cells.column(at)]),
            lines=[line for each in tables for line in each.cells.lines],
            format=f"{counted(len(tables), 'file')} of {first.format}",
        )
        super().__init__(source, cells)

    def where(self, row: int | np.integer) -> str:
        return f"{super().where(row)} of {self._files[int(row)]}"


def merged_notes(name: str, by_file: Iterable[tuple[str, list[str]]]) -> list[str]:
    """The notes of some files, with one entry under ``name`` for all that were read alike."""
    readings = dict[str, list[tuple[str, str]]]()
    others = dict[str, list[str]]()
    for path, notes in by_file:
        file = Path(path).name
        for note in notes:
            if note.startswith(f"{READ}{file}: "):
                fact = note.removeprefix(f"{READ}{file}: ")
                readings.setdefault(_VARYING.sub("", fact), []).append((file, fact))
            else:
                kind = re.sub(_NUMBER, "", note.replace(file, ""))
                others.setdefault(kind, []).append(note)
    merged = []
    for alike in readings.values():
        files, facts = zip(*alike, strict=True)
        merged.append(f"{READ}{name}: {_spanning(facts)}, in {counted(len(files), 'file')}")
    for first, *rest in others.values():
        more = f" ({counted(len(rest), 'more note is', 'more notes are')} like it.)" if rest else ""
        merged.append(first + more)
    return merged


def _spanning(facts: tuple[str, ...]) -> str:
    """Facts that differ only in their ranges and counts of rows, with the range of them all."""
    places = zip(*map(_VARYING.findall, facts), strict=True)

    def widest(match: re.Match[str]) -> str:
        numbers = [float(n.replace(",", "")) for each in next(places) for n in each if n]
        if not match[3]:
            return span(np.array(numbers))
        most = counted(int(max(numbers)), "row")
        return most if min(numbers) == max(numbers) else f"{int(min(numbers)):,} to {most}"

    return _VARYING.sub(widest, facts[0])
