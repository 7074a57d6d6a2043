"""Every column of every table, declared once.

The CSV files take their headings from here. Markdown, LaTeX, the terminal and the page take their
labels and formats, and `docs/columns.md` their meanings.
"""

import math
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, NamedTuple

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
