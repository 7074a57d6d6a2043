"""Open a table, find its columns, and gather all of its problems and notes.

Every reader of a user's table starts with `Table.open`. A file is parsed once, however many
scenarios use it, and again if it changes.
"""

import copy
from collections.abc import Callable, Hashable, Sequence
from functools import cache, cached_property, lru_cache, partial, wraps
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.config.values import Source
from depthsearch.errors import InputError, abridge, counted, suggest, with_tables_named
from depthsearch.io.tables.advice import (
    Problem,
    RefusalError,
    Remedy,
    TrialOutcome,
    Trials,
    offer_remedies,
)
from depthsearch.io.tables.cell_values import (
    could_be_thousands,
    format_range,
    parse_floats,
    parse_numbers,
    shows_decimal_commas,
    tidy_cells,
)
from depthsearch.io.tables.cells import HOW_TO_CALCULATE, UNCALCULATED, Cells, TableRequest
from depthsearch.io.tables.columns import Heading, Quantity, read_heading
from depthsearch.io.tables.formats.detect import TextLayout, read_cells
from depthsearch.notes import Note, reading, remark, warning
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scenarios.files import files_within

Reader = TypeVar("Reader", bound=Callable[..., Any])
"""Any function that reads a file."""
MAX_TABLE_ROWS = 500_000
"""The most rows that a table may have, unless its reader sets another limit."""
_MAX_COLUMNS_OFFERED = 12
"""The most columns to suggest when several could hold a quantity."""
_MAX_RAGGED_FRACTION = 0.1
"""Fraction of a catalogue's rows that may not fit the headings. With more, its layout is not
understood.
"""
Value = TypeVar("Value")
"""Whatever a reader makes of a table."""


def cache_until_changed(reader: Reader, size: int = 64) -> Reader:
    """Cache up to ``size`` results of a reader, until the file or folder that it reads changes.

    The reader's first argument must be a path, or have a ``path`` attribute.
    """

    @lru_cache(maxsize=size)
    def cached(_file_stamp: Hashable, *arguments: Hashable) -> Any:
        """Call the reader. The stamp only serves as part of the cache's key."""
        return reader(*arguments)

    @wraps(reader)
    def wrapper(source: Any, *arguments: Hashable) -> Any:
        """Stamp the source's files, and return the result for that stamp."""
        try:
            path = getattr(source, "path", source)
            stamp = tuple(map(_file_stamp, files_within(path) if Path(path).is_dir() else [path]))
        except (OSError, TypeError):  # there is no such file, or it is not a file at all
            stamp = None
        return cached(stamp, source, *arguments)

    return cast(Reader, wrapper)


def _file_stamp(path: str) -> Hashable:
    """Return a value that changes whenever a file is edited or replaced."""
    status = Path(path).stat()
    return path, status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size


class TableColumn(NamedTuple):
    """A column of an input table, with the quantity that it is taken to hold."""

    quantity: Quantity
    """What the column holds."""
    place: int
    """The column's index in the table, from 0."""


@cache_until_changed
def _read_source_cells(
    source: Source,
    quantities: tuple[Quantity, ...],
    max_rows: int,
    layouts: tuple[TextLayout, ...],
    nesting: tuple[str, ...],
) -> Cells:
    """Read the cells of a file, looking for the quantities' headings.

    The arguments are as in `Table.open`.
    """
    configured_headings = {
        normalise_name(name) for name in source.columns.values() if not name.isdigit()
    }

    @cache  # a cell may be asked about both to choose a sheet and to find its headings
    def is_known(heading: str) -> bool:
        """Whether the configuration names a heading, or a quantity is recognised by it."""
        return normalise_name(heading) in configured_headings or any(
            quantity.names_it(heading) for quantity in quantities
        )

    return read_cells(Path(source.path), TableRequest(is_known, max_rows, nesting), layouts)


class Table:
    """An input file's cells, with the `columns` and `units` that the configuration gives for them.

    Its methods find columns and parse cells. They record problems instead of raising them, so that
    `stop_if_wrong` can report all of them at once.
    """

    def __init__(self, source: Source, cells: Cells, is_catalog: bool = False) -> None:
        """Wrap cells that have been read already. To read a file, use `Table.open`."""
        self.source = source
        """The file's path, with the configuration's `columns` and `units` for it."""
        self.cells = cells
        """The table's headings, units and cells, as text."""
        name = with_tables_named(Path(source.path).name)
        is_labelled = source.label and name != Path(source.path).name
        self.name = f"{name} ({source.label})" if is_labelled else name
        """The file's name without its folder, as notes give it."""
        self.is_catalog = is_catalog
        """Whether the rows are independent, so that a bad row is dropped and the rest are kept."""
        self.notes: list[Note] = [
            reading(self.name, f"{cells.format}, {counted(len(self), 'row')}")
        ]
        """What the user should know about the file. The first note gives its format and size."""
        # The copies of the table on which advice is tried share these two caches.
        self._tidied = cache(lambda index: tidy_cells(cells.column(index)))
        self._parsed = cache(lambda index: parse_numbers(self._tidied(index)))
        self._reset()

    def _reset(self) -> None:
        """Forget everything that a reader has recorded, so that the table can be read again."""
        self.problems: list[Problem] = []
        """The problems found so far, which `stop_if_wrong` raises."""
        self.waived: list[Problem] = []
        """The problems that became warnings, because their columns are optional."""
        self.conventions: dict[str, tuple[str, str]] = {}
        """By quantity's key: the unit to assume if the file states none, and the reason to give for
        it.
        """
        self.claimed: dict[int, str] = {}
        """By column index: the key of the only quantity that may take that column."""
        self.used: set[int] = set()
        """The indices of the columns that have been read."""
        self.is_dropped = np.zeros(len(self), dtype=bool)
        """Mask of the rows that `drop_rows` has left out."""
        self.row_names: Sequence[str] = ()
        """What each row describes, such as a star, if the reader has found that."""
        self._doubted: set[str] = set()
        self._texts: dict[int, list[str]] = {}
        self._trials: Trials | None = None

    @classmethod
    def open(
        cls,
        source: Source,
        quantities: Sequence[Quantity],
        max_rows: int = MAX_TABLE_ROWS,
        layouts: Sequence[TextLayout] = (),
        nesting: tuple[str, ...] = (),
        is_catalog: bool = False,
    ) -> "Table":
        """Read the table in a file, and find it there by the headings of the ``quantities``.

        ``layouts`` are the caller's own kinds of text, which are tried before the usual ones.
        ``nesting`` gives a heading for each level of keys, if similar tables nested in JSON are to
        be joined. With ``is_catalog``, a few bad rows are dropped instead of refusing the file.
        """
        cells = _read_source_cells(source, tuple(quantities), max_rows, tuple(layouts), nesting)
        table = cls(source, cells, is_catalog)
        if ragged := cells.ragged:
            if not is_catalog or len(ragged) > max(_MAX_RAGGED_FRACTION * len(table), 1):
                raise InputError(f"{source.path}: {ragged[0]}")
            table.warn(f"{abridge(ragged, 3)}. Such a row is left out.", "ragged_rows")
        keys = list(dict.fromkeys(quantity.key for quantity in quantities))
        for key in sorted({*source.columns, *source.units}.difference(keys)):
            hint = suggest(key, keys) or f" They are {', '.join(keys)}."
            table.problem(f"'{key}' is not a quantity of this kind of file.{hint}")
        table.stop_if_wrong()
        if cells.is_legacy and not all(cell.isascii() for cell in table._all_cells()):
            table.note("it is not UTF-8, so its accents are read as Windows-1252.", "not_utf8")
        for note in cells.notes:
            table.add_file_note(note)
        return table

    def read_by(self, reader: Callable[["Table"], Value]) -> Value:
        """Return ``reader(table)``, with any advice tried before it is given.

        To try a piece of advice, the reader is run again on a copy of the table.
        """
        self._trials = Trials(self.source, partial(self._trial, reader), len(self))
        return reader(self)

    def _trial(self, reader: Callable[["Table"], object], source: Source) -> TrialOutcome:
        """Run a reader on a copy of the table, and return what was still wrong.

        The copy takes its `columns` and `units` from ``source``.
        """
        trial = copy.copy(self)
        trial.source = source
        trial.notes = self.notes[:1]
        trial._reset()
        try:
            reader(trial)
        except RefusalError as refusal:
            return TrialOutcome(
                refusal.problems if refusal.path == source.path else [], trial._doubted
            )
        except InputError as error:
            return TrialOutcome([Problem(str(error))], trial._doubted)
        return TrialOutcome([], trial._doubted)

    def __len__(self) -> int:
        """Return the number of rows."""
        return len(self.cells.lines)

    def has(self, *headings: str) -> bool:
        """Whether the table has all these headings, ignoring case and punctuation."""
        return set(map(normalise_name, headings)) <= set(map(normalise_name, self.cells.headings))

    def where(self, row: int | np.integer) -> str:
        """Describe where the row with this index is in the file, as in "line 12" or "row 3"."""
        if self.name != Path(self.source.path).name:  # a table from Python has no lines
            return f"row {int(row)} (counting from 0)"
        return f"{'line' if self.cells.delimiter else 'row'} {self.cells.lines[int(row)]}"

    # What the user is told.

    def problem(self, problem: str | Problem, row: int | None = None) -> None:
        """Record a reason to refuse the file, unless it is recorded already.

        If ``problem`` is text and the index of a ``row`` is given, the row's location comes first.
        """
        if isinstance(problem, str):
            problem = Problem(problem if row is None else f"{self.where(row)}: {problem}")
        if problem.text not in (earlier.text for earlier in self.problems):
            self.problems.append(problem)

    def stop_if_wrong(self) -> None:
        """Raise one RefusalError with every problem so far, if there are any."""
        if not self.problems:
            return
        tried = [
            self._try_remedies(problem, [other for other in self.problems if other is not problem])
            for problem in self.problems
        ]
        raise RefusalError(self.source.path, tried)

    def _try_remedies(self, problem: Problem, others: Sequence[Problem] = ()) -> Problem:
        """Return a problem with its working remedies filled in.

        Remedies can be tried only within `read_by`. Elsewhere the problem is returned unchanged.
        """
        return self._trials.tried(problem, others) if self._trials else problem

    def _note_text(self, message: str | Problem) -> str:
        """Return a message after the file's name. The remedies of a problem are tried first."""
        text = message if isinstance(message, str) else self._try_remedies(message)
        return f"{self.name}: {text}"

    def add_file_note(self, note: Note) -> None:
        """Add a note that was made without the file's name, putting that name before its text."""
        self.notes.append(note.with_text(self._note_text(note.text)))

    def note(self, message: str | Problem, code: str) -> None:
        """Add a remark about the file, which needs no action.

        ``code`` identifies the kind of remark.
        """
        self.notes.append(remark(code, self._note_text(message)))

    def warn(self, message: str | Problem, code: str) -> None:
        """Add a warning about the file. ``code`` identifies the kind of warning."""
        self.notes.append(warning(code, self._note_text(message)))

    def doubt(self, keys: Sequence[str], message: str | Problem, code: str) -> None:
        """Warn that the quantities with these keys look wrong.

        Advice on one of these quantities is not given if following it leads to this warning.
        """
        self._doubted.update(keys)
        self.warn(message, code)

    def record(self, column: TableColumn, description: str) -> None:
        """Mark a column as used, and add a note of what was read from it.

        The note names the quantity and the column, and ends in ``description``.
        """
        self.used.add(column.place)
        fact = f"{column.quantity.key} from column '{self.heading(column)}', {description}"
        self.notes.append(reading(self.name, fact))

    # Columns.

    def heading(self, column: TableColumn) -> str:
        """Return a column's heading, as the file writes it."""
        return self.cells.headings[column.place]

    def about(self, column: TableColumn) -> Heading:
        """Return what a column's heading says of its quantity: rank, unit and any logarithm."""
        return read_heading(self.heading(column), column.quantity, is_chosen=True)

    def naming(self, column: TableColumn) -> Remedy:
        """Return the `columns` entry that would choose a column.

        The entry gives the column's heading if that is unique, and otherwise its number from 1.
        """
        heading = self.heading(column)
        is_unique = self.cells.headings.count(heading) == 1
        name = heading if is_unique else str(column.place + 1)
        return Remedy("columns", column.quantity.key, name)

    def find_all(self, quantity: Quantity) -> list[TableColumn]:
        """Return the columns that could hold a quantity, best first.

        If the configuration names a column for the quantity, only that name counts. Otherwise every
        column with one of the quantity's usual headings does.
        """
        headings = self.cells.headings
        if (name := self.source.columns.get(quantity.key)) is not None:
            # Match the exact heading, then the normalised heading, then a column number.
            indices = [index for index, heading in enumerate(headings) if heading == name]
            indices = indices or [
                index
                for index, heading in enumerate(headings)
                if normalise_name(heading) == normalise_name(name)
            ]
            if not indices and name.isdigit() and 0 < int(name) <= len(headings):
                indices = [int(name) - 1]
            if not indices:
                hint = suggest(name, headings) or f" It has {abridge(headings, 12)}."
                self.problem(f"there is no column '{name}'.{hint}")
            return [TableColumn(quantity, index) for index in indices]
        available = [
            index for index in self.free_places() if self.claimed.get(index) in (None, quantity.key)
        ]
        ranks = [(read_heading(headings[index], quantity).rank, index) for index in available]
        usual = sorted((rank, index) for rank, index in ranks if rank is not None)
        return [TableColumn(quantity, index) for _, index in usual]

    def free_places(self) -> list[int]:
        """Return the indices of the columns that the configuration does not name."""
        taken = set(map(normalise_name, self.source.columns.values()))
        headings = enumerate(self.cells.headings)
        return [
            index
            for index, heading in headings
            if not {normalise_name(heading), str(index + 1)} & taken
        ]

    def choose(self, columns: list[TableColumn]) -> TableColumn | None:
        """Return the first of some ranked columns, with a note on the others.

        Returns None if there are no columns, or if the best two are equally good, which is a
        problem.
        """
        if len(columns) < 2:
            return columns[0] if columns else None
        best, *others = columns
        if self.about(best) == self.about(others[0]):
            self.ask_which(
                [column for column in columns if self.about(column).rank == self.about(best).rank]
            )
            return None
        passed_over = abridge(f"'{self.heading(column)}'" for column in others)
        text = f"{best.quantity.key} is taken from '{self.heading(best)}', and not {passed_over}."
        self.note(text, "column_chosen")
        return best

    def ask_which(self, columns: list[TableColumn]) -> None:
        """Record the problem that any of these columns could hold their quantity.

        The message asks the user to choose one.
        """
        key = columns[0].quantity.key
        columns_by_name = {
            self.naming(column).value: column for column in columns[:_MAX_COLUMNS_OFFERED]
        }

        def describe(remedy: Remedy) -> str:
            """Return one choice on a line of its own, with the range of the column's values."""
            values = self.any_numbers(columns_by_name[remedy.value])
            extent = f" ({format_range(values)})" if np.isfinite(values).any() else ""
            return f"\n    {remedy}{extent}"

        def choices(working: Sequence[Remedy]) -> str:
            """Return the advice that lists the columns with which the file reads."""
            if not working:
                return f" Name one as {key} under `columns`."
            return " Choose one:" + "".join(map(describe, working))

        text = f"{key} could be any of {abridge(map(self.heading, columns))}."
        self.problem(Problem(text, tuple(map(self.naming, columns_by_name.values())), choices))

    def find(self, quantity: Quantity) -> TableColumn | None:
        """Return the best column for a quantity, or None if there is no clear one."""
        return self.choose(self.find_all(quantity))

    def require(
        self, quantity: Quantity, why: str = "", *workarounds: Remedy
    ) -> TableColumn | None:
        """Return the best column for a quantity, or record a problem and return None.

        ``why`` and ``workarounds`` are as in `lacks`.
        """
        if not self.find_all(quantity) and quantity.key not in self.source.columns:
            self.lacks(quantity, why, *workarounds)
        return self.find(quantity)

    def lacks(self, quantity: Quantity, why: str = "", *workarounds: Remedy) -> None:
        """Record the problem that a quantity has no column, and suggest columns that might hold it.

        ``why`` ends the message. ``workarounds`` are keys that might make the column unnecessary.
        """
        text = (
            f"no column for {quantity.key} among {abridge(self.cells.headings, 12)}. If one of "
            f"them holds it, name that as {quantity.key} under `columns`; else add one{why}."
        )
        likely = [
            self.naming(TableColumn(quantity, index))
            for index in self.free_places()
            if quantity.is_hinted_by(self.cells.headings[index])
        ]

        def advice(working: Sequence[Remedy]) -> str:
            """Return advice that lists the columns that work, and then the keys that work."""
            columns = [remedy for remedy in working if remedy.part]
            keys = [remedy for remedy in working if not remedy.part]
            return offer_remedies(" It reads with")(columns) + offer_remedies(" Or do without it:")(
                keys
            )

        self.problem(Problem(text, (*likely, *workarounds), advice))

    # Cells.

    def texts(self, column: TableColumn) -> list[str]:
        """Return a column's cells as text, cleaned by `tidy_cells`.

        A formula with no stored value refuses the file at once.
        """
        if column.place not in self._texts:
            cells = self.cells.column(column.place)
            if UNCALCULATED in cells:
                self.problem(
                    f"the formula in column '{self.heading(column)}' has no stored value. "
                    f"{HOW_TO_CALCULATE}",
                    cells.index(UNCALCULATED),
                )
                self.stop_if_wrong()
            self._texts[column.place] = self._tidied(column.place)
        return self._texts[column.place]

    def texts_as_they_are(self, column: TableColumn) -> list[str]:
        """Return an optional column's cells as text, cleaned by `tidy_cells`.

        Unlike in `texts`, a formula with no stored value counts as empty, and is not a problem.
        """
        return ["" if text == UNCALCULATED else text for text in self._tidied(column.place)]

    def blank(self, column: TableColumn, rows: Bools) -> None:
        """Treat a column's cells as empty from now on, where the mask ``rows`` is true."""
        self._texts[column.place] = texts = list(self.texts(column))
        for row in np.flatnonzero(rows):
            texts[row] = ""

    def any_numbers(self, column: TableColumn) -> Floats:
        """Return a column's cells as numbers, or NaN where they are not. No problem is recorded."""
        return parse_floats(self._texts.get(column.place) or self._tidied(column.place))

    def numbers(self, column: TableColumn, gaps: bool | Bools = False) -> Floats:
        """Return a column's numbers in the file's own unit, with NaN for empty or invalid cells.

        ``gaps`` says whether cells may be empty, for all rows or as a mask. Other bad cells go to
        `skip_cells`.
        """
        self.used.add(column.place)
        cells = self.texts(column)
        self._refuse_ambiguous_separators(column)
        is_as_written = cells is self._tidied(column.place)
        values, is_empty = self._parsed(column.place) if is_as_written else parse_numbers(cells)
        is_wrong = ~np.isfinite(values) & ~(is_empty & gaps)
        self.skip_cells(is_wrong, column, "a finite number", self.warn)
        return np.where(np.isfinite(values), values, np.nan)

    def _refuse_ambiguous_separators(self, column: TableColumn) -> None:
        """Record a problem if a column's commas or points could mark decimals or thousands."""
        cells = self.texts(column)
        all_text = "".join(cells)
        if "," in all_text:
            is_decimal = "." not in all_text and (
                self.cells.delimiter == ";" or self._has_decimal_commas
            )
            if not is_decimal:
                self.refuse(
                    np.array(["," in cell for cell in cells]),
                    column,
                    "clear: a comma could mark decimals or thousands. Use a point, and no grouping",
                )
        elif self.cells.delimiter not in ("", ","):
            grouped = could_be_thousands(cells)
            if grouped.any() and self._has_decimal_commas:
                self.refuse(grouped, column, "clear: other columns mark decimals with a comma")

    def _all_cells(self) -> list[str]:
        """Return the text of every cell, column by column."""
        return [
            cell for index in range(len(self.cells.headings)) for cell in self.cells.column(index)
        ]

    @cached_property
    def _has_decimal_commas(self) -> bool:
        """Whether any cell of the table shows that commas mark decimals."""
        return shows_decimal_commas(self._all_cells())

    # Wrong cells. In a catalogue, a bad row is not a bad file.

    def refuse(self, is_wrong: Bools, column: TableColumn, expected: str) -> None:
        """Record a problem for the first cell in the mask ``is_wrong``, if there is one.

        ``expected`` says what the cell should be, such as "a finite number".
        """
        if is_wrong.any():
            self.problem(self.describe_wrong_cells(is_wrong, column, expected))

    def describe_wrong_cells(self, is_wrong: Bools, column: TableColumn, expected: str) -> str:
        """Describe the first cell in the mask ``is_wrong``, and say how many more there are.

        An example is "line 3: 'x' in column 'd' is not a number", where ``expected`` is "a number".
        """
        row = int(np.argmax(is_wrong))
        cell = self.cells.column(column.place)[row]
        others = f" ({is_wrong.sum() - 1:,} more like it)" if is_wrong.sum() > 1 else ""
        heading = self.heading(column)
        return f"{self.where(row)}: '{cell}' in column '{heading}'{others} is not {expected}"

    def can_spare(self, is_wrong: Bools) -> bool:
        """Whether the rows in the mask ``is_wrong`` can be left out.

        They can if the table is a catalogue, and at least half of its rows remain. If most rows are
        wrong, the fault is the column's.
        """
        return self.is_catalog and 2 * int(is_wrong.sum()) <= len(self)

    def skip_cells(
        self,
        is_wrong: Bools,
        column: TableColumn,
        expected: str,
        add_note: Callable[[str, str], None],
    ) -> None:
        """Treat a catalogue's cells in the mask ``is_wrong`` as empty.

        In any other table, or if most cells are wrong, a problem is recorded instead. ``expected``
        says what a cell should be. ``add_note`` is the table's `note` or `warn`.
        """
        if not self.can_spare(is_wrong):
            self.refuse(is_wrong, column, expected)
        elif is_wrong.any():
            fault = self.describe_wrong_cells(is_wrong, column, expected)
            names = abridge(filter(None, compress(self.row_names, is_wrong)))
            add_note(f"{fault}, and counts as empty{names and f' for {names}'}.", "cells_skipped")
            self.blank(column, is_wrong)

    def drop_rows(self, is_wrong: Bools, column: TableColumn, expected: str) -> None:
        """Leave out a catalogue's rows that have a wrong cell in an essential column, and warn.

        In any other table, or if most rows would go, record a problem. ``expected`` says what a
        cell should be.
        """
        is_wrong = is_wrong & ~self.is_dropped
        if not self.can_spare(is_wrong | self.is_dropped):
            self.refuse(is_wrong, column, expected)
        elif is_wrong.any():
            rows = counted(int(is_wrong.sum()), "row is", "rows are")
            self.warn(
                f"{self.describe_wrong_cells(is_wrong, column, expected)}, so {rows} left out.",
                "rows_dropped",
            )
            self.is_dropped |= is_wrong
            if is_wrong.mean() > _MAX_RAGGED_FRACTION:  # advice that loses so many rows is no help
                self._doubted.add(column.quantity.key)
