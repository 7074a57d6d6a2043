"""Warn of columns that were not used but might matter, and of quantities that disagree.

When a quantity takes its default, and an unused column or header card might hold it, both are
named.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.errors import abridge
from depthsearch.io.tables.advice import Problem, offer_remedies
from depthsearch.io.tables.columns import ERROR_HEADING, Quantity, Range, split_heading
from depthsearch.io.tables.measure import fitting_units, measure
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.numerics.units import Floats


def unused_column_indices(table: Table) -> list[int]:
    """Return the indices of the columns that were neither read nor named in the configuration."""
    return [index for index in table.free_places() if index not in table.used]


def warn_of_lookalikes(table: Table, defaults: Mapping[Quantity, str]) -> None:
    """Warn of each quantity that has no column, if an unused column might hold it.

    ``defaults`` gives, for each quantity, the words that say what is assumed without a column.
    """
    for quantity, assumed in defaults.items():
        if table.find_all(quantity):
            continue
        unused = (TableColumn(quantity, index) for index in unused_column_indices(table))
        if not (columns := [column for column in unused if _might_hold(table, column)]):
            continue
        headings = abridge(f"'{table.heading(column)}'" for column in columns)
        text = f"no column is known to hold {quantity.key}, so {assumed}. Not used: {headings}."
        otherwise = f" A column can be named as {quantity.key} under `columns`."
        wording = offer_remedies(" If that holds it, give", otherwise)
        table.warn(Problem(text, tuple(map(table.naming, columns)), wording), "unused_lookalike")


def _might_hold(table: Table, column: TableColumn) -> bool:
    """Whether a column's heading suggests its quantity, and its values fit a usual unit of it."""
    quantity = column.quantity
    if not quantity.is_hinted_by(table.heading(column)):
        return False
    if not quantity.choices:
        return True
    return has_plausible_values(table, column)


def has_plausible_values(table: Table, column: TableColumn) -> bool:
    """Whether a column holds numbers that are plausible for its quantity, in some usual unit."""
    values = table.any_numbers(column)
    return bool(np.isfinite(values).any() and fitting_units(column.quantity, values))


def note_unused_errors(table: Table, with_errors: Iterable[TableColumn]) -> None:
    """Add a note that names the columns of uncertainties which were not read.

    ``with_errors`` are the columns whose errors the reader uses. Uncertainties that belong to any
    other column would never be used, and so are not named.
    """
    headings = table.cells.headings
    with_error_indices = {column.place for column in with_errors}
    other_names = {
        normalise_name(split_heading(heading)[0])
        for index, heading in enumerate(headings)
        if index not in with_error_indices and not ERROR_HEADING.search(heading)
    }
    unused = [headings[index] for index in unused_column_indices(table)]
    orphans = [
        name
        for name in unused
        if ERROR_HEADING.search(name) and _value_name(name) not in other_names
    ]
    if orphans:
        table.note(
            f"no errors are taken from {abridge(orphans)}. Errors can be named under `columns`.",
            "unused_errors",
        )


def _value_name(heading: str) -> str:
    """Return the normalised name of the value whose uncertainty has this heading."""
    name = re.sub(r"(?i)^(e|err|sig(ma)?)_", "", split_heading(heading)[0])
    return normalise_name(re.sub(r"(?i)(err|sig|unc|[_\s](plus|minus)).*", "", name))


def describe_cards(cards: Mapping[str, object], pattern: str) -> str:
    """List, for a message, the cards of a FITS header whose names match a regular expression."""
    return abridge(f"{key} = {value}" for key, value in cards.items() if re.fullmatch(pattern, key))


def measure_if_possible(table: Table, quantity: Quantity) -> Floats:
    """Read an optional quantity in its base unit, with NaN where it is missing.

    Unless the configuration names the quantity, a problem with it is only a warning, and all its
    values are then NaN.
    """
    earlier_count = len(table.problems)
    values = measure(table, table.find(quantity), gaps=True).values
    problems = table.problems[earlier_count:]
    if not problems or quantity.key in {*table.source.columns, *table.source.units}:
        return values
    del table.problems[earlier_count:]
    table.waived += problems
    for problem in problems:
        text = f"{quantity.key} is not used, since {problem.text}"
        table.doubt([quantity.key], problem._replace(text=text), "optional_column_unusable")
    return np.full(len(table), np.nan)


def check_agreement(
    table: Table,
    quantities: Sequence[Quantity],
    names: Sequence[str],
    ratio: Floats,
    allowed: Range,
    description: str,
) -> None:
    """Report the rows in which two estimates of one value disagree.

    A row disagrees if its ``ratio`` of the two estimates is outside the ``allowed`` range.

    ``names`` labels the rows, and ``description`` begins the message. If most rows disagree, the
    ``quantities`` are put in doubt, since a unit or a column is probably wrong.
    """
    disagrees = (ratio < allowed[0]) | (ratio > allowed[1])
    if not disagrees.any():
        return
    rows = np.flatnonzero(disagrees).tolist()
    text = (
        f"{description} for {abridge(f'{names[row]} (by {ratio[row]:.3g} times)' for row in rows)}."
    )
    if 2 * len(rows) > np.isfinite(ratio).sum():
        keys = [quantity.key for quantity in quantities]
        table.doubt(keys, f"{text} Check those columns and their units.", "columns_disagree")
    else:
        table.note(text, "rows_disagree")
