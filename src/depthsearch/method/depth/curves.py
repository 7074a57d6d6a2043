"""The limits that a selection's targets reach, in the form that maps are made from."""

from collections.abc import Iterator

import numpy as np

from depthsearch.method.depth.visibility import Curves
from depthsearch.method.results import Selection
from depthsearch.numerics.units import Floats, Ints, Singles


def target_curves(
    selection: Selection, limits: Singles | None = None
) -> Iterator[tuple[Ints, Curves]]:
    """The targets' places among the candidates and their limits, in sets that share separations.

    The limits are by default the flux ratios.
    """
    distance = selection.distance
    limit = (selection.limit if limits is None else limits).astype(float)
    for stars in _alike(selection, limit):
        separation = selection.separations_of(stars[0])
        known = np.flatnonzero(np.isfinite(limit[stars[0]]))
        # A planet lies in at most one of the pieces between gaps, so their depths add.
        for rows in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            if rows.size > 1:
                yield stars, Curves(distance[stars], separation[rows], limit[np.ix_(stars, rows)])


def _alike(selection: Selection, limit: Floats) -> list[Ints]:
    """The targets, in sets whose limits have the same angles and gaps."""
    targets, own = np.flatnonzero(selection.selected), selection.star_separation
    if own is None or not np.isfinite(own).any():
        return [targets] if targets.size else []
    sets: dict[bytes, list[int]] = {}
    for star in targets.tolist():
        sets.setdefault(own[star].tobytes() + np.isfinite(limit[star]).tobytes(), []).append(star)
    return [np.array(stars) for stars in sets.values()]
