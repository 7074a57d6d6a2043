"""The one way to open a table and find its columns. It gathers all of a file's problems."""

import html
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.config.cautions import WARNING
from depthsearch.config.values import Source
from depthsearch.errors import InputError, abridge, counted, suggest
from depthsearch.kernels.units import Bools, Floats
from depthsearch.tables.cache import until_changed
from depthsearch.tables.cells import HOW_TO_CALCULATE, UNCALCULATED, Cells
from depthsearch.tables.columns import Heading, Quantity, read_heading
from depthsearch.tables.formats import Layout, Request, read_cells
from depthsearch.tables.units import squash

MAX_TABLE_ROWS = 500_000
READ = "Read "
"""How each note that says what was read begins."""
_MISSING = {"", "null", "nan", "na", "n/a", "#n/a", "none", "-", "--", "---", "—", "–", "...", "?"}
_MISSING |= {"~", "…", "<na>", "\\nodata"}
_MISSING |= {sign + nan for sign in ("", "+", "-", "−") for nan in ("nan", "nan(ind)", "1.#qnan")}
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_AS_PYTHON = str.maketrans({",": ".", "−": "-", "D": "e", "d": "e", "_": "?", "∞": "inf"})


class Column(NamedTuple):
    quantity: Quantity
    place: int


def setting(part: str, key: str, value: str) -> str:
    """A line for a file's mapping, such as `units: {contrast: dmag}`, that is valid YAML."""
    is_plain = re.fullmatch(r"(?!(?i:null|true|false|yes|no|on|off)$)[A-Za-z_]\w*|[1-9]\d*", value)
    quoted = json.dumps(value, ensure_ascii=False).replace("`", r"\u0060")
    return f"`{part}: {{{key}: {value if is_plain else quoted}}}`"


def span(values: Floats) -> str:
    known = values[np.isfinite(values)]
    if not known.size:
        return "all empty"
    least, most = f"{known.min():.4g}", f"{known.max():.4g}"
    return least if least == most else f"{least} to {most}"


def _tidied(cells: list[str]) -> list[str]:
    whole = "\0".join(cells)
    if not re.search(r"[\s<]", whole) and _MISSING.isdisjoint(whole.casefold().split("\0")):
        return cells  # as most columns are
    plain = (
        html.unescape(re.sub(r"<[^>]*>", "", cell)).strip('"') if "</a>" in cell else cell
        for cell in cells
    )
    return ["" if cell.casefold() in _MISSING else " ".join(cell.split()) for cell in plain]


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

    def __init__(self, source: Source, cells: Cells) -> None:
        self.source, self.cells, self.name = source, cells, Path(source.path).name
        self.problems: list[str] = []
        self.notes = [f"{READ}{self.name}: {cells.format}, {counted(len(self), 'row')}"]
        self.conventions: dict[str, tuple[str, str]] = {}
        """For a file from a known program: a quantity's unit there, and the program's name."""
        self._texts: dict[int, list[str]] = {}

    @classmethod
    def open(
        cls,
        source: Source,
        quantities: Sequence[Quantity],
        max_rows: int = MAX_TABLE_ROWS,
        layouts: Sequence[Layout] = (),
        nesting: tuple[str, ...] = (),
    ) -> "Table":
        """``layouts`` are the caller's own kinds of text, which are tried before the usual ones.

        ``nesting`` is as in `Request`.
        """
        table = cls(source, _cells(source, tuple(quantities), max_rows, tuple(layouts), nesting))
        keys = list(dict.fromkeys(quantity.key for quantity in quantities))
        for key in sorted({*source.columns, *source.units}.difference(keys)):
            hint = suggest(key, keys) or f" They are {', '.join(keys)}."
            table.problem(f"'{key}' is not a quantity of this kind of file.{hint}")
        table.stop_if_wrong()
        if table.cells.is_legacy and not all(cell.isascii() for cell in table._every_cell()):
            table.note("it is not UTF-8, so its accents are read as Windows-1252.")
        for note in table.cells.notes:
            table.note(note)
        return table

    def __len__(self) -> int:
        return len(self.cells.lines)

    def has(self, *headings: str) -> bool:
        return set(map(squash, headings)) <= set(map(squash, self.cells.headings))

    def where(self, row: int | np.integer) -> str:
        return f"{'line' if self.cells.delimiter else 'row'} {self.cells.lines[int(row)]}"

    def problem(self, message: str, row: int | None = None) -> None:
        self.problems.append(message if row is None else f"{self.where(row)}: {message}")

    def stop_if_wrong(self) -> None:
        """Raise one error with every problem so far."""
        problems = list(dict.fromkeys(self.problems))
        if not problems:
            return
        if len(problems) > 1:
            text = f": {len(problems)} problems." + "".join(f"\n- {each}" for each in problems)
        elif re.match(r"(line|row) \d", problems[0]):
            text = f", {problems[0]}"
        else:
            text = f": {problems[0]}"
        if re.search("`(columns|units)", text):
            text += "\nTo set `columns` or `units`, give the file as a mapping of them and `path`."
        raise InputError(self.source.path + text)

    def note(self, message: str) -> None:
        self.notes.append(f"{self.name}: {message}")

    def warn(self, message: str) -> None:
        self.notes.append(f"{WARNING}{self.name}: {message}")

    def record(self, column: Column, what: str) -> None:
        """Say what was read from a column."""
        line = f"{column.quantity.key} from column '{self.heading(column)}', {what}"
        self.notes.append(f"{READ}{self.name}: {line}")

    def heading(self, column: Column) -> str:
        return self.cells.headings[column.place]

    def about(self, column: Column) -> Heading:
        return read_heading(self.heading(column), column.quantity, is_chosen=True)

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
        taken = set(map(squash, self.source.columns.values()))
        free = [p for p, h in enumerate(headings) if not {squash(h), str(p + 1)} & taken]
        ranks = [(read_heading(headings[place], quantity).rank, place) for place in free]
        usual = sorted((rank, place) for rank, place in ranks if rank is not None)
        return [Column(quantity, place) for _, place in usual]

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
        key, headings = columns[0].quantity.key, self.cells.headings
        lines = [f"{key} could be any of {abridge(map(self.heading, columns))}. Choose one:"]
        for column in columns[:12]:
            heading = self.heading(column)
            name = heading if headings.count(heading) == 1 else str(column.place + 1)
            values = self.any_numbers(column)
            extent = f" ({span(values)})" if np.isfinite(values).any() else ""
            lines.append(f"    {setting('columns', key, name)}{extent}")
        self.problem("\n".join(lines))

    def find(self, quantity: Quantity) -> Column | None:
        return self.choose(self.find_all(quantity))

    def require(self, quantity: Quantity, otherwise: str = "") -> Column | None:
        if not self.find_all(quantity) and quantity.key not in self.source.columns:
            self.lacks(quantity, otherwise)
        return self.find(quantity)

    def lacks(self, quantity: Quantity, otherwise: str = "") -> None:
        self.problem(
            f"no column for {quantity.key} among {abridge(self.cells.headings, 12)}. If one of "
            f"them holds it, name that as {quantity.key} under `columns`; else add one{otherwise}."
        )

    def texts(self, column: Column) -> list[str]:
        """Cells as text, without the links that the Exoplanet Archive wraps some in."""
        if column.place not in self._texts:
            cells = self.cells.column(column.place)
            if UNCALCULATED in cells:
                self.problem(
                    f"the formula in column '{self.heading(column)}' has no stored value. "
                    f"{HOW_TO_CALCULATE}",
                    cells.index(UNCALCULATED),
                )
                self.stop_if_wrong()
            self._texts[column.place] = _tidied(cells)
        return self._texts[column.place]

    def blank(self, column: Column, rows: Bools) -> None:
        """Take some of a column's cells to be empty from now on."""
        self._texts[column.place] = texts = list(self.texts(column))
        for row in np.flatnonzero(rows):
            texts[row] = ""

    def any_numbers(self, column: Column) -> Floats:
        """Cells as numbers, or NaN where they are not, without finding fault."""
        return self._floats(self.texts(column))

    def numbers(self, column: Column, gaps: bool | Bools = False) -> Floats:
        """Cells as numbers. An empty cell is NaN, and a problem unless there may be ``gaps``."""
        cells = self.texts(column)
        commas = np.array(["," in cell for cell in cells])
        if commas.any() and not self._has_decimal_commas(cells):
            expected = (
                "clear: a comma could mark decimals or thousands. Use a point, and no grouping"
            )
            self.refuse(commas, column, expected)
        elif not commas.any() and self.cells.delimiter not in ("", ","):
            grouped = [bool(_COULD_BE_THOUSANDS.fullmatch(c.replace(".", ","))) for c in cells]
            if any(grouped) and self._comma_decimals:
                expected = "clear: other columns mark decimals with a comma"
                self.refuse(np.array(grouped), column, expected)
        values = self._floats([cell.removesuffix("%") for cell in cells])
        is_empty = np.array([not cell for cell in cells])
        self.refuse(~np.isfinite(values) & ~(is_empty & gaps), column, "a finite number")
        return np.where(np.isfinite(values), values, np.nan)

    @staticmethod
    def _floats(cells: list[str]) -> Floats:
        def number(cell: str) -> float:
            try:
                return float(cell.translate(_AS_PYTHON))
            except ValueError:
                return np.nan

        with suppress(ValueError):  # most columns are plain numbers
            if "_" not in "".join(cells):
                return np.array(list(map(float, cells)))
        return np.array([number(cell) for cell in cells])

    def refuse(self, wrong: Bools, column: Column, expected: str) -> None:
        """Make a problem of the first wrong cell, if there is one."""
        if wrong.any():
            row, more = int(np.argmax(wrong)), int(wrong.sum()) - 1
            cell = self.cells.column(column.place)[row]
            others = f" ({more:,} more like it)" if more else ""
            self.problem(
                f"'{cell}' in column '{self.heading(column)}'{others} is not {expected}", row
            )

    def _every_cell(self) -> list[str]:
        return [cell for at in range(len(self.cells.headings)) for cell in self.cells.column(at)]

    def _has_decimal_commas(self, cells: list[str]) -> bool:
        if any("." in cell for cell in cells):
            return False
        return self.cells.delimiter == ";" or self._comma_decimals

    @cached_property
    def _comma_decimals(self) -> bool:
        """Whether any cell of the file is a number whose comma can only mark decimals."""
        numbers = (c for c in self._every_cell() if re.fullmatch(r"[-+−]?\d+,\d+([eE].*)?", c))
        return not all(map(_COULD_BE_THOUSANDS.fullmatch, numbers))
