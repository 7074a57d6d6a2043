"""The one way to open a table and find its columns. It gathers all of a file's problems."""

import copy
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import WARNING, InputError, abridge, counted, suggest
from depthsearch.io.tables.advice import Outcome, Problem, RefusalError, Remedy, Trials, offering
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.cells import HOW_TO_CALCULATE, UNCALCULATED, Cells
from depthsearch.io.tables.columns import Heading, Quantity, read_heading
from depthsearch.io.tables.formats import Layout, Request, read_cells
from depthsearch.io.tables.numbers import (
    could_be_thousands,
    floats,
    parsed,
    shows_decimal_commas,
    span,
    tidied,
)
from depthsearch.io.tables.units import squash
from depthsearch.numerics.units import Bools, Floats

MAX_TABLE_ROWS = 500_000
READ = "Read "
"""How each note that says what was read begins."""
_MOST_OFFERED = 12
_MOST_RAGGED = 0.1  # of a catalogue's rows; with more, its layout has not been understood
Value = TypeVar("Value")


class Column(NamedTuple):
    quantity: Quantity
    place: int


@until_changed
def _cells(
    source: Source,
    quantities: tuple[Quantity, ...],
    max_rows: int,
    layouts: tuple[Layout, ...],
    nesting: tuple[str, ...],
) -> Cells:
    named = {squash(name) for name in source.columns.values() if not name.isdigit()}

    @cache  # a cell may be asked about both to choose a sheet and to find its headings
    def is_known(heading: str) -> bool:
        return squash(heading) in named or any(q.names_it(heading) for q in quantities)

    return read_cells(Path(source.path), Request(is_known, max_rows, nesting), layouts)


class Table:
    """A file's cells, with what the configuration says about them."""

    def __init__(self, source: Source, cells: Cells, is_catalog: bool = False) -> None:
        self.source = source
        self.cells = cells
        self.name = Path(source.path).name
        self.is_catalog = is_catalog
        """Whether its rows stand alone, so that a bad one need not spoil the rest."""
        self.notes = [f"{READ}{self.name}: {cells.format}, {counted(len(self), 'row')}"]
        self._tidied = cache(lambda place: tidied(cells.column(place)))
        self._parsed = cache(lambda place: parsed(self._tidied(place)))  # trials share these two
        self._start_reading()

    def _start_reading(self) -> None:
        self.problems: list[Problem] = []
        self.waived: list[Problem] = []
        """Those that were only warned of, since it could do without their columns."""
        self.conventions: dict[str, tuple[str, str]] = {}
        """For a file from a known program: a quantity's unit there, and the program's name."""
        self.claimed: dict[int, str] = {}
        """The columns that only one quantity may take, by place, with its key."""
        self.used: set[int] = set()
        self.is_dropped = np.zeros(len(self), dtype=bool)
        self._doubted: set[str] = set()
        self._texts: dict[int, list[str]] = {}
        self._trials: Trials | None = None

    @classmethod
    def open(
        cls,
        source: Source,
        quantities: Sequence[Quantity],
        max_rows: int = MAX_TABLE_ROWS,
        layouts: Sequence[Layout] = (),
        nesting: tuple[str, ...] = (),
        is_catalog: bool = False,
    ) -> "Table":
        """``layouts`` are the caller's own kinds of text, which are tried before the usual ones.

        ``nesting`` is as in `Request`.
        """
        cells = _cells(source, tuple(quantities), max_rows, tuple(layouts), nesting)
        table = cls(source, cells, is_catalog)
        if ragged := cells.ragged:
            if not is_catalog or len(ragged) > max(_MOST_RAGGED * len(table), 1):
                raise InputError(f"{source.path}: {ragged[0]}")
            table.warn(f"{abridge(ragged, 3)}. Such a row is left out.")
        keys = list(dict.fromkeys(quantity.key for quantity in quantities))
        for key in sorted({*source.columns, *source.units}.difference(keys)):
            hint = suggest(key, keys) or f" They are {', '.join(keys)}."
            table.problem(f"'{key}' is not a quantity of this kind of file.{hint}")
        table.stop_if_wrong()
        if cells.is_legacy and not all(cell.isascii() for cell in table._every_cell()):
            table.note("it is not UTF-8, so its accents are read as Windows-1252.")
        for note in cells.notes:
            table.note(note)
        return table

    def read_by(self, reader: Callable[["Table"], Value]) -> Value:
        """What a reader makes of the table. It is run again to try any advice."""
        self._trials = Trials(self.source, partial(self._trial, reader), len(self))
        return reader(self)

    def _trial(self, reader: Callable[["Table"], object], source: Source) -> Outcome:
        trial = copy.copy(self)
        trial.source = source
        trial.notes = self.notes[:1]
        trial._start_reading()
        try:
            reader(trial)
        except RefusalError as refusal:
            return Outcome(refusal.problems if refusal.path == source.path else [], trial._doubted)
        except InputError as error:
            return Outcome([Problem(str(error))], trial._doubted)
        return Outcome([], trial._doubted)

    def __len__(self) -> int:
        return len(self.cells.lines)

    def has(self, *headings: str) -> bool:
        return set(map(squash, headings)) <= set(map(squash, self.cells.headings))

    def where(self, row: int | np.integer) -> str:
        return f"{'line' if self.cells.delimiter else 'row'} {self.cells.lines[int(row)]}"

    # What the user is told.

    def problem(self, problem: str | Problem, row: int | None = None) -> None:
        if isinstance(problem, str):
            problem = Problem(problem if row is None else f"{self.where(row)}: {problem}")
        if problem.text not in (each.text for each in self.problems):
            self.problems.append(problem)

    def stop_if_wrong(self) -> None:
        """Raise one error with every problem so far."""
        if not self.problems:
            return
        tried = [
            self._tried(problem, [other for other in self.problems if other is not problem])
            for problem in self.problems
        ]
        raise RefusalError(self.source.path, tried)

    def _tried(self, problem: Problem, others: Sequence[Problem] = ()) -> Problem:
        return self._trials.tried(problem, others) if self._trials else problem

    def note(self, message: str | Problem) -> None:
        text = message if isinstance(message, str) else self._tried(message)
        self.notes.append(f"{self.name}: {text}")

    def warn(self, message: str | Problem) -> None:
        self.note(message)
        self.notes[-1] = WARNING + self.notes[-1]

    def doubt(self, keys: Sequence[str], message: str | Problem) -> None:
        """Warn that some quantities are not to be believed. No advice may lead here."""
        self._doubted.update(keys)
        self.warn(message)

    def record(self, column: Column, what: str) -> None:
        """Say what was read from a column."""
        self.used.add(column.place)
        line = f"{column.quantity.key} from column '{self.heading(column)}', {what}"
        self.notes.append(f"{READ}{self.name}: {line}")

    # Columns.

    def heading(self, column: Column) -> str:
        return self.cells.headings[column.place]

    def about(self, column: Column) -> Heading:
        return read_heading(self.heading(column), column.quantity, is_chosen=True)

    def naming(self, column: Column) -> Remedy:
        """The line of a configuration that chooses a column."""
        heading = self.heading(column)
        is_unique = self.cells.headings.count(heading) == 1
        name = heading if is_unique else str(column.place + 1)
        return Remedy("columns", column.quantity.key, name)

    def find_all(self, quantity: Quantity) -> list[Column]:
        """The column that the configuration names, or else all with a usual name, best first."""
        headings = self.cells.headings
        if (name := self.source.columns.get(quantity.key)) is not None:
            places = [p for p, heading in enumerate(headings) if heading == name]
            places = places or [p for p, h in enumerate(headings) if squash(h) == squash(name)]
            if not places and name.isdigit() and 0 < int(name) <= len(headings):
                places = [int(name) - 1]
            if not places:
                hint = suggest(name, headings) or f" It has {abridge(headings, 12)}."
                self.problem(f"there is no column '{name}'.{hint}")
            return [Column(quantity, place) for place in places]
        free = [at for at in self.free_places() if self.claimed.get(at) in (None, quantity.key)]
        ranks = [(read_heading(headings[place], quantity).rank, place) for place in free]
        usual = sorted((rank, place) for rank, place in ranks if rank is not None)
        return [Column(quantity, place) for _, place in usual]

    def free_places(self) -> list[int]:
        """Those of the columns that the configuration does not name."""
        taken = set(map(squash, self.source.columns.values()))
        headings = enumerate(self.cells.headings)
        return [at for at, heading in headings if not {squash(heading), str(at + 1)} & taken]

    def choose(self, columns: list[Column]) -> Column | None:
        """The best of some columns, with a note on the others. Equally good ones are a problem."""
        if len(columns) < 2:
            return columns[0] if columns else None
        best, *others = columns
        if self.about(best) == self.about(others[0]):
            self.ask_which([c for c in columns if self.about(c).rank == self.about(best).rank])
            return None
        passed = abridge(f"'{self.heading(column)}'" for column in others)
        self.note(f"{best.quantity.key} is taken from '{self.heading(best)}', and not {passed}.")
        return best

    def ask_which(self, columns: list[Column]) -> None:
        key = columns[0].quantity.key
        by_name = {self.naming(column).value: column for column in columns[:_MOST_OFFERED]}

        def line(remedy: Remedy) -> str:
            values = self.any_numbers(by_name[remedy.value])
            extent = f" ({span(values)})" if np.isfinite(values).any() else ""
            return f"\n    {remedy}{extent}"

        def choices(working: Sequence[Remedy]) -> str:
            if not working:
                return f" Name one as {key} under `columns`."
            return " Choose one:" + "".join(map(line, working))

        text = f"{key} could be any of {abridge(map(self.heading, columns))}."
        self.problem(Problem(text, tuple(map(self.naming, by_name.values())), choices))

    def find(self, quantity: Quantity) -> Column | None:
        return self.choose(self.find_all(quantity))

    def require(self, quantity: Quantity, why: str = "", *ways_round: Remedy) -> Column | None:
        if not self.find_all(quantity) and quantity.key not in self.source.columns:
            self.lacks(quantity, why, *ways_round)
        return self.find(quantity)

    def lacks(self, quantity: Quantity, why: str = "", *ways_round: Remedy) -> None:
        """``why`` ends the message. ``ways_round`` are keys that might make the column needless."""
        text = (
            f"no column for {quantity.key} among {abridge(self.cells.headings, 12)}. If one of "
            f"them holds it, name that as {quantity.key} under `columns`; else add one{why}."
        )
        likely = [
            self.naming(Column(quantity, place))
            for place in self.free_places()
            if quantity.is_hinted_by(self.cells.headings[place])
        ]

        def advice(working: Sequence[Remedy]) -> str:
            columns = [remedy for remedy in working if remedy.part]
            keys = [remedy for remedy in working if not remedy.part]
            return offering(" It reads with")(columns) + offering(" Or do without it:")(keys)

        self.problem(Problem(text, (*likely, *ways_round), advice))

    # Cells.

    def texts(self, column: Column) -> list[str]:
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

    def texts_as_they_are(self, column: Column) -> list[str]:
        """For a column that it can do without, in which nothing is a fault."""
        return ["" if text == UNCALCULATED else text for text in self._tidied(column.place)]

    def blank(self, column: Column, rows: Bools) -> None:
        """Take some of a column's cells to be empty from now on."""
        self._texts[column.place] = texts = list(self.texts(column))
        for row in np.flatnonzero(rows):
            texts[row] = ""

    def any_numbers(self, column: Column) -> Floats:
        """Cells as numbers, or NaN where they are not, without finding fault."""
        return floats(self._texts.get(column.place) or self._tidied(column.place))

    def numbers(self, column: Column, gaps: bool | Bools = False) -> Floats:
        """Cells as numbers. An empty cell is NaN, and a problem unless there may be ``gaps``."""
        self.used.add(column.place)
        cells = self.texts(column)
        self._refuse_unclear_marks(column)
        is_as_written = cells is self._tidied(column.place)
        values, is_empty = self._parsed(column.place) if is_as_written else parsed(cells)
        is_wrong = ~np.isfinite(values) & ~(is_empty & gaps)
        self.skip_cells(is_wrong, column, "a finite number", self.warn)
        return np.where(np.isfinite(values), values, np.nan)

    def _refuse_unclear_marks(self, column: Column) -> None:
        cells = self.texts(column)
        whole = "".join(cells)
        if "," in whole:
            is_decimal = "." not in whole and (self.cells.delimiter == ";" or self._comma_decimals)
            if not is_decimal:
                self.refuse(
                    np.array(["," in cell for cell in cells]),
                    column,
                    "clear: a comma could mark decimals or thousands. Use a point, and no grouping",
                )
        elif self.cells.delimiter not in ("", ","):
            grouped = could_be_thousands(cells)
            if grouped.any() and self._comma_decimals:
                self.refuse(grouped, column, "clear: other columns mark decimals with a comma")

    def _every_cell(self) -> list[str]:
        return [cell for at in range(len(self.cells.headings)) for cell in self.cells.column(at)]

    @cached_property
    def _comma_decimals(self) -> bool:
        return shows_decimal_commas(self._every_cell())

    # Wrong cells. In a catalogue, a bad row is not a bad file.

    def refuse(self, wrong: Bools, column: Column, expected: str) -> None:
        """Make a problem of the first wrong cell, if there is one."""
        if wrong.any():
            self.problem(self.fault(wrong, column, expected))

    def fault(self, wrong: Bools, column: Column, expected: str) -> str:
        row = int(np.argmax(wrong))
        cell = self.cells.column(column.place)[row]
        others = f" ({wrong.sum() - 1:,} more like it)" if wrong.sum() > 1 else ""
        heading = self.heading(column)
        return f"{self.where(row)}: '{cell}' in column '{heading}'{others} is not {expected}"

    def can_spare(self, wrong: Bools) -> bool:
        """Whether it can do without some rows. If most are wrong, the fault is the column's."""
        return self.is_catalog and 2 * int(wrong.sum()) <= len(self)

    def skip_cells(
        self, wrong: Bools, column: Column, expected: str, tell: Callable[[str], None]
    ) -> None:
        """Take a catalogue's wrong cells as empty. Any other table is refused."""
        if not self.can_spare(wrong):
            self.refuse(wrong, column, expected)
        elif wrong.any():
            tell(f"{self.fault(wrong, column, expected)}, and counts as empty.")
            self.blank(column, wrong)

    def drop_rows(self, wrong: Bools, column: Column, expected: str) -> None:
        """Leave out a catalogue's rows that cannot do without a wrong cell."""
        wrong = wrong & ~self.is_dropped
        if not self.can_spare(wrong | self.is_dropped):
            self.refuse(wrong, column, expected)
        elif wrong.any():
            rows = counted(int(wrong.sum()), "row is", "rows are")
            self.warn(f"{self.fault(wrong, column, expected)}, so {rows} left out.")
            self.is_dropped |= wrong
