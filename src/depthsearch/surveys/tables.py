"""The rows of mass_limits.csv: each young star's mass limit against separation."""

from collections.abc import Iterator

import numpy as np

from depthsearch.io.datasets.variables import Arrays
from depthsearch.numerics.units import Floats
from depthsearch.report.columns import Column, Row, column_of, names_of

_LIMIT_COLUMNS = {
    name: column_of(name) for name in ("mass_limit", "mass_limit_young", "mass_limit_old")
}
"""The three mass limits of a row, by the variable that each shows."""
MASS_LIMIT_COLUMNS = (
    column_of("star"),
    Column("separation_arcsec", "Separation", "Angular separation from the star", "arcsec"),
    Column("separation_au", "Separation", "Projected separation, at the star's distance", "AU"),
    *_LIMIT_COLUMNS.values(),
    column_of("at_floor"),
)
"""The columns of mass_limits.csv."""


def star_separations(selection: Arrays) -> Floats:
    """Return the separations of a stored selection's curves, in arcseconds: (star, separation).

    A selection stores either one list for all stars, or a list for each that is padded with NaN.
    """
    per_star = selection.get("star_separation", np.nan)
    shared = selection.get("separation", np.nan)
    return np.broadcast_to(np.fmin(per_star, shared), selection["limit"].shape)


def mass_limit_rows(selection: Arrays) -> Iterator[Row]:
    """Yield a stored selection's rows of mass_limits.csv, with seven significant digits."""
    headings = names_of(MASS_LIMIT_COLUMNS)
    for star, angles in enumerate(star_separations(selection)):
        limits = [selection[variable][star] for variable in _LIMIT_COLUMNS]
        table = np.column_stack([angles, angles * selection["distance"][star], *limits])
        is_used = np.isfinite(angles)
        floors = selection["at_floor"][star][is_used]
        for numbers, at_floor in zip(table[is_used].tolist(), floors, strict=True):
            rounded = (float(f"{number:.7g}") for number in numbers)
            cells = (selection["star"][star], *rounded, "true" if at_floor else "false")
            yield dict(zip(headings, cells, strict=True))
