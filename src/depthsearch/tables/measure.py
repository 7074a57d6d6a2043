"""A column's numbers in a known unit, or a problem that says what would settle the unit.

A unit is recommended only where the column's values are plausible in no other.
"""

import re
from typing import NamedTuple

import numpy as np

from depthsearch.kernels.units import Bools, Floats
from depthsearch.tables.columns import Quantity, split_heading
from depthsearch.tables.table import Column, Table, setting, span
from depthsearch.tables.units import SCALE_WORDS, Unit, parse_unit, squash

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
    quantity, heading = column.quantity, table.about(column)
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
    return stated


def measure(table: Table, column: Column | None, gaps: bool | Bools = False) -> Measured:
    """A column in one of its quantity's base units. With ``gaps``, cells may be empty.

    Where ``gaps`` marks some rows, only those may be, and the reported range leaves them out.
    """
    unknown = Measured(np.full(len(table), np.nan), "")
    if column is None:
        return unknown
    quantity, written = column.quantity, table.numbers(column, gaps)
    stated = stated_unit(table, column)
    unit = parse_unit(stated.unit, quantity.bases) if stated else None
    about = f"column '{table.heading(column)}' ({span(written)})"
    if not (stated and unit):
        if np.isfinite(written).any():
            fault = "has no unit"
            if stated:
                fault = f"has the unit '{stated.unit}', which is not understood"
            advice = _advice(quantity, written, may_recommend=not stated)
            table.problem(f"{about} {fault}. {advice}")
        return unknown
    values = _convert(quantity, unit, written)
    impossible = (values < quantity.possible[0]) | (values > quantity.possible[1])
    doubt = f"{about} is not a plausible {quantity.key} in {stated.unit}."
    is_doubtful = impossible.any() or not is_plausible(quantity, unit.base, values)
    fitting = _fitting(quantity, written) if is_doubtful else []
    if fitting and stated.how == _BY_DEFAULT:
        table.problem(f"{doubt} {_advice(quantity, written, may_recommend=True)}")
    elif impossible.any():
        advice = "Correct it" + (", or leave the cell empty" if gaps is True else "")
        if fitting:
            advice += f". If the whole column is in {' or '.join(fitting)}, say so under `units`"
        table.refuse(impossible, column, f"a possible {quantity.key} in {stated.unit}. {advice}.")
    elif is_doubtful:
        advice = _advice(quantity, written, may_recommend=True) if fitting else "Check its unit."
        table.note(f"{doubt} {advice}")
    is_shown = np.isfinite(values) & (True if isinstance(gaps, bool) or gaps.all() else ~gaps)
    extent = span(written[is_shown])
    is_converted = unit != Unit(unit.base)
    if is_converted and is_shown.any():
        extent += f", which is {span(values[is_shown])} in {unit.base}"
    shown = stated.unit if is_converted else unit.base
    table.record(column, f"in {shown} ({stated.how}): {extent}")
    return Measured(values, unit.base)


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


def _fitting(quantity: Quantity, written: Floats) -> list[str]:
    """The usual units in which every value is possible, and the whole is plausible."""

    def fits(unit: Unit) -> bool:
        values = _convert(quantity, unit, written)
        low, high = quantity.possible
        is_possible = not np.any((values < low) | (values > high))
        return is_possible and is_plausible(quantity, unit.base, values)

    return [choice for choice in quantity.choices if fits(_parse(choice, quantity))]


def _advice(quantity: Quantity, written: Floats, may_recommend: bool) -> str:
    fitting, key = _fitting(quantity, written), quantity.key
    if may_recommend and len(fitting) == 1:
        choices = ", ".join(quantity.choices)
        return (
            f"Of {choices}, its values fit only {fitting[0]}: {setting('units', key, fitting[0])}."
            f"{quantity.aside}"
        )
    if may_recommend and fitting:
        lead = f"Its values could be in {' or '.join(fitting)}"
    else:
        lead = f"The usual units are {' or '.join(quantity.choices)}"
    return f"{lead}; give the right one as {key} under `units`.{quantity.aside}"
