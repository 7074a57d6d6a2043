"""Each young star's mass limit against separation, as rows."""

from collections.abc import Iterator

import numpy as np

from depthsearch.io.datasets.variables import Arrays
from depthsearch.numerics.units import Floats
from depthsearch.report.columns import Column, Row, column_of, names_of

LIMIT_OF = {name: column_of(name) for name in ("mass_limit", "mass_limit_young", "mass_limit_old")}
"""The three mass limits of a row, by the variable that each shows."""
COLUMNS = (
    column_of("star"),
    Column("separation_arcsec", "Separation", "Angular separation from the star", "arcsec"),
    Column("separation_au", "Separation", "Projected separation, at the star's distance", "AU"),
    *LIMIT_OF.values(),
    column_of("at_floor"),
)
"""The columns of mass_limits.csv."""


def star_separations(selection: Arrays) -> Floats:
    """(star, separation) in arcseconds, whether or not the stars share one curve."""
    own = selection.get("star_separation", np.nan)
    shared = selection.get("separation", np.nan)
    return np.broadcast_to(np.fmin(own, shared), selection["limit"].shape)


def mass_limit_rows(selection: Arrays) -> Iterator[Row]:
    names = names_of(COLUMNS)
    for at, angles in enumerate(star_separations(selection)):
        limits = [selection[variable][at] for variable in LIMIT_OF]
        table = np.column_stack([angles, angles * selection["distance"][at], *limits])
        is_used = np.isfinite(angles)
        floors = selection["at_floor"][at][is_used]
        for numbers, at_floor in zip(table[is_used].tolist(), floors, strict=True):
            rounded = (float(f"{number:.7g}") for number in numbers)
            cells = (selection["star"][at], *rounded, "true" if at_floor else "false")
            yield dict(zip(names, cells, strict=True))
