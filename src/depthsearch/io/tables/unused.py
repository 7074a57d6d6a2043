"""Account for what is not used.

When a quantity takes its default, and an unused column or card might hold it, both are named.
"""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from depthsearch.errors import abridge
from depthsearch.io.tables.advice import Problem, offering
from depthsearch.io.tables.columns import LIKE_ERRORS, Quantity, split_heading
from depthsearch.io.tables.measure import fitting_units, measure
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import squash
from depthsearch.numerics.units import Floats


def unused_places(table: Table) -> list[int]:
    return [place for place in table.free_places() if place not in table.used]


def warn_of_lookalikes(table: Table, defaults: Mapping[Quantity, str]) -> None:
    """``defaults`` says of each quantity what is assumed if it has no column."""
    for quantity, assumed in defaults.items():
        if table.find_all(quantity):
            continue
        unused = (Column(quantity, place) for place in unused_places(table))
        if not (columns := [column for column in unused if _might_hold(table, column)]):
            continue
        headings = abridge(f"'{table.heading(column)}'" for column in columns)
        text = f"no column is known to hold {quantity.key}, so {assumed}. Not used: {headings}."
        otherwise = f" A column can be named as {quantity.key} under `columns`."
        wording = offering(" If that holds it, give", otherwise)
        table.warn(Problem(text, tuple(map(table.naming, columns)), wording))


def _might_hold(table: Table, column: Column) -> bool:
    quantity = column.quantity
    if not quantity.is_hinted_by(table.heading(column)):
        return False
    if not quantity.choices:
        return True
    values = table.any_numbers(column)
    return bool(np.isfinite(values).any() and fitting_units(quantity, values))


def note_unused_errors(table: Table, with_errors: Iterable[Column]) -> None:
    """Name the unused columns of errors, unless they belong to a column whose errors never count.

    ``with_errors`` are the columns whose errors do.
    """
    headings = table.cells.headings
    counted = {column.place for column in with_errors}
    others = {
        squash(split_heading(heading)[0])
        for place, heading in enumerate(headings)
        if place not in counted and not LIKE_ERRORS.search(heading)
    }
    unused = [headings[place] for place in unused_places(table)]
    orphans = [name for name in unused if LIKE_ERRORS.search(name) and _stem(name) not in others]
    if orphans:
        table.note(
            f"no errors are taken from {abridge(orphans)}. Errors can be named under `columns`."
        )


def _stem(heading: str) -> str:
    """The heading of the value whose error this is."""
    name = re.sub(r"(?i)^(e|err|sig(ma)?)_", "", split_heading(heading)[0])
    return squash(re.sub(r"(?i)(err|sig|unc|[_\s](plus|minus)).*", "", name))


def unused_cards(cards: Mapping[str, object], pattern: str) -> str:
    """The cards of a header whose names fit a pattern, as a message lists them."""
    return abridge(f"{key} = {value}" for key, value in cards.items() if re.fullmatch(pattern, key))


def measure_if_possible(table: Table, quantity: Quantity) -> Floats:
    """A quantity that the table can do without. Unless the configuration names it, a problem with
    it is only a warning, and its values are then NaN."""
    before = len(table.problems)
    values = measure(table, table.find(quantity), gaps=True).values
    problems = table.problems[before:]
    if not problems or quantity.key in {*table.source.columns, *table.source.units}:
        return values
    del table.problems[before:]
    table.waived += problems
    for problem in problems:
        text = f"{quantity.key} is not used, since {problem.text}"
        table.doubt([quantity.key], problem._replace(text=text))
    return np.full(len(table), np.nan)
