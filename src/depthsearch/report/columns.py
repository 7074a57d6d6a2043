"""The columns of tables. CSV takes its headings from them, and tables for people their labels.

A column of a stored quantity is made from the `Output` that declares it, by `column_of` or
`columns_of`. Only a column that a table computes for itself is written out as a `Column`.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from depthsearch.io.datasets.variables import VARIABLES, variables_of

Row = dict[str, Any]
"""One row of a table: each value under its column's CSV heading."""


def as_number(value: float) -> str:
    """A column's default number format: "123" from 100 up, else like "1.23" or "0.012"."""
    if value >= 100:
        return f"{value:.0f}"
    return f"{value:.2f}" if value == 0 or value >= 0.1 else f"{value:.2g}"


class Column(NamedTuple):
    """One quantity in a table: its CSV heading, its label for readers, and its format."""

    name: str
    """The CSV heading, which is also the quantity's key in a `Row`."""
    label: str
    """The name that readers see. A table fills in placeholders such as ``{goal}``."""
    meaning: str
    """The description in the docs' reference of columns."""
    unit: str = ""
    form: Callable[..., str] = as_number
    """Formats the value, or both values if the column has an ``upper``."""
    upper: str = ""
    """For a range or a pair of errors, the CSV heading of the second value."""
    if_swept: str = ""
    """The CSV heading to use when a swept key has the same name as this column."""
    if_nan: str = ""
    """The text that readers see in place of NaN."""

    @property
    def names(self) -> tuple[str, ...]:
        """The column's CSV headings: one, or two for a range or a pair of errors."""
        return (self.name, self.upper) if self.upper else (self.name,)

    @property
    def title(self) -> str:
        """The label followed by the unit in brackets, unless the label already has the unit."""
        label_has_unit = self.unit.lower() in self.label.lower().split()
        return f"{self.label} ({self.unit})" if self.unit and not label_has_unit else self.label

    def name_beside(self, swept: Container[Any]) -> str:
        """The column's CSV heading in a table that also has a column for each swept key."""
        return self.if_swept if self.if_swept and self.name in swept else self.name

    def text(self, row: Mapping[str, Any]) -> str:
        """The column's value in ``row``, formatted for readers; empty if the row lacks it."""
        if self.name not in row:
            return ""
        values = [row[name] for name in self.names]
        if not isinstance(values[0], str) and math.isnan(values[0]):
            return self.if_nan
        return self.form(*values)


def names_of(columns: Iterable[Column]) -> list[str]:
    """All the CSV headings of some columns, in order."""
    return [name for column in columns for name in column.names]


Listing = Mapping[str, Column]
"""A table's columns in order, each under the name of the stored variable that it shows."""

_UNIT_WORDS = {"1": "", "d": "days", "solLum": "Suns", "jupiterMass": "Jupiters"}
"""What tables call some of the units that datasets store."""


def column_of(variable: str) -> Column:
    """The column that shows a stored variable, as that variable's `Output` declares it."""
    output = VARIABLES[variable].output
    meaning = output.description
    if output.is_time:
        meaning += ", in ISO 8601 and UTC"
    if output.upper:
        meaning = f"{meaning.rstrip('.')}. `{output.upper}`: "
        meaning += VARIABLES[output.upper].output.description
    unit = "" if output.is_time or not output.unit else _UNIT_WORDS.get(output.unit, output.unit)
    return Column(
        name=output.heading or variable,
        label=output.label,
        meaning=meaning,
        unit=unit,
        form=output.form or as_number,
        upper=output.upper,
        if_swept=output.heading_if_swept,
        if_nan=output.if_nan,
    )


def columns_of(result_class: Any, dims: tuple[str, ...] = (), *, besides: Any = None) -> Listing:
    """Return the table columns, by variable name, for a result class's variables on these axes.

    Only a variable whose `Output` has a ``label`` is a column. Subclasses' variables are included,
    and the fields of the class ``besides`` are left out. The order is that of the fields, except
    where a variable declares what it comes ``after``.
    """
    left_out = {field.name for field in fields(besides)} if besides else set()
    labelled = {
        name: variable.output
        for name, variable in variables_of(result_class).items()
        if variable.output.label and variable.dims == dims and name not in left_out
    }
    order: list[str] = []
    position = 0
    for name, output in labelled.items():
        if output.after in order:
            position = order.index(output.after) + 1
        order.insert(position, name)
        position += 1
    return {name: column_of(name) for name in order}


_PLACEHOLDERS_IN_DOCS = {
    "counted": "planets",
    "Counted": "Planets counted",
    "coverage": "…",
    "goal": "`goal`",
    "where": "",
}
"""What the docs print for the placeholders in labels, since they describe no one study."""


def column_tables(files: Mapping[str, Sequence[Column]]) -> str:
    """The docs' reference of columns, as Markdown: a table for each CSV file in ``files``."""
    lines = []
    for file, columns in files.items():
        lines += ["", f"## {file}", "", "| Column | Label | Unit | Meaning |", "|---|---|---|---|"]
        lines += map(_reference_row, columns)
    return "\n".join([*lines, ""])


def _reference_row(column: Column) -> str:
    """One column's line in the docs' Markdown table: headings, label, unit and meaning."""
    names = ", ".join(f"`{name}`" for name in column.names)
    if column.if_swept:
        names += f", or `{column.if_swept}` if that key is swept"
    label = column.label.format(**_PLACEHOLDERS_IN_DOCS).removesuffix(" (…)")
    return f"| {names} | {label} | {column.unit} | {column.meaning} |"
