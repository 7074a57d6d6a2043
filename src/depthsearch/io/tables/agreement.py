"""Check the physics: quantities that must agree are compared."""

from collections.abc import Sequence

import numpy as np

from depthsearch.errors import abridge
from depthsearch.io.tables.columns import Quantity, Range
from depthsearch.io.tables.table import Table
from depthsearch.numerics.units import Floats


def compare(
    table: Table,
    quantities: Sequence[Quantity],
    names: Sequence[str],
    ratio: Floats,
    allowed: Range,
    what: str,
) -> None:
    """Name the rows in which the ratio of two estimates of one thing is not ``allowed``.

    ``what`` says which they are. If most rows disagree, a unit or a column is in doubt.
    """
    is_off = (ratio < allowed[0]) | (ratio > allowed[1])
    if not is_off.any():
        return
    rows = np.flatnonzero(is_off).tolist()
    text = f"{what} for {abridge(f'{names[row]} (by {ratio[row]:.3g} times)' for row in rows)}."
    if 2 * len(rows) > np.isfinite(ratio).sum():
        keys = [quantity.key for quantity in quantities]
        table.doubt(keys, f"{text} Check those columns and their units.")
    else:
        table.note(text)
