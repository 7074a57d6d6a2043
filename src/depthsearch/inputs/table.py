"""The one way to open a table, find its columns and read them in known units."""

import html
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.config.encoding import decode, read_bytes
from depthsearch.config.values import Source
from depthsearch.errors import InputError, abridge, suggest
from depthsearch.inputs.astro import parse_astro
from depthsearch.inputs.columns import Quantity, squash
from depthsearch.inputs.text import Cells, parse_text
from depthsearch.kernels.units import Bools, Floats

MAX_TABLE_ROWS = 500_000
_MISSING = {"", "null", "nan", "na", "n/a", "#n/a", "none", "-", "--", "---", "—", "–", "...", "?"}
_COULD_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Column(NamedTuple):
    quantity: Quantity
    place: int


class Table:
    """A file's cells, with what the configuration says about them."""

    def __init__(self, source: Source, cells: Cells) -> None:
        self.source, self.cells = source, cells
        self.notes: list[str] = []

    @classmethod
    def open(
        cls, source: Source, quantities: Sequence[Quantity], max_rows: int = MAX_TABLE_ROWS
    ) -> "Table":
        """Open a file by its content, whatever its name ends in."""
        path, keys = Path(source.path), [quantity.key for quantity in quantities]
        for key in (*source.columns, *source.units):
            if key not in keys:
                hint = suggest(key, keys) or f" They are {', '.join(keys)}."
                raise InputError(f"{path}: '{key}' is not a quantity of this kind of file.{hint}")
        given = {squash(name) for name in source.columns.values() if not name.isdigit()}

        def is_known(heading: str) -> bool:
            return squash(heading) in given or any(q.match(heading) for q in quantities)

        data = read_bytes(path)
        text = "" if data.startswith(b"SIMPLE  =") else decode(data, path)
        try:
            if data.startswith(b"SIMPLE  ="):
                cells = parse_astro("fits", data)
            elif text.lstrip().startswith("<"):
                cells = parse_astro("votable", re.sub(r"^\s*<\?xml.*?>", "", text).encode())
            elif text.count("\n") > 2 * max_rows + 1000:
                raise InputError(f"more than the limit of {max_rows:,} rows")
            elif text.lstrip().startswith("# %ECSV"):
                cells = parse_astro("ecsv", text)
            else:
                cells = parse_text(text, is_known)
            if not 0 < len(cells.lines) <= max_rows:
                raise InputError(f"{len(cells.lines):,} rows; there must be 1 to {max_rows:,}")
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        table = cls(source, cells)
        if (
            b"\0" not in data
            and "\ufffd" in data.decode(errors="replace")
            and not table._is_ascii()
        ):
            table.note("it is not UTF-8, so its accents are read as Windows-1252.")
        return table

    def _is_ascii(self) -> bool:
        return all(cell.isascii() for column in self.cells.columns for cell in column)

    def __len__(self) -> int:
        return len(self.cells.lines)

    def error(self, message: str, row: int | None = None) -> InputError:
        word = "line" if len(self.cells.delimiter) == 1 else "row"
        where = "" if row is None else f", {word} {self.cells.lines[row]}"
        return InputError(f"{self.source.path}{where}: {message}")

    def note(self, message: str) -> None:
        self.notes.append(f"{Path(self.source.path).name}: {message}")

    def heading(self, column: Column) -> str:
        return self.cells.headings[column.place]

    def find_all(self, quantity: Quantity) -> list[Column]:
        """The column that the configuration names, or else all with a usual name, best first."""
        headings = self.cells.headings
        if (name := self.source.columns.get(quantity.key)) is not None:
            places = [p for p, heading in enumerate(headings) if squash(heading) == squash(name)]
            if not places and name.isdigit() and 0 < int(name) <= len(headings):
                places = [int(name) - 1]
            if not places:
                hint = suggest(name, headings) or f" It has {abridge(headings, 12)}."
                raise self.error(f"there is no column '{name}'.{hint}")
            return [Column(quantity, place) for place in places]
        taken = {squash(name) for name in self.source.columns.values()}
        ranked = sorted(
            (match.rank, place)
            for place, heading in enumerate(headings)
            if squash(heading) not in taken and (match := quantity.match(heading))
        )
        return [Column(quantity, place) for _, place in ranked]

    def find(self, quantity: Quantity) -> Column | None:
        """The best column for a quantity. Two that are equally good are refused."""
        columns = self.find_all(quantity)
        matches = [quantity.match(self.heading(column)) for column in columns]
        if matches[1:] and matches[0] == matches[1]:
            tied = [
                self.heading(c) for c, m in zip(columns, matches, strict=True) if m == matches[0]
            ]
            raise self.error(
                f"{quantity.key} could be any of {abridge(tied)}. "
                f"Choose with `columns: {{{quantity.key}: {tied[-1]}}}`."
            )
        return columns[0] if columns else None

    def require(self, quantity: Quantity, otherwise: str = "") -> Column:
        if column := self.find(quantity):
            return column
        usual = quantity.names.split()[0].partition(":")[0]
        raise self.error(
            f"no column for {quantity.key} among {abridge(self.cells.headings, 12)}. Add one "
            f"called {usual}, or name it with `columns: {{{quantity.key}: ...}}`{otherwise}."
        )

    def known_unit(self, column: Column) -> str | None:
        """The unit from the configuration, the file, or the heading's convention, in that order."""
        quantity, heading = column.quantity, self.heading(column)
        configured, written = self.source.units.get(quantity.key), self.cells.units[column.place]
        if unit := quantity.unit_named(configured or written):
            return unit
        # Brackets in a heading may hold a remark, as in "Contrast (for a point source)".
        is_remark = quantity.default_unit == "ratio" and "log" not in squash(written)
        if configured or (squash(written) and not is_remark):
            raise self.error(
                f"the unit '{configured or written}' of column '{heading}' is not one of "
                f"{', '.join(quantity.units)}. Give one with `units: {{{quantity.key}: ...}}`."
            )
        match = quantity.match(heading)
        return (match and match.unit) or quantity.default_unit

    def unit(self, column: Column) -> str:
        if unit := self.known_unit(column):
            return unit
        key, units = column.quantity.key, column.quantity.units
        raise self.error(
            f"column '{self.heading(column)}' has no unit. Add one to its heading, as in "
            f"'{key} ({units[0]})', or give `units: {{{key}: {units[0]}}}`; "
            f"the units are {', '.join(units)}."
        )

    def texts(self, column: Column) -> list[str]:
        """Cells as text, without the links that the Exoplanet Archive wraps some in."""
        cells = self.cells.columns[column.place]
        plain = (
            html.unescape(re.sub(r"<[^>]*>", "", cell)).strip('"') if "</a>" in cell else cell
            for cell in cells
        )
        return ["" if cell.casefold() in _MISSING else " ".join(cell.split()) for cell in plain]

    def numbers(self, column: Column, gaps: bool = False) -> Floats:
        """Cells as finite numbers. With ``gaps``, an empty cell is NaN and not an error."""
        cells, heading = self.texts(column), self.heading(column)
        commas = [row for row, cell in enumerate(cells) if "," in cell]
        if commas and not self._has_decimal_commas(cells):
            raise self.error(
                f"the comma in '{cells[commas[0]]}' in column '{heading}' could mark decimals or "
                "thousands. Write numbers with a point and no grouping.",
                commas[0],
            )
        if not commas and self.cells.delimiter != ",":
            grouped = [bool(_COULD_BE_THOUSANDS.fullmatch(c.replace(".", ","))) for c in cells]
            if any(grouped) and self._comma_decimals:
                expected = "clear: other columns mark decimals with a comma"
                self.refuse(np.array(grouped), column, expected)
        values = np.full(len(cells), np.nan)
        spelling = str.maketrans({",": ".", "−": "-", "D": "e", "d": "e", "_": "?"})
        for row, cell in enumerate(cells):
            if cell or not gaps:
                try:
                    values[row] = float(cell.translate(spelling))
                except ValueError:
                    values[row] = np.inf
        self.refuse(np.isinf(values) | (np.isnan(values) & (not gaps)), column, "a finite number")
        return values

    def refuse(self, wrong: Bools, column: Column, expected: str) -> None:
        """Stop at the first wrong cell, if there is one."""
        if wrong.any():
            row = int(np.argmax(wrong))
            cell = self.cells.columns[column.place][row]
            raise self.error(f"'{cell}' in column '{self.heading(column)}' is not {expected}", row)

    def _has_decimal_commas(self, cells: list[str]) -> bool:
        if any("." in cell for cell in cells):
            return False
        return self.cells.delimiter == ";" or self._comma_decimals

    @cached_property
    def _comma_decimals(self) -> bool:
        """Whether any cell of the file is a number whose comma can only mark decimals."""
        return any(
            re.fullmatch(r"[-+−]?\d+,\d+([eE].*)?", cell)
            and not _COULD_BE_THOUSANDS.fullmatch(cell)
            for column in self.cells.columns
            for cell in column
        )
