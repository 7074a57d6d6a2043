"""A table of designs: a row for each, with its label first and then a column for each key."""

import csv
import math
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.config.values import Source
from depthsearch.config.yaml_file import NULLS, parse_yaml
from depthsearch.errors import InputError, abridge, counted, suggest
from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.formats import Layout
from depthsearch.io.tables.table import READ, Column, Table
from depthsearch.io.tables.text import NUMBER, sum_note
from depthsearch.io.tables.units import astropy_name, squash
from depthsearch.scenarios.files import anchored
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.scenario import plain_value
from depthsearch.scenarios.sweep import MAX_SCENARIOS

_KEY_OF = {squash(key): key for key in KEYS}
_ANY_KEY = Quantity("key", " ".join(KEYS))
_LINE = "line of the file"


def read_designs(path: Path) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """Each design's keys as a configuration file would give them, and notes on what was read."""
    layouts = [Layout("delimited text", _with_numbered_rows)]
    table = Table.open(Source(path=str(path)), [_ANY_KEY], MAX_SCENARIOS, layouts)
    cells = table.cells
    places = [at for at, heading in enumerate(cells.headings) if heading != _LINE]
    first, *others = (at for at in places if cells.headings[at] or any(cells.column(at)))
    labels = _labels(table, Column(_ANY_KEY, first))
    columns: dict[str, dict[int, Any]] = {}
    for place in others:
        name = split_heading(heading := cells.headings[place])[0].strip()
        if not (key := _KEY_OF.get(squash(name))):
            table.problem(f"the column '{heading}' is an unknown key.{suggest(name, KEYS)}")
        elif key in columns:
            table.problem(f"there are two columns for {key}")
        else:
            columns[key] = _values(table, Column(_ANY_KEY, place), key)
    if not others:
        table.problem("it needs a column for each key, after that of the labels")
    table.stop_if_wrong()
    if _ends_with_a_sum(labels, columns):
        table.note(sum_note(labels.pop()))
    designs = {
        label: {
            key: anchored(key, own[row], path.parent) for key, own in columns.items() if row in own
        }
        for row, label in enumerate(labels)
    }
    what = f"{counted(len(designs), 'design')}, such as {labels[0]}, with {abridge(columns, 20)}"
    return designs, [*table.notes, f"{READ}{table.name}: {what}"]


def _ends_with_a_sum(labels: list[str], columns: dict[str, dict[int, Any]]) -> bool:
    """Whether the last row is a spreadsheet's total, and not a design that has such a label."""
    last = len(labels) - 1
    if not last or labels[last].lower() not in ("total", "sum"):
        return False
    for values in (own for own in columns.values() if last in own):
        above = sum(value for row, value in values.items() if row < last and type(value) is float)
        if type(values[last]) is not float or not math.isclose(values[last], above, rel_tol=0.005):
            return False
    return True


def _with_numbered_rows(text: str) -> str | None:
    """Delimited text with a number at the start of each row. Without one, a row of words or a
    label such as `#1` would not be taken for data."""
    if text.startswith("# %ECSV"):  # its own reader knows its units
        return None
    lines = text.split("\n")
    for top, heading in enumerate(lines[:100]):
        for mark in "\t;,":
            cells = next(csv.reader([heading[:10_000]], delimiter=mark), [])
            has_keys = any(_ANY_KEY.names_it(cell.strip()) for cell in cells[1:])
            if has_keys and not heading.startswith("#"):
                rows = _numbered(lines[top + 1 :], mark, cells)
                return "\n".join([*[""] * top, _LINE + mark + heading, *rows])
    return None


def _numbered(lines: list[str], mark: str, headings: list[str]) -> list[str]:
    """Each design on the line where it started. All other lines are emptied."""

    def is_comment(line: str) -> bool:
        return line.startswith(("# ", "```")) or (line.startswith("#") and mark not in line)

    kept = ("\n" if is_comment(line) else f"{line}\n" for line in lines)
    reader = csv.reader(kept, delimiter=mark, skipinitialspace=True)
    rows = {}
    start = 0
    for cells in reader:
        if any(map(str.strip, cells)) and cells != [name.lstrip() for name in headings]:
            rows[start] = [cell.replace("\n", " ").strip() for cell in cells]
        if reader.line_num == len(lines) > start + 1 and cells[-1].endswith("\n"):
            raise InputError(f"a quotation mark is never closed, before {cells[-1].strip()!r:.30}")
        start = reader.line_num
    numbered = [""] * len(lines)
    for at, cells in rows.items():
        quoted = ('"' + cell.replace('"', '""') + '"' for cell in cells)
        numbered[at] = mark.join([str(at), *quoted])
    return numbered


def _labels(table: Table, column: Column) -> list[str]:
    if (key := _KEY_OF.get(squash(table.heading(column)))) is not None:
        table.problem(f"its first column is the key {key}. Put a column of labels before it.")
        table.stop_if_wrong()
    labels = [" ".join(cell.split()) for cell in table.cells.column(column.place)]
    table.refuse(np.array([not label for label in labels]), column, "a label")
    if repeated := [label for label, times in Counter(labels).items() if label and times > 1]:
        table.problem(f"each design needs its own label, but several have {abridge(repeated)}")
    return labels


def _values(table: Table, column: Column, key: str) -> dict[int, Any]:
    """By row. A cell that is empty is left out, and one that says null is None."""
    written = table.cells.column(column.place)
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
            values[row] = _in_unit_of(key, numbers[row], "%" if "%" in texts[row] else unit, table)
    elif unit not in ("", KEYS[key].unit):
        table.problem(f"{key} cannot be converted from '{unit}'. Take that off its heading.")
    for row, cell in enumerate(written):
        if cell in NULLS or cell.lower() == "none":
            values[row] = "none" if key == "sma_scaling" else None
    return values


def _in_unit_of(key: str, number: float, unit: str, table: Table) -> float:
    if unit in ("", KEYS[key].unit):
        return number
    from astropy.units import Quantity as WithUnit

    try:
        return float(plain_value(key, WithUnit(number, astropy_name(unit))))
    except (ValueError, TypeError):
        expected = KEYS[key].unit or "a pure number"
        table.problem(f"{key} is in '{unit}', which cannot be converted to {expected}")
        return number
