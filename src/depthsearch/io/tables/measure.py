"""A column's numbers in a known unit, or a problem that says what would settle the unit.

A unit is recommended only where the column's values are plausible in no other.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from depthsearch.io.tables.advice import Problem, Remedy
from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.numbers import span
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import SCALE_WORDS, Unit, parse_unit, squash
from depthsearch.numerics.units import Bools, Floats

_BY_DEFAULT = "by default"


class Stated(NamedTuple):
    unit: str
    how: str


class Measured(NamedTuple):
    values: Floats
    """NaN where a cell is blank, and everywhere if the unit is not known."""
    base: str


def _unit_in_cells(texts: list[str]) -> str:
    is_percent = [cell.endswith("%") for cell in texts if cell] if "%" in "".join(texts) else []
    if not any(is_percent):
        return ""
    return "%" if all(is_percent) else "% in some cells"


def stated_unit(table: Table, column: Column) -> Stated | None:
    """The unit from the configuration, the file, a convention or the default, in that order."""
    quantity = column.quantity
    heading = table.about(column)
    if unit := table.source.units.get(quantity.key):
        return Stated(unit, "from the configuration")
    bracket = split_heading(table.heading(column))[1]
    if quantity.default_unit and not parse_unit(bracket, quantity.bases):
        # Brackets may hold remarks, as in "Contrast (for a point source)" or "(5 sigma, ppb)".
        bracket = ",".join(filter(SCALE_WORDS.search, re.split("[,;]", bracket)))
    declared = table.cells.units[column.place]
    options = [
        Stated(_unit_in_cells(table.texts(column)), "from its cells"),
        Stated(declared if squash(declared) else "", "from the file"),
        Stated(bracket if squash(bracket) else "", "from its heading"),
        Stated(heading.unit, "by convention" if heading.is_convention else "from its heading"),
    ]
    if quantity.key in table.conventions:
        options.append(Stated(*table.conventions[quantity.key]))
    stated = next((option for option in options if option.unit), None)
    if stated and stated.unit != heading.unit and SCALE_WORDS.search(heading.unit):
        named, given = (parse_unit(text, quantity.bases) for text in (heading.unit, stated.unit))
        if named != given and not heading.is_convention:  # as in "contrast_ppb (mag)"
            return Stated(f"{heading.unit} and {stated.unit}", "from its heading")
    if heading.is_log:
        inner = parse_unit(stated.unit, quantity.bases) if stated else None
        is_log_unit = inner is not None and inner.form == "log10"
        is_dex = stated is not None and squash(stated.unit) == "dex"
        if not (is_log_unit or is_dex):
            return Stated(f"log10({stated.unit})" if stated else "log10", "from its heading")
    if stated is None and quantity.default_unit:
        return Stated(quantity.default_unit, _BY_DEFAULT)
    if stated is None and quantity.is_told_by_values:
        fitting = fitting_units(quantity, table.any_numbers(column))
        return Stated(fitting[0], "from its values") if len(fitting) == 1 else None
    return stated


def unit_of(table: Table, column: Column) -> Unit | None:
    stated = stated_unit(table, column)
    return parse_unit(stated.unit, column.quantity.bases) if stated else None


def measure(
    table: Table, column: Column | None, gaps: bool | Bools = False, is_recorded: bool = True
) -> Measured:
    """A column in one of its quantity's base units. With ``gaps``, cells may be empty.

    Where ``gaps`` marks some rows, only those may be, and the reported range leaves them out.
    """
    unknown = Measured(np.full(len(table), np.nan), "")
    if column is None:
        return unknown
    written = table.numbers(column, gaps)
    stated = stated_unit(table, column)
    unit = parse_unit(stated.unit, column.quantity.bases) if stated else None
    if not (stated and unit):
        if np.isfinite(written).any():
            _refuse_unit(table, column, written, stated)
        return unknown

    values = _checked(table, column, written, stated, unit)
    is_shown = np.isfinite(values) & (True if isinstance(gaps, bool) or gaps.all() else ~gaps)
    extent = span(written[is_shown])
    is_converted = unit != Unit(unit.base)
    if is_converted and is_shown.any():
        extent += f", which is {span(values[is_shown])} in {unit.base}"
    if is_recorded:
        table.record(
            column, f"in {stated.unit if is_converted else unit.base} ({stated.how}): {extent}"
        )
    return Measured(values, unit.base)


def _about(table: Table, column: Column, written: Floats) -> str:
    return f"column '{table.heading(column)}' ({span(written)})"


def _refuse_unit(table: Table, column: Column, written: Floats, stated: Stated | None) -> None:
    about = _about(table, column, written)
    if not stated:
        table.problem(_with_advice(f"{about} has no unit.", column.quantity, written))
        return
    usual = " or ".join(column.quantity.choices)
    table.problem(
        f"{about} has the unit '{stated.unit}', which is not understood. The usual units are "
        f"{usual}; give the right one as {column.quantity.key} under `units`."
        f"{column.quantity.aside}"
    )


def _checked(table: Table, column: Column, written: Floats, stated: Stated, unit: Unit) -> Floats:
    """The values in their base unit, without any that are impossible."""
    quantity = column.quantity
    values = _convert(quantity, unit, written)
    impossible = _are_impossible(quantity, values)
    values = np.where(impossible, np.nan, values)
    is_likely = is_plausible(quantity, unit.base, values)
    if is_likely and not impossible.any():
        return values

    doubt = f"{_about(table, column, written)} is not a plausible {quantity.key} in {stated.unit}."
    fitting = fitting_units(quantity, written)
    expected = f"a possible {quantity.key} in {stated.unit}"
    if fitting and stated.how == _BY_DEFAULT:
        table.problem(_with_advice(doubt, quantity, written))
    elif impossible.any() and (fitting or not table.can_spare(impossible)):
        text = f"{table.fault(impossible, column, expected)}. Correct it."
        table.problem(Problem(text, _giving(quantity, fitting), _for_the_whole_column))
    else:
        table.skip_cells(impossible, column, expected, table.note)  # often a mark, such as −99
        if not is_likely and fitting:
            table.doubt([quantity.key], _with_advice(doubt, quantity, written))
        elif not is_likely:
            table.note(f"{doubt} Check its unit.")
    return values


def is_plausible(quantity: Quantity, base: str, values: Floats) -> bool:
    known = values[np.isfinite(values) & (values != 0)]
    low, high = quantity.plausible[base]
    return not known.size or bool(low <= quantity.typical(known) <= high)


def _parse(choice: str, quantity: Quantity) -> Unit:
    unit = parse_unit(choice, quantity.bases)
    assert unit, f"{quantity.key} offers the unknown unit {choice}"
    return unit


def _convert(quantity: Quantity, unit: Unit, written: Floats) -> Floats:
    is_blank = (written == 0) & quantity.zero_is_blank & (unit.form != "log10")
    return unit.convert(np.where(is_blank, np.nan, written))


def _are_impossible(quantity: Quantity, values: Floats) -> Bools:
    low, high = quantity.possible
    return (values < low) | (values > high)


def fitting_units(quantity: Quantity, written: Floats) -> list[str]:
    """The usual units in which every value is possible, and the whole is plausible."""

    def fits(unit: Unit) -> bool:
        values = _convert(quantity, unit, written)
        is_possible = not _are_impossible(quantity, values).any()
        return is_possible and is_plausible(quantity, unit.base, values)

    return [choice for choice in quantity.choices if fits(_parse(choice, quantity))]


def _for_the_whole_column(working: Sequence[Remedy]) -> str:
    return "".join(f" If the whole column is in {each.value}, give {each}." for each in working)


def _giving(quantity: Quantity, units: list[str]) -> tuple[Remedy, ...]:
    return tuple(Remedy("units", quantity.key, unit) for unit in units)


def _with_advice(text: str, quantity: Quantity, written: Floats) -> Problem:
    """A problem that the right unit would end."""
    fitting = fitting_units(quantity, written)
    choices = quantity.choices

    def advice(working: Sequence[Remedy]) -> str:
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

    return Problem(text, _giving(quantity, fitting), advice)
