"""Read a column's numbers, and their uncertainties, in a known unit.

If the unit is unknown, the problem says what would settle it. A unit is recommended only where the
column's values are plausible in no other.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from depthsearch.config.units import SCALE_WORDS, Unit, normalise_name, parse_unit
from depthsearch.io.tables.advice import Problem, Remedy
from depthsearch.io.tables.cell_values import format_range
from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.numerics.units import Bools, Floats

BY_DEFAULT = "by default"
"""The origin of a unit that was stated nowhere, and is the quantity's default."""
_ERROR_WORDS = ("err", "error", "unc", "uncertainty", "sigma", "std")
"""The words that mark a column of uncertainties, before or after the name of its value."""
_ERROR_SIDES = (
    "",
    "1",
    "2",
    "min",
    "max",
    "lo",
    "hi",
    "low",
    "high",
    "lower",
    "upper",
    "minus",
    "plus",
)
"""The endings that tell a lower uncertainty from an upper one."""


class StatedUnit(NamedTuple):
    """A column's unit as text, and where it was stated."""

    unit: str
    """The unit, not yet parsed."""
    how: str
    """Where the unit came from, as notes say it, such as "from its heading"."""


class Measured(NamedTuple):
    """A column's values, converted to a base unit of its quantity."""

    values: Floats
    """One value for each row. NaN where a cell is blank, and everywhere if the unit is unknown."""
    base: str
    """The unit of the values; empty if the unit is unknown."""


def _unit_in_cells(texts: list[str]) -> str:
    """Return the unit that per cent signs in a column's cells give it.

    That is "%" if every filled cell ends in the sign, and "" if none does. If only some do, it is a
    text that cannot be parsed as a unit, so that the column is refused.
    """
    is_percent = [cell.endswith("%") for cell in texts if cell] if "%" in "".join(texts) else []
    if not any(is_percent):
        return ""
    return "%" if all(is_percent) else "% in some cells"


def stated_unit(table: Table, column: TableColumn) -> StatedUnit | None:
    """Return a column's unit as text, with where it was stated, or None if it has no unit.

    The unit is taken from the configuration, the file, a convention or the quantity's default, in
    that order. Failing those, some quantities infer it from the values.
    """
    quantity = column.quantity
    heading = table.about(column)
    if unit := table.source.units.get(quantity.key):
        configured = StatedUnit(unit, "from the configuration")
        return _as_logarithm(configured, quantity) if heading.is_log else configured
    bracket = split_heading(table.heading(column))[1]
    if quantity.default_unit and not parse_unit(bracket, quantity.bases):
        # Brackets may hold remarks, as in "Contrast (for a point source)" or "(5 sigma, ppb)".
        bracket = ",".join(filter(SCALE_WORDS.search, re.split("[,;]", bracket)))
    declared = table.cells.units[column.place]
    options = [
        StatedUnit(_unit_in_cells(table.texts(column)), "from its cells"),
        StatedUnit(declared if normalise_name(declared) else "", "from the file"),
        StatedUnit(bracket if normalise_name(bracket) else "", "from its heading"),
        StatedUnit(heading.unit, "by convention" if heading.is_convention else "from its heading"),
    ]
    if quantity.key in table.conventions:
        options.append(StatedUnit(*table.conventions[quantity.key]))
    stated = next((option for option in options if option.unit), None)
    # A unit in the name that contradicts the stated one gives a unit that cannot be parsed.
    if stated and stated.unit != heading.unit and SCALE_WORDS.search(heading.unit):
        unit_in_name, unit_stated = (
            parse_unit(text, quantity.bases) for text in (heading.unit, stated.unit)
        )
        if unit_in_name != unit_stated and not heading.is_convention:  # as in "contrast_ppb (mag)"
            return StatedUnit(f"{heading.unit} and {stated.unit}", "from its heading")
    if heading.is_log:
        return _as_logarithm(stated or StatedUnit("", "from its heading"), quantity)
    if stated is None and quantity.default_unit:
        return StatedUnit(quantity.default_unit, BY_DEFAULT)
    if stated is None and quantity.is_told_by_values:
        fitting = fitting_units(quantity, table.any_numbers(column))
        return StatedUnit(fitting[0], "from its values") if len(fitting) == 1 else None
    return stated


def _as_logarithm(stated: StatedUnit, quantity: Quantity) -> StatedUnit:
    """Return the unit of a column whose heading, such as "log L", says that it is a logarithm.

    A ``stated`` unit that is logarithmic already is kept. Its text may be empty, for no unit.
    """
    parsed = parse_unit(stated.unit, quantity.bases) if stated.unit else None
    if (parsed and parsed.form != "linear") or _is_logarithm(stated.unit):
        return stated
    return StatedUnit(f"log10({stated.unit})" if stated.unit else "log10", "from its heading")


def _is_logarithm(unit: str) -> bool:
    """Whether a unit's text says that it is a logarithm, whether or not it is understood."""
    return normalise_name(unit).startswith(("log", "dex"))


def _with_units_to_offer(quantity: Quantity, stated: StatedUnit | None) -> Quantity:
    """Return a quantity whose usual units are logarithms, if a column's ``stated`` unit is one."""
    if not (stated and _is_logarithm(stated.unit)) or "log10" in quantity.choices:
        return quantity
    return replace(quantity, choices=tuple(f"log10({unit})" for unit in quantity.choices))


def unit_of(table: Table, column: TableColumn) -> Unit | None:
    """Return a column's parsed unit, or None if it has none or the unit is not understood."""
    stated = stated_unit(table, column)
    return parse_unit(stated.unit, column.quantity.bases) if stated else None


def measure(
    table: Table, column: TableColumn | None, gaps: bool | Bools = False, is_recorded: bool = True
) -> Measured:
    """Read a column in one of its quantity's base units, and check that its values are plausible.

    With ``gaps``, cells may be empty. If ``gaps`` is a mask, only those rows may be, and the
    reported range leaves them out. ``is_recorded`` adds a note of what was read. A ``column`` of
    None gives NaN.
    """
    unknown = Measured(np.full(len(table), np.nan), "")
    if column is None:
        return unknown
    raw_values = table.numbers(column, gaps)
    stated = stated_unit(table, column)
    unit = parse_unit(stated.unit, column.quantity.bases) if stated else None
    if not (stated and unit):
        if np.isfinite(raw_values).any():
            _refuse_unit(table, column, raw_values, stated)
        return unknown

    values = _convert_and_check(table, column, raw_values, stated, unit)
    is_shown = np.isfinite(values) & (True if isinstance(gaps, bool) or gaps.all() else ~gaps)
    extent = format_range(raw_values[is_shown])
    is_converted = unit != Unit(unit.base)
    if is_converted and is_shown.any():
        extent += f", which is {format_range(values[is_shown])} in {unit.base}"
    if is_recorded:
        table.record(
            column, f"in {stated.unit if is_converted else unit.base} ({stated.how}): {extent}"
        )
    return Measured(values, unit.base)


def _describe_column(table: Table, column: TableColumn, raw_values: Floats) -> str:
    """Describe a column for a message, by its heading and the range of its numbers."""
    return f"column '{table.heading(column)}' ({format_range(raw_values)})"


def _refuse_unit(
    table: Table, column: TableColumn, raw_values: Floats, stated: StatedUnit | None
) -> None:
    """Record the problem that a column has no unit, or one that is not understood."""
    description = _describe_column(table, column, raw_values)
    quantity = _with_units_to_offer(column.quantity, stated)
    if not stated:
        table.problem(_unit_problem(f"{description} has no unit.", quantity, raw_values))
    elif stated.unit == "log10":
        fault = f"{description} is a logarithm, and does not say of which unit."
        table.problem(_unit_problem(fault, quantity, raw_values))
    else:  # The values may fit a usual unit by chance, so none is recommended.
        table.problem(
            f"{description} has the unit '{stated.unit}', which is not understood. The usual units "
            f"are {' or '.join(quantity.choices)}; give the right one as {quantity.key} under "
            f"`units`.{quantity.aside}"
        )


def _convert_and_check(
    table: Table, column: TableColumn, raw_values: Floats, stated: StatedUnit, unit: Unit
) -> Floats:
    """Convert a column's numbers to their base unit, with NaN for the impossible ones.

    Values that are impossible or implausible are reported on ``table``, as a problem or a note.
    """
    quantity = _with_units_to_offer(column.quantity, stated)
    values = _convert_to_base(quantity, unit, raw_values)
    impossible = _are_impossible(quantity, values)
    values = np.where(impossible, np.nan, values)
    is_likely = is_plausible(quantity, unit.base, values)
    if is_likely and not impossible.any():
        return values

    description = _describe_column(table, column, raw_values)
    doubt = f"{description} is not a plausible {quantity.key} in {stated.unit}."
    fitting = fitting_units(quantity, raw_values)
    expected = f"a possible {quantity.key} in {stated.unit}"
    # The values fit another unit than the default, so the user must state the unit.
    if fitting and stated.how == BY_DEFAULT:
        table.problem(_unit_problem(doubt, quantity, raw_values))
    elif impossible.any() and (fitting or not table.can_spare(impossible)):
        text = f"{table.describe_wrong_cells(impossible, column, expected)}. Correct it."
        table.problem(Problem(text, _unit_remedies(quantity, fitting), _advise_unit_for_column))
    else:
        table.skip_cells(impossible, column, expected, table.note)  # often a mark, such as −99
        if not is_likely and fitting:
            table.doubt([quantity.key], _unit_problem(doubt, quantity, raw_values), "doubtful_unit")
        elif not is_likely:
            table.warn(f"{doubt} Check its unit.", "implausible_values")
    return values


def is_plausible(quantity: Quantity, base: str, values: Floats) -> bool:
    """Whether a column's typical non-zero value is in the quantity's plausible range.

    ``values`` are in the unit ``base``. A column with no finite, non-zero value is plausible.
    """
    nonzero = values[np.isfinite(values) & (values != 0)]
    low, high = quantity.plausible[base]
    return not nonzero.size or bool(low <= quantity.typical(nonzero) <= high)


def _parse_choice(choice: str, quantity: Quantity) -> Unit:
    """Parse one of the units in a quantity's ``choices``."""
    unit = parse_unit(choice, quantity.bases)
    assert unit, f"{quantity.key} offers the unknown unit {choice}"
    return unit


def _convert_to_base(quantity: Quantity, unit: Unit, raw_values: Floats) -> Floats:
    """Convert numbers to the base unit, with NaN where a zero means that the value is missing."""
    is_blank = (raw_values == 0) & quantity.zero_is_blank & (unit.form != "log10")
    return unit.convert(np.where(is_blank, np.nan, raw_values))


def _are_impossible(quantity: Quantity, values: Floats) -> Bools:
    """Mask of the values, in a base unit, that lie outside the quantity's possible range."""
    low, high = quantity.possible
    return (values < low) | (values > high)


def fitting_units(quantity: Quantity, raw_values: Floats) -> list[str]:
    """Return those of the quantity's usual units that a column's numbers could be in.

    A unit fits if it makes every number possible, and the typical number plausible.
    """

    def fits(unit: Unit) -> bool:
        """Whether the numbers are possible and plausible in one unit."""
        values = _convert_to_base(quantity, unit, raw_values)
        is_possible = not _are_impossible(quantity, values).any()
        return is_possible and is_plausible(quantity, unit.base, values)

    return [choice for choice in quantity.choices if fits(_parse_choice(choice, quantity))]


def _advise_unit_for_column(working: Sequence[Remedy]) -> str:
    """Return advice on the units that would make a column's impossible values possible."""
    return "".join(
        f" If the whole column is in {remedy.value}, give {remedy}." for remedy in working
    )


def _unit_remedies(quantity: Quantity, units: list[str]) -> tuple[Remedy, ...]:
    """Return a `units` entry for each of some units of a quantity."""
    return tuple(Remedy("units", quantity.key, unit) for unit in units)


def _unit_problem(text: str, quantity: Quantity, raw_values: Floats) -> Problem:
    """Return an error report, worded as ``text``, for a column whose unit is missing or wrong.

    Its remedies are the usual units that fit the numbers.
    """
    fitting = fitting_units(quantity, raw_values)
    choices = quantity.choices

    def advice(working: Sequence[Remedy]) -> str:
        """Recommend the one unit that works, or else list the candidates."""
        units = [remedy.value for remedy in working]
        if len(units) == 1 and len(choices) == 1:
            return f" If it is in {units[0]}, give {working[0]}.{quantity.aside}"
        if len(units) == 1:
            lead = f"Of {', '.join(choices)}, its values fit only {units[0]}"
            return f" {lead}: {working[0]}.{quantity.aside}"
        if len(possible := units or fitting) > 1:
            lead = f"Its values could be in {' or '.join(possible)}"
        else:
            lead = f"The usual units are {' or '.join(choices)}"
        return f" {lead}; give the right one as {quantity.key} under `units`.{quantity.aside}"

    return Problem(text, _unit_remedies(quantity, fitting), advice)


@cache
def error_quantity(quantity: Quantity, stems: tuple[str, ...] = ()) -> Quantity:
    """Return the `Quantity` that describes the uncertainty of another quantity.

    ``stems`` are the names that the column of values goes by. The uncertainty's headings are made
    from them, as "masserr1" and "e_mass" are from "mass".
    """
    suffixed = [
        f"{stem}{word}{side}" for stem in stems for word in _ERROR_WORDS for side in _ERROR_SIDES
    ]
    prefixed = [f"{word}_{stem}" for stem in stems for word in ("e", *_ERROR_WORDS)]
    unbounded = (-math.inf, math.inf)
    return replace(
        quantity,
        key=f"{quantity.key}_error",
        names=" ".join([*suffixed, *prefixed]),
        plausible=dict.fromkeys(quantity.plausible, unbounded),
        possible=unbounded,
        default_unit="",
        zero_is_blank=False,
        is_told_by_values=False,
    )


def read_errors(
    table: Table, column: TableColumn, values: Floats, stated: StatedUnit | None = None
) -> Floats:
    """Return each row's 1σ error for a column, in the unit of the column's ``values``.

    The error is the mean size of the upper and lower errors that the row has, or 0 if it has none.

    Errors without a unit are in the ``stated`` unit, which by default is the column's.
    """
    stated = stated or stated_unit(table, column)
    unit = parse_unit(stated.unit, column.quantity.bases) if stated else None
    if not (stated and unit):
        return np.zeros(len(table))
    error = error_quantity(column.quantity, _heading_stems(table, column))
    table.conventions[error.key] = (stated.unit, "as its value")
    sides = []
    for side in table.find_all(error)[:2]:
        if unit.form == "log10":
            # An error in dex becomes linear through dx = x ln(10) d(log10 x).
            sides.append(table.numbers(side, gaps=True) * math.log(10) * values)
        else:
            sides.append(measure(table, side, gaps=True, is_recorded=False).values)
    sizes = np.abs(np.reshape(sides, (len(sides), len(table))))
    return np.nansum(sizes, axis=0) / np.maximum(np.isfinite(sizes).sum(axis=0), 1)


def is_only_a_limit(table: Table, column: TableColumn) -> Bools:
    """Mask of the rows whose value the Exoplanet Archive flags as an upper or lower limit."""
    flag = Quantity("limit_flag", " ".join(f"{stem}lim" for stem in _heading_stems(table, column)))
    flags = [np.abs(table.any_numbers(flag_column)) == 1 for flag_column in table.find_all(flag)]
    return flags[0] if flags else np.zeros(len(table), dtype=bool)


def _heading_stems(table: Table, column: TableColumn) -> tuple[str, ...]:
    """Return a column's normalised name, with and without any unit that ends it."""
    name = normalise_name(split_heading(table.heading(column))[0])
    heading = table.about(column)
    unit = "" if heading.is_convention else normalise_name(heading.unit)
    return tuple(filter(None, dict.fromkeys([name, name.removesuffix(unit)])))
