"""The errors of a column, from the columns that stand beside it."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.measure import Stated, measure, stated_unit
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import parse_unit, squash
from depthsearch.numerics.units import Bools, Floats

_KINDS = ("err", "error", "unc", "uncertainty", "sigma", "std")
_SIDES = ("", "1", "2", "min", "max", "lo", "hi", "low", "high", "lower", "upper", "minus", "plus")


@cache
def error_of(quantity: Quantity, stems: tuple[str, ...] = ()) -> Quantity:
    """The error of a quantity whose own heading is any of ``stems``."""
    after = [f"{stem}{kind}{side}" for stem in stems for kind in _KINDS for side in _SIDES]
    before = [f"{kind}_{stem}" for stem in stems for kind in ("e", *_KINDS)]
    anything = (-math.inf, math.inf)
    return replace(
        quantity,
        key=f"{quantity.key}_error",
        names=" ".join([*after, *before]),
        plausible=dict.fromkeys(quantity.plausible, anything),
        possible=anything,
        default_unit="",
        zero_is_blank=False,
        is_told_by_values=False,
    )


def read_errors(
    table: Table, column: Column, values: Floats, stated: Stated | None = None
) -> Floats:
    """1σ in the unit of the ``values``: the mean of both sides, or 0 where none is given.

    Errors without a unit are in the one that is ``stated``, which by default is the column's.
    """
    stated = stated or stated_unit(table, column)
    unit = parse_unit(stated.unit, column.quantity.bases) if stated else None
    if not (stated and unit):
        return np.zeros(len(table))
    error = error_of(column.quantity, _stems(table, column))
    table.conventions[error.key] = (stated.unit, "as its value")
    sides = []
    for side in table.find_all(error)[:2]:
        if unit.form == "log10":
            sides.append(table.numbers(side, gaps=True) * math.log(10) * values)
        else:
            sides.append(measure(table, side, gaps=True, is_recorded=False).values)
    sizes = np.abs(np.reshape(sides, (len(sides), len(table))))
    return np.nansum(sizes, axis=0) / np.maximum(np.isfinite(sizes).sum(axis=0), 1)


def is_only_a_limit(table: Table, column: Column) -> Bools:
    """Where the Exoplanet Archive flags a value as an upper or lower limit."""
    flag = Quantity("limit_flag", " ".join(f"{stem}lim" for stem in _stems(table, column)))
    flags = [np.abs(table.any_numbers(each)) == 1 for each in table.find_all(flag)]
    return flags[0] if flags else np.zeros(len(table), dtype=bool)


def _stems(table: Table, column: Column) -> tuple[str, ...]:
    """A column's name, with and without any unit that ends it."""
    name = squash(split_heading(table.heading(column))[0])
    heading = table.about(column)
    unit = "" if heading.is_convention else squash(heading.unit)
    return tuple(filter(None, dict.fromkeys([name, name.removesuffix(unit)])))
