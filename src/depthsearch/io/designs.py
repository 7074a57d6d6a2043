"""Read a table of designs. Each row is a design: its label, and then a column for each key."""

import csv
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.config.values import Source
from depthsearch.config.yaml_file import NULLS, parse_yaml
from depthsearch.errors import InputError, abridge, counted, suggest
from depthsearch.io.tables.cell_values import NUMBER
from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.formats.delimited import sum_note
from depthsearch.io.tables.formats.detect import TextLayout
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.io.tables.units import astropy_name, normalise_name
from depthsearch.notes import Note, reading
from depthsearch.scenarios.files import anchored
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.scenario import plain_value
from depthsearch.scenarios.sweep import MAX_SCENARIOS

_KEY_BY_NORMALISED_NAME = {normalise_name(key): key for key in KEYS}
"""Each configuration key, under its name without case or punctuation."""
_ANY_KEY = Quantity("key", " ".join(KEYS))
"""A quantity whose usual headings are all the configuration keys."""
_ROW_NUMBER_HEADING = "line of the file"
"""Heading of the column of row numbers that is added to delimited text before it is parsed."""
_SUM_TOLERANCE = 0.005
"""Relative difference within which a last row counts as the sum of the rows above it."""


def read_designs(path: Path) -> tuple[dict[str, dict[str, Any]], list[Note]]:
    """Read a table of designs, and return the designs and the notes on the table.

    The designs map each row's label to its keys and values, as a configuration would give them.
    """
    layouts = [TextLayout("delimited text", _add_row_numbers)]
    table = Table.open(Source(path=str(path)), [_ANY_KEY], MAX_SCENARIOS, layouts)
    cells = table.cells
    indices = [
        index for index, heading in enumerate(cells.headings) if heading != _ROW_NUMBER_HEADING
    ]
    label_index, *key_indices = (
        index for index in indices if cells.headings[index] or any(cells.column(index))
    )
    labels = _read_labels(table, TableColumn(_ANY_KEY, label_index))
    columns: dict[str, dict[int, Any]] = {}
    for key_index in key_indices:
        name = split_heading(heading := cells.headings[key_index])[0].strip()
        if not (key := _KEY_BY_NORMALISED_NAME.get(normalise_name(name))):
            table.problem(f"the column '{heading}' is an unknown key.{suggest(name, KEYS)}")
        elif key in columns:
            table.problem(f"there are two columns for {key}")
        else:
            columns[key] = _read_values(table, TableColumn(_ANY_KEY, key_index), key)
    if not key_indices:
        table.problem("it needs a column for each key, after that of the labels")
    table.stop_if_wrong()
    if _ends_with_a_sum(labels, columns):
        table.add_file_note(sum_note(labels.pop()))
    designs = {
        label: {
            key: anchored(key, values[row], path.parent)
            for key, values in columns.items()
            if row in values
        }
        for row, label in enumerate(labels)
    }
    summary = f"{counted(len(designs), 'design')}, such as {labels[0]}, with {abridge(columns, 20)}"
    return designs, [*table.notes, reading(table.name, summary)]


def _ends_with_a_sum(labels: list[str], columns: dict[str, dict[int, Any]]) -> bool:
    """Whether the last row is a spreadsheet's total, and not a design labelled "total" or "sum".

    ``columns`` holds each key's values by row index.
    """
    last = len(labels) - 1
    if not last or labels[last].lower() not in ("total", "sum"):
        return False
    for values in (column for column in columns.values() if last in column):
        total_above = sum(
            value for row, value in values.items() if row < last and type(value) is float
        )
        if type(values[last]) is not float or not math.isclose(
            values[last], total_above, rel_tol=_SUM_TOLERANCE
        ):
            return False
    return True


def _add_row_numbers(text: str) -> str | None:
    """Return delimited text with a number at the start of each row, or None for any other text.

    Without the number, a row of words or a label such as `#1` would not be taken for data.
    """
    if text.startswith("# %ECSV"):  # its own reader knows its units
        return None
    # Look near the top for a line that names a key, trying each usual delimiter.
    lines = text.split("\n")
    for heading_index, heading in enumerate(lines[:100]):
        for delimiter in "\t;,":
            cells = next(csv.reader([heading[:10_000]], delimiter=delimiter), [])
            has_keys = any(_ANY_KEY.names_it(cell.strip()) for cell in cells[1:])
            if has_keys and not heading.startswith("#"):
                rows = _number_rows(lines[heading_index + 1 :], delimiter, cells)
                return "\n".join(
                    [*[""] * heading_index, _ROW_NUMBER_HEADING + delimiter + heading, *rows]
                )
    return None


def _number_rows(lines: list[str], delimiter: str, headings: list[str]) -> list[str]:
    """Return the lines under the headings, with a row number put before each design.

    Each design is written on the line where it began. All other lines are emptied, so that messages
    still give the file's own line numbers.
    """

    def is_comment(line: str) -> bool:
        """Whether a line is a comment or a Markdown fence. A label such as `#1` is neither."""
        return line.startswith(("# ", "```")) or (line.startswith("#") and delimiter not in line)

    uncommented = ("\n" if is_comment(line) else f"{line}\n" for line in lines)
    reader = csv.reader(uncommented, delimiter=delimiter, skipinitialspace=True)
    rows = {}
    start = 0
    for cells in reader:
        # Skip empty rows and repeats of the headings.
        if any(map(str.strip, cells)) and cells != [name.lstrip() for name in headings]:
            rows[start] = [cell.replace("\n", " ").strip() for cell in cells]
        if reader.line_num == len(lines) > start + 1 and cells[-1].endswith("\n"):
            raise InputError(f"a quotation mark is never closed, before {cells[-1].strip()!r:.30}")
        start = reader.line_num
    numbered = [""] * len(lines)
    for line_index, cells in rows.items():
        quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells)
        numbered[line_index] = delimiter.join([str(line_index), *quoted])
    return numbered


def _read_labels(table: Table, column: TableColumn) -> list[str]:
    """Return the designs' labels, and record a problem if any is missing or repeated."""
    if (key := _KEY_BY_NORMALISED_NAME.get(normalise_name(table.heading(column)))) is not None:
        table.problem(f"its first column is the key {key}. Put a column of labels before it.")
        table.stop_if_wrong()
    labels = [" ".join(cell.split()) for cell in table.cells.column(column.place)]
    table.refuse(np.array([not label for label in labels]), column, "a label")
    if repeated := [label for label, count in Counter(labels).items() if label and count > 1]:
        table.problem(f"each design needs its own label, but several have {abridge(repeated)}")
    return labels


def _read_values(table: Table, column: TableColumn, key: str) -> dict[int, Any]:
    """Return one key's values by row index. An empty cell is left out, and a null cell is None."""
    raw_cells = table.cells.column(column.place)
    texts = table.texts(column)
    values: dict[int, Any] = {row: text for row, text in enumerate(texts) if text}
    is_word = np.array([not NUMBER.fullmatch(text) for text in texts])
    for row, text in values.items():
        if text.startswith(("[", "{")):
            values[row] = parse_yaml(text, f"{table.source.path}, {table.where(row)}, in its cell")
    unit = table.cells.units[column.place] or split_heading(table.heading(column))[1]
    if key in NUMERIC:
        table.blank(column, is_word)  # a curve's file, say, among numbers
        numbers = table.numbers(column, gaps=True).tolist()
        for row in np.flatnonzero(~is_word).tolist():
            values[row] = _convert_to_key_unit(
                key, numbers[row], "%" if "%" in texts[row] else unit, table
            )
    elif unit not in ("", KEYS[key].unit):
        table.problem(f"{key} cannot be converted from '{unit}'. Take that off its heading.")
    # "none" means no value, except for sma_scaling, where it is one of the choices.
    for row, cell in enumerate(raw_cells):
        if cell in NULLS or cell.lower() == "none":
            values[row] = "none" if key == "sma_scaling" else None
    return values


def _convert_to_key_unit(key: str, number: float, unit: str, table: Table) -> float:
    """Convert a number from ``unit`` to the unit of the configuration key ``key``.

    An empty ``unit`` means the key's own. If the conversion is impossible, a problem is recorded on
    ``table`` and the number is returned unchanged.
    """
    if unit in ("", KEYS[key].unit):
        return number
    from astropy.units import Quantity as WithUnit

    try:
        return float(plain_value(key, WithUnit(number, astropy_name(unit))))
    except (ValueError, TypeError):
        expected = KEYS[key].unit or "a pure number"
        table.problem(f"{key} is in '{unit}', which cannot be converted to {expected}")
        return number
