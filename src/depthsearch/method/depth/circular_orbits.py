"""Depth of search for circular orbits (the paper's section 5).

Radii here are *effective*: R√p, the radius of a planet of albedo 1 that is as bright.

A planet is seen if R·g > 1, where g = √(Φ/limit)/a. Take g as linear in u between knots; for the
paper's model that is exact with two knots an arc. Then the paper's F is a sum of ramps,

    F(a, R) = Σ c · max(0, g − 1/R),

one for each knot. A ramp starts in one radius bin and has the same closed form in all larger
ones. So three numbers are added up in the bin where it starts, and a running sum over radius
gives the map, at a cost per star that does not grow with the number of radius bins.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from depthsearch.method.depth.visibility import (
    Arcs,
    Curves,
    exact_arcs,
    mean_limit_arcs,
    orbit_nodes,
)
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.orbits import PhaseAmplitude, quasi_lambert
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Ints

_PANELS_PER_CHUNK = 25_000
_CURVED_SEGMENTS = 16
_PHASE_TABLE = 1 << 15
_FINE_STEP = 0.02  # bins this narrow in ln a need fewer nodes


@dataclass(frozen=True)
class CircularDepth:
    """The mean of F over each bin of effective radius and semi-major axis."""

    radius: LogAxis
    sma: LogAxis
    phase: PhaseAmplitude = quasi_lambert
    exact: bool = False
    is_rough: bool = False
    """Whether exact detection takes fewer nodes and knots: enough for totals, but not for bins."""

    def maps(self, curves: Curves, group: Ints, groups: int) -> Floats:
        """(group, radius, sma): the depth summed over the stars of each group."""
        sums = np.zeros((3, groups, self.radius.bins + 2, self.sma.bins))
        for _, cell, moments in self._ramps(curves, group):
            for total, moment in zip(sums, moments, strict=True):
                np.add.at(total.ravel(), cell.ravel(), moment.ravel())
        started_below, started_within = self._coefficients()
        depth = (np.cumsum(sums[:2, :, :-2], axis=2) * started_below).sum(axis=0)
        depth += (sums[:, :, 1:-1] * started_within).sum(axis=0)
        return np.maximum(depth, 0)

    def totals(self, curves: Curves, group: Ints, weights: Floats) -> Floats:
        """(star,): each star's map times ``weights[group]``, summed, without making the maps."""
        started_below, started_within = self._coefficients()
        per_cell = np.zeros((3, len(weights), self.radius.bins + 2, self.sma.bins))
        per_cell[:2, :, :-2] = np.cumsum((weights * started_below)[:, :, ::-1], axis=2)[:, :, ::-1]
        per_cell[:, :, 1:-1] += weights * started_within
        totals = np.zeros(group.size)
        for star, cell, moments in self._ramps(curves, group):
            value = sum(table.take(cell) * m for table, m in zip(per_cell, moments, strict=True))
            np.add.at(totals, star, np.sum(value, axis=0))
        return np.maximum(totals, 0)

    def _coefficients(self) -> tuple[Floats, Floats]:
        """What the sums of c·g, c and c·slot add to a bin's mean.

        The first array is for ramps that start below the bin, the second for those within it.
        """
        axis = self.radius
        step, top = np.full(axis.bins, axis.step), np.arange(2, axis.bins + 2)
        below = np.array([axis.widths, -step]) / axis.widths
        within = np.array([axis.edges[1:], -1 - step * top, step]) / axis.widths
        return below[:, None, :, None], within[:, None, :, None]

    def _ramps(self, curves: Curves, group: Ints) -> Iterator[tuple[Ints, Ints, list[Floats]]]:
        """Blocks of ramps: the star of each orbit, and each knot's cell and three moments."""
        slots = self.radius.bins + 2  # one below the grid, one above
        for first, arcs in self._arcs(curves):
            orbits, sensitivity, half = arcs.orbits, arcs.sensitivity, arcs.w / 2
            scale = sensitivity * (EARTH_RADIUS_AU / orbits.sma)
            chance = (half[:-1] - half[1:]) * orbits.weight
            star = orbits.star + first
            column = group[star] * (slots * self.sma.bins) + orbits.bin
            yield star, *self._side(0.5 + half, scale, chance, column)
            # Most crescents are too faint at any radius. The last knot's is the fullest.
            brightest = self.phase(0.5 - half[-1]) * scale.max(axis=0)
            seen = np.flatnonzero(brightest * self.radius.high > 1)
            half, scale, chance = (values.take(seen, axis=1) for values in (half, scale, chance))
            yield star[seen], *self._side(0.5 - half, scale, chance, column[seen])

    def _side(
        self, u: Floats, scale: Floats, chance: Floats, column: Ints
    ) -> tuple[Ints, list[Floats]]:
        """The ramps of the gibbous or the crescent arcs. Updates are in place, for speed."""
        g = (_looked_up(self.phase, u) if self.is_rough else self.phase(u)) * scale
        slope = g[1:] - g[:-1]
        slope[slope == 0] = np.inf  # a segment of no length
        np.divide(chance, slope, out=slope)
        c = np.empty_like(g)
        c[0], c[-1] = -slope[0], slope[-1]
        np.subtract(slope[:-1], slope[1:], out=c[1:-1])
        # A ramp starts at R = 1/g. Slot 0 lies below the grid, so bin k is slot k + 1.
        slot = np.log(g + 1e-300)
        slot *= -1 / self.radius.step
        slot += 1 - np.log(self.radius.low) / self.radius.step
        cell = np.clip(slot, 0, self.radius.bins + 1).astype(np.intp)
        cell *= self.sma.bins
        cell += column
        g *= c
        slot *= c
        return cell, [g, c, slot]

    def _arcs(self, curves: Curves) -> Iterator[tuple[int, Arcs]]:
        """Visible arcs, a bounded number of stars at a time, with the first star's index."""
        orders = (2, 2) if self.sma.step < _FINE_STEP else (3, 2) if self.exact else (6, 4)
        orders = (1, 1) if self.is_rough and self.sma.step < 2 * _FINE_STEP else orders
        segments = 1 if self.phase is quasi_lambert else _CURVED_SEGMENTS
        stars = max(1, _PANELS_PER_CHUNK // max(self.sma.bins, 100))
        for first in range(0, curves.distance.size, stars):
            chunk = curves.take(slice(first, first + stars))
            reach = self.radius.high * EARTH_RADIUS_AU / np.sqrt(chunk.limit.min(axis=1))
            orbits = orbit_nodes(chunk, self.sma, reach, *orders)
            blocks = (
                exact_arcs(chunk, orbits, self.is_rough)
                if self.exact
                else mean_limit_arcs(chunk, orbits, segments)
            )
            yield from ((first, arcs) for arcs in blocks)


def _looked_up(phase: PhaseAmplitude, u: Floats) -> Floats:
    return _phase_table(phase).take((u * _PHASE_TABLE).astype(np.intp))


@cache
def _phase_table(phase: PhaseAmplitude) -> Floats:
    return phase(np.minimum((np.arange(_PHASE_TABLE + 1) + 0.5) / _PHASE_TABLE, 1))
