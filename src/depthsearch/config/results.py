"""How a result and its output quantities are declared.

A result is a frozen dataclass. Each field is annotated with an `Output`, which is the only place
where that quantity is described: NetCDF files, CSV tables, the page and `docs/columns.md` all take
their names, units and descriptions from it.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, ClassVar

from depthsearch.notes import Notes


@dataclass(frozen=True)
class Output:
    """The declaration of one output quantity. The field's name is the NetCDF variable's name."""

    description: str
    """What the quantity is, for a reader who sees nothing else. It may hold Markdown links that
    start from `docs/`; NetCDF's ``long_name`` keeps only their text."""
    dims: tuple[str, ...] = ()
    """The array's dimensions, without the swept keys. Empty for one number per scenario."""
    unit: str | None = "1"
    """A unit that Astropy can parse, "1" for a pure number, or None to store no unit."""
    _: KW_ONLY
    label: str = ""
    """The quantity's name in tables for people. Only a quantity with a label is a CSV column."""
    heading: str = ""
    """The CSV heading, if that differs from the variable's name."""
    heading_if_swept: str = ""
    """The CSV heading to use when a swept key has taken the usual one."""
    after: str = ""
    """The variable whose column this one follows, if it should not follow the field above."""
    form: Callable[..., str] | None = None
    """Formats the value (or a pair's two values) for people. By default two or three digits."""
    upper: str = ""
    """For the first of a pair, such as the lower end of a range: the second variable's name."""
    if_nan: str = ""
    """The text that tables for people show in place of NaN."""
    is_time: bool = False
    """Whether the values are Modified Julian Dates, which users get as UTC dates and times."""
    label_order: tuple[str, ...] = ()
    """For a coordinate of text: the order in which a sweep's dataset lists the labels."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """What one stage gives for one scenario.

    A capability adds variables to another's result by subclassing it with optional fields. A stored
    result is read back as the subclass whose own fields it holds.
    """

    only_totals_in_summary: ClassVar[bool] = False
    """Whether the summary takes only this result's ``totals`` and notes, and not its arrays."""

    notes: Annotated[Notes, Output("Notes and warnings about this result, one on each line")] = ()
    idle_keys: Annotated[
        str | None, Output("Configuration keys that have no effect with these input files")
    ] = None


def as_whole_number(value: float) -> str:
    """Format a value as 123."""
    return f"{value:.0f}"


def as_tenths(value: float) -> str:
    """Format a value as 12.3."""
    return f"{value:.1f}"


def as_two_digits(value: float) -> str:
    """Format a value to two significant digits, as 0.12."""
    return f"{value:.2g}"


def as_three_digits(value: float) -> str:
    """Format a value to three significant digits, as 0.123."""
    return f"{value:.3g}"


def as_percentage(fraction: float) -> str:
    """Format a fraction as 1.23%."""
    return f"{fraction:.2%}"


def as_probability(probability: float) -> str:
    """Format a probability as 12.3%, and never as a certain 100%."""
    return "over 99.9%" if probability > 0.999 else f"{probability:.1%}"


def as_range(low: float, high: float) -> str:
    """Format a pair of whole numbers as "3 to 12"."""
    return f"{low} to {high}"


def as_error(value: float) -> str:
    """Format an error to two significant digits and without an exponent, as 1200."""
    return f"{float(f'{value:.2g}'):.10g}"


def as_errors(minus: float, plus: float) -> str:
    """Format downward and upward errors as "−1.2 +3.4", or as "±1.2" if they round alike."""
    down = as_error(minus)
    up = as_error(plus)
    return f"±{up}" if down == up else f"−{down} +{up}"
