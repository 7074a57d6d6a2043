"""Where a package's field is open and dark. Its curves are means over that part alone."""

from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.images import WEDGES, Wedges
from depthsearch.numerics.units import Bools

_SHUT = 1e-3  # of the greatest transmission
_FAR_DARKER = 30  # than a ring's mean: speckles and spiders differ by much less
_AS_DARK = 10


class Field(NamedTuple):
    """What a field stop leaves."""

    is_ring_open: Bools
    is_wedge_open: Bools

    @classmethod
    def of(cls, sky: Wedges) -> "Field":
        rings = sky.ring_means()
        is_open = rings > _SHUT * rings.max()
        last = np.flatnonzero(is_open)[-1] if is_open.any() else 0
        if 0 < last < rings.size - 1 and rings[last] < 0.9 * rings[last - 1]:
            is_open[last] = False  # the stop's edge runs through it
        wedges = sky.light[is_open].sum(axis=0) / sky.pixels[is_open].sum(axis=0).clip(1)
        return cls(is_open, wedges >= wedges.max() / 2)


def dark_cells(starlight: Wedges, is_open: Bools, is_working: Bools) -> Bools:
    """(ring, wedge): the dark hole. It is all the open wedges, unless some are far darker than
    the rest in most of the working rings."""
    everywhere = np.broadcast_to(is_open, starlight.light.shape)
    rings = starlight.ring_means(everywhere)
    judged = is_working & (rings > 0) & (starlight.pixels > 0).all(axis=1)
    if not judged.any():
        return everywhere
    relative = np.median(starlight.means[judged] / rings[judged, None], axis=0)
    is_dark = is_open & (relative < 1 / _FAR_DARKER)
    if not is_dark.any():
        return everywhere
    # A straight edge cuts each ring at its own angle.
    means = np.nan_to_num(starlight.means, nan=np.inf)
    usual = np.median(means[:, is_dark], axis=1, keepdims=True)
    return np.asarray(is_dark & (means <= _AS_DARK * usual))


def share_of_ring(cells: Bools, is_working: Bools) -> float:
    return float(np.median(cells[is_working].sum(axis=1)) / WEDGES) if is_working.any() else 1.0
