"""Interpolate a set of detection limits that are tabulated by the magnitude of the star."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.coronagraph import Curve


class CurvesByMagnitude(NamedTuple):
    """Detection limits, as flux ratios against separation, for stars of several magnitudes."""

    magnitudes: Sequence[float]
    """The apparent magnitudes of the stars for which curves are given, rising."""
    pieces: Sequence[list[Curve]]
    """For each magnitude, the unbroken pieces of its curve."""

    def at(self, magnitude: float) -> list[Curve]:
        """Return the pieces of the curve for a star of one apparent ``magnitude``.

        The logarithm of the limit is linear in the magnitude. A star that is brighter than all the
        curves' keeps the brightest one's flux ratio, since speckles limit it. A fainter star keeps
        the faintest one's limit in apparent magnitude, since the background limits it. Both of
        these rules are conservative.
        """
        fainter = int(np.searchsorted(self.magnitudes, magnitude))
        if fainter == len(self.magnitudes):
            factor = 10 ** (0.4 * (magnitude - self.magnitudes[-1]))
            return [Curve(piece.separation, factor * piece.values) for piece in self.pieces[-1]]
        if fainter == 0 or magnitude == self.magnitudes[fainter]:
            return self.pieces[fainter]
        low, high = self.magnitudes[fainter - 1 : fainter + 1]
        weight = (magnitude - low) / (high - low)
        return list(_blend(self.pieces[fainter - 1], self.pieces[fainter], weight))

    def covers(self, magnitude: float) -> bool:
        """Whether a magnitude lies within the range of those that have curves."""
        return self.magnitudes[0] <= magnitude <= self.magnitudes[-1]


def _blend(first: list[Curve], second: list[Curve], weight: float) -> Iterator[Curve]:
    """Yield the weighted geometric mean of two curves, where both have data.

    ``weight`` is that of the second curve. Both are interpolated in the logarithm of the limit.
    """
    for pair in product(first, second):
        inner = max(piece.separation[0] for piece in pair)
        outer = min(piece.separation[-1] for piece in pair)
        rows = np.union1d(pair[0].separation, pair[1].separation)
        if (rows := rows[(rows >= inner) & (rows <= outer)]).size > 1:
            logs = [np.interp(rows, piece.separation, np.log(piece.values)) for piece in pair]
            yield Curve(rows, np.exp((1 - weight) * logs[0] + weight * logs[1]))
