"""The limits that a selection's targets reach, in the form that maps are made from."""

from collections.abc import Iterator

import numpy as np

from depthsearch.kernels.units import Ints, Singles
from depthsearch.kernels.visibility import Curves
from depthsearch.stages.results import Selection


def target_curves(
    selection: Selection, limits: Singles | None = None
) -> Iterator[tuple[Ints, Curves]]:
    """The targets' places among the candidates and their limits, in sets that share separations.

    The limits are by default the flux ratios.
    """
    targets, own = np.flatnonzero(selection.selected), selection.star_separation
    distance = selection.distance
    limit = (selection.limit if limits is None else limits).astype(float)
    sets = [(targets, selection.separation)] if targets.size else []
    if own is not None and np.isfinite(own).any():
        sets = [(star, own[star[0]]) for star in targets[:, None]]
    for stars, separation in sets:
        assert separation is not None
        known = np.flatnonzero(np.isfinite(limit[stars[0]]))
        # A planet lies in at most one of the pieces between gaps, so their depths add.
        for rows in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            if rows.size > 1:
                yield stars, Curves(distance[stars], separation[rows], limit[np.ix_(stars, rows)])
