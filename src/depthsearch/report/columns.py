"""The columns of tables. CSV takes its headings from them, and tables for people their labels.

A column of a stored quantity is made from the `Output` that declares it, by `column_of` or
`columns_of`. Only a column that a table computes for itself is written out as a `Column`.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from depthsearch.io.datasets.variables import VARIABLES, variables_of

Row = dict[str, Any]
"""Values by the names of their columns."""


def as_number(value: float) -> str:
    """As 123, 1.23 or 0.012."""
    if value >= 100:
        return f"{value:.0f}"
    return f"{value:.2f}" if value == 0 or value >= 0.1 else f"{value:.2g}"


class Column(NamedTuple):
    name: str
    label: str
    """In an astronomer's words. A table fills in any names in braces."""
    meaning: str
    unit: str = ""
    form: Callable[..., str] = as_number
    """How its value is printed, or its two values."""
    upper: str = ""
    """For a range or a pair of errors, the name of the second column."""
    if_swept: str = ""
    """Its name where a swept key has taken the first."""
    if_nan: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, self.upper) if self.upper else (self.name,)

    @property
    def title(self) -> str:
        """Its label with its unit, unless the label says that."""
        is_said = self.unit.lower() in self.label.lower().split()
        return f"{self.label} ({self.unit})" if self.unit and not is_said else self.label

    def name_beside(self, swept: Container[Any]) -> str:
        return self.if_swept if self.if_swept and self.name in swept else self.name

    def text(self, row: Mapping[str, Any]) -> str:
        """Empty where a scenario has no value."""
        if self.name not in row:
            return ""
        values = [row[name] for name in self.names]
        if not isinstance(values[0], str) and math.isnan(values[0]):
            return self.if_nan
        return self.form(*values)


def names_of(columns: Iterable[Column]) -> list[str]:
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


def columns_of(result: Any, dims: tuple[str, ...] = (), *, besides: Any = None) -> Listing:
    """The columns of a result class's labelled variables that have these dimensions.

    Subclasses' variables are included, and the fields of the class ``besides`` are left out. The
    order is that of the fields, except where a variable declares what it comes ``after``.
    """
    left_out = {field.name for field in fields(besides)} if besides else set()
    labelled = {
        name: variable.output
        for name, variable in variables_of(result).items()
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
