"""Interpolate a set of detection limits that are tabulated by the magnitude of the star."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.numerics.units import Floats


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
        return [
            Curve(rows, np.exp((1 - weight) * logs[0] + weight * logs[1]))
            for rows, logs in on_shared_rows(self.pieces[fainter - 1 : fainter + 1])
        ]

    def covers(self, magnitude: float) -> bool:
        """Whether a magnitude lies within the range of those that have curves."""
        return self.magnitudes[0] <= magnitude <= self.magnitudes[-1]


def on_shared_rows(curves: Sequence[list[Curve]]) -> list[tuple[Floats, Floats]]:
    """Put several curves on the same separations, so that they can be interpolated.

    Each curve is a list of its unbroken pieces. The result has a pair for each stretch in which all
    the curves have data: its separations, and ln(limit) with axes (curve, separation).
    """
    stretches = [(piece.separation, np.log(piece.values)[None]) for piece in curves[0]]
    for curve in curves[1:]:
        overlaps = []
        for (rows, logs), piece in product(stretches, curve):
            inner = max(rows[0], piece.separation[0])
            outer = min(rows[-1], piece.separation[-1])
            shared = np.union1d(rows, piece.separation)
            if (shared := shared[(shared >= inner) & (shared <= outer)]).size > 1:
                earlier = [np.interp(shared, rows, values) for values in logs]
                added = np.interp(shared, piece.separation, np.log(piece.values))
                overlaps.append((shared, np.array([*earlier, added])))
        stretches = overlaps
    return stretches
