"""Read a table of designs. Each row is a design: its label, and then a column for each key.

A row of units may follow the headings, and columns of remarks are left out.
"""

import csv
import math
import re
from collections import Counter
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from depthsearch.config.units import astropy_name, is_unit, normalise_name
from depthsearch.config.values import Source, is_number
from depthsearch.config.yaml_file import NULLS, parse_yaml
from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.tables.cell_values import NUMBER, tidy_cells
from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.formats.delimited import sum_note
from depthsearch.io.tables.formats.detect import TextLayout
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.notes import Note, reading, remark, warning
from depthsearch.scenarios.designs import NEARLY_A_KEY
from depthsearch.scenarios.files import anchored
from depthsearch.scenarios.given_functions import FUNCTION_KEYS, reference_in
from depthsearch.scenarios.given_tables import has_labelled_rows, with_text_decoded
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.scenario import plain_value
from depthsearch.scenarios.sweep import MAX_SCENARIOS

if TYPE_CHECKING:
    from pandas import DataFrame

_KEY_BY_NORMALISED_NAME = {normalise_name(key): key for key in KEYS}
"""Each configuration key, under its name without case or punctuation."""
_ANY_KEY = Quantity("key", " ".join(KEYS))
"""A quantity whose usual headings are all the configuration keys."""
_ROW_NUMBER_HEADING = "line of the file"
"""Heading of the column of row numbers that is added to delimited text before it is parsed."""
_REMARK_HEADINGS = ("note", "notes", "comment", "comments", "reference", "source", "name")
"""Headings of columns that are plainly meant for the reader, although some resemble keys."""
_SUM_TOLERANCE = 0.005
"""Relative difference within which a last row counts as the sum of the rows above it."""


def read_designs(path: Path) -> tuple[dict[str, dict[str, Any]], list[Note]]:
    """Read a table of designs, and return the designs and the notes on the table.

    The designs map each row's label to its keys and values, as a configuration would give them.
    """
    layouts = [TextLayout("delimited text", _add_row_numbers)]
    table = Table.open(Source(path=str(path)), [_ANY_KEY], MAX_SCENARIOS, layouts)
    table = _without_row_of_units(table)
    cells = table.cells
    indices = [
        index for index, heading in enumerate(cells.headings) if heading != _ROW_NUMBER_HEADING
    ]
    filled = (index for index in indices if cells.headings[index] or any(cells.column(index)))
    # The labels are in the column `label`, or else in the first.
    label_index, *key_indices = sorted(
        filled, key=lambda index: normalise_name(cells.headings[index]) != "label"
    )
    labels = _read_labels(table, TableColumn(_ANY_KEY, label_index))
    columns: dict[str, dict[int, Any]] = {}
    cost_indices = [index for index in key_indices if _is_cost(cells.headings[index])]
    for key_index in key_indices:
        name = split_heading(heading := cells.headings[key_index])[0].strip()
        if key_index in cost_indices:
            continue
        if not (key := _KEY_BY_NORMALISED_NAME.get(normalise_name(name))):
            try:
                table.add_file_note(_note_on_other_column(heading, cells.column(key_index)))
            except InputError as error:
                table.problem(str(error))
        elif key in columns:
            table.problem(f"there are two columns for {key}")
        else:
            columns[key] = _read_values(table, TableColumn(_ANY_KEY, key_index), key)
    if not (columns or table.problems):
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
    if cost_indices:
        costs = [_read_costs(table, index)[: len(labels)] for index in cost_indices]
        if note := _add_costs(designs, costs):
            table.add_file_note(note)
        else:
            columns["cost"] = {}
    summary = f"{counted(len(designs), 'design')}, such as {labels[0]}, with {abridge(columns, 20)}"
    return designs, [*table.notes, reading(table.name, summary)]


def designs_in_frame(name: str, frame: "DataFrame") -> tuple[dict[Any, Any], list[Note]]:
    """Return the designs in a DataFrame that is swept under ``name``, and notes on its columns.

    The labels are the frame's index. If that only numbers the rows, they are in the column `label`,
    or else in a first column of text that is no key.
    """
    frame = with_text_decoded(frame)
    if not has_labelled_rows(frame):
        first_texts = [
            heading for heading in frame.columns[:1] if frame[heading].dtype.kind in "OT"
        ]
        candidates = [heading for heading in frame.columns if str(heading).lower() == "label"]
        candidates += (heading for heading in first_texts if heading not in KEYS)
        frame = frame.set_index(candidates[0]) if candidates else frame
    if not frame.index.is_unique:
        raise InputError(f"sweep.{name}: a label is repeated")
    others = [heading for heading in frame.columns if heading not in KEYS]
    notes = []
    priced = [heading for heading in others if _is_cost(str(heading))]
    for heading in (heading for heading in others if heading not in (*frame.index.names, *priced)):
        try:
            note = _note_on_other_column(str(heading), list(map(str, frame[heading].dropna())))
        except InputError as error:
            raise InputError(f"sweep.{name}: {error}") from None
        notes.append(note.with_text(f"sweep.{name}: {note.text}"))
    rows = frame.drop(columns=others).iterrows()
    designs = {label: row.dropna().to_dict() for label, row in rows}
    costs = [[float(cell) if is_number(cell) else math.nan for cell in frame[h]] for h in priced]
    if costs and (cost_note := _add_costs(designs, costs)):
        notes.append(cost_note.with_text(f"sweep.{name}: {cost_note.text}"))
    return designs, notes


def _is_cost(heading: str) -> bool:
    """Whether a heading is `cost`, in any case and with any unit in brackets."""
    return bool(re.fullmatch(r"cost\s*([(\[].*[)\]])?", heading.strip(), re.IGNORECASE))


def _read_costs(table: Table, index: int) -> list[float]:
    """Return the numbers in a table's column of costs, with NaN for any other cell."""
    # A copy of the table takes any problems, since a column of costs may be only a remark.
    copy = Table(table.source, table.cells)
    costs = copy.numbers(TableColumn(_ANY_KEY, index), gaps=True)
    return [math.nan] * len(costs) if copy.problems else list(costs.tolist())


def _add_costs(designs: dict[Any, dict[str, Any]], columns: list[list[float]]) -> Note | None:
    """Give each design its cost, or return a warning that says why the ``columns`` cannot."""
    lacking = [
        str(label)
        for label, cost in zip(designs, columns[0], strict=True)
        if not math.isfinite(cost)
    ]
    if lacking or len(columns) > 1:
        cause = f"the cost of {abridge(lacking)} is not a plain, finite number"
        cause = "there are several columns of costs" if len(columns) > 1 else cause
        return warning(
            "design_costs_unused", f"{cause}, so there is no front of cost against count."
        )
    for design, cost in zip(designs.values(), columns[0], strict=True):
        design["cost"] = cost
    return None


def _note_on_other_column(heading: str, cells: list[str]) -> Note:
    """Return a note that a column which is no key is left out; a warning if it holds numbers.

    Raises an InputError if its heading looks like a misspelt or shortened key that could take its
    cells, since the designs would then all have the same value without the user knowing.
    """
    filled = [cell for cell in tidy_cells(cells) if cell]
    has_numbers = 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in filled) > len(filled)
    name = "_".join(re.findall(r"[^\W_]+", split_heading(heading)[0].lower()))
    if name not in _REMARK_HEADINGS:
        could_take = [key for key in KEYS if (key in NUMERIC) == has_numbers]
        likely = get_close_matches(name, could_take, 1, NEARLY_A_KEY)
        likely += (key for key in could_take if name and f"_{name}_" in f"_{key}_")
        if likely and filled:
            raise InputError(
                f"the column '{heading}' is an unknown key. Did you mean '{likely[0]}'?"
            )
    text = f"the column '{heading}' is not a key, and changes no design."
    is_doubtful = has_numbers and name not in _REMARK_HEADINGS
    return (warning if is_doubtful else remark)("design_column_unused", text)


def _without_row_of_units(table: Table) -> Table:
    """Return a table of designs with its first row taken as units, if that is what the row holds.

    A row of units has no number, and has a unit under at least one numeric key.
    """
    cells = table.cells
    first_row = [cells.column(index)[0] for index in range(len(cells.headings))]
    under_keys = {
        index: _KEY_BY_NORMALISED_NAME.get(normalise_name(split_heading(heading)[0]))
        for index, heading in enumerate(cells.headings)
    }
    units = [
        unit if under_keys[index] in NUMERIC else ""  # other cells only describe their columns
        for index, unit in enumerate(tidy_cells([cell.strip("[]()") for cell in first_row]))
    ]
    of_numbers = list(filter(None, units))
    are_units = [unit in ("%", "λ/D") or is_unit(unit) for unit in of_numbers]
    if len(table) < 2 or not any(are_units) or any(map(NUMBER.fullmatch, of_numbers)):
        return table
    shorter = cells._replace(
        units=units, column=lambda index: cells.column(index)[1:], lines=cells.lines[1:]
    )
    without_units = Table(table.source, shorter)
    without_units.notes += table.notes[1:]
    return without_units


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
    for row in (row for row in values if key in FUNCTION_KEYS and reference_in(values[row])):
        table.problem(
            "a table of designs cannot name a function, since reading a table never runs code. "
            "Write these designs under `sweep` in the configuration.",
            row,
        )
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
    own_unit = astropy_name(KEYS[key].unit)
    if not unit or astropy_name(unit) == own_unit:
        return number
    from astropy.units import Quantity as WithUnit

    try:
        return float(plain_value(key, WithUnit(number, astropy_name(unit))))
    except (ValueError, TypeError):
        expected = KEYS[key].unit or "a pure number"
        table.problem(f"{key} is in '{unit}', which cannot be converted to {expected}")
        return number
