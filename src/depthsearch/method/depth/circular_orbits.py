"""Depth of search for circular orbits (the paper's section 5).

F(a, R) is the probability of detecting a planet of semi-major axis a and radius R (equations 58
and 60). A bin's depth of search is the mean of F over the bin (equation 64), summed over stars.
Radii here are *effective*: R√p, the radius of a planet of albedo 1 that is as bright.

A planet is seen if R·g > 1, where g = √(Φ/limit)/a. Take g as linear in u = cos²(β/2) between the
knots that `visibility` puts on each visible arc; for the paper's model that is exact with two
knots an arc. Then F is a sum of ramps,

    F(a, R) = Σ c · max(0, g − 1/R),

one for each knot. A ramp starts in one radius bin and has the same closed form in all larger
ones. So three numbers, its *moments*, are added up in the bin where it starts, and a running sum
over radius gives the map, at a cost per star that does not grow with the number of radius bins.

The moments are c·g, c and c·slot. The *slot* is the radius 1/g at which the ramp starts, counted in
bins. Slot 0 takes every radius below the grid, bin k is slot k + 1, and one more lies above.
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
from depthsearch.numerics.orbits import PhaseAmplitude, TabulatedPhase, phase_bounds, quasi_lambert
from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats, Ints

_PANELS_PER_CHUNK = 25_000
"""About how many pairs of a star and a bin of semi-major axis are in memory at once."""
_CURVED_SEGMENTS = 16
"""The straight segments that stand for one arc, where √Φ is not linear in u."""
_FINENESS_FOR_PEAKS = 3
"""The factor on the knots of an arc, for a phase function that has a peak such as a rainbow."""
_TILT_PER_KNOT = 1e-7
"""The fraction by which g is raised from one knot to the next, for a tabulated phase function."""
_PHASE_TABLE_SIZE = 1 << 15
"""The steps in u at which √Φ is tabulated for rough maps."""
_FINE_STEP = 0.02
"""Bins that are narrower than this in ln a need fewer quadrature nodes."""


@dataclass(frozen=True)
class CircularDepth:
    """Computes the depth of search for circular orbits, on bins of R√p and semi-major axis."""

    radius: LogAxis
    """The bins of effective radius R√p, in Earth radii."""
    sma: LogAxis
    """The bins of semi-major axis, in AU."""
    phase: PhaseAmplitude = quasi_lambert
    """The phase function."""
    exact: bool = False
    """Whether a planet meets the limit at its own separation, and not the paper's mean limit."""
    is_rough: bool = False
    """Whether exact detection takes fewer nodes and knots: enough for totals, but not for bins."""

    def maps(self, curves: Curves, group: Ints, groups: int) -> Floats:
        """Return the depth summed over the stars of each group, with axes (group, radius, sma).

        ``group`` is the index of each star's group, and ``groups`` is the number of groups.
        """
        sums = np.zeros((3, groups, self.radius.bins + 2, self.sma.bins))
        for _, cell, moments in self._ramps(curves, group):
            for total, moment in zip(sums, moments, strict=True):
                np.add.at(total.ravel(), cell.ravel(), moment.ravel())
        started_below, started_within = self._moment_coefficients()
        depth = (np.cumsum(sums[:2, :, :-2], axis=2) * started_below).sum(axis=0)
        depth += (sums[:, :, 1:-1] * started_within).sum(axis=0)
        return np.maximum(depth, 0)

    def totals(self, curves: Curves, group: Ints, weights: Floats) -> Floats:
        """Return each star's map multiplied by weights and summed, without making the maps.

        ``weights`` has axes (group, radius, sma), and ``group`` is the index of each star's group.
        With occurrence rates as the weights, the result is each star's expected detections.
        """
        # Find what one unit of each moment adds to the total, for a ramp that starts in each cell.
        started_below, started_within = self._moment_coefficients()
        per_cell = np.zeros((3, len(weights), self.radius.bins + 2, self.sma.bins))
        per_cell[:2, :, :-2] = np.cumsum((weights * started_below)[:, :, ::-1], axis=2)[:, :, ::-1]
        per_cell[:, :, 1:-1] += weights * started_within
        totals = np.zeros(group.size)
        for star, cell, moments in self._ramps(curves, group):
            by_knot = sum(
                table.take(cell) * moment for table, moment in zip(per_cell, moments, strict=True)
            )
            np.add.at(totals, star, np.sum(by_knot, axis=0))
        return np.maximum(totals, 0)

    def _moment_coefficients(self) -> tuple[Floats, Floats]:
        """Return what a ramp's moments c·g, c and c·slot add to the mean of F over a radius bin.

        The first array is for ramps that start below the bin, and needs only the first two moments.
        The second is for ramps that start within it. Both have axes (moment, 1, radius, 1).
        """
        axis = self.radius
        step = np.full(axis.bins, axis.step)
        top_slot = np.arange(2, axis.bins + 2)
        below = np.array([axis.widths, -step]) / axis.widths
        within = np.array([axis.edges[1:], -1 - step * top_slot, step]) / axis.widths
        return below[:, None, :, None], within[:, None, :, None]

    def _ramps(self, curves: Curves, group: Ints) -> Iterator[tuple[Ints, Ints, list[Floats]]]:
        """Yield blocks of ramps: each orbit's star, and each knot's cell and three moments.

        A cell is a flat index into (group, slot, sma). Cells and moments have axes (knot, orbit).
        """
        slots = self.radius.bins + 2  # one below the grid, one above
        for first_star, arcs in self._arcs(curves):
            orbits = arcs.orbits
            half_w = arcs.w / 2
            g_at_full = arcs.sensitivity * (EARTH_RADIUS_AU / orbits.sma)  # g where Φ = 1
            probability = (half_w[:-1] - half_w[1:]) * orbits.weight  # of each segment of an arc
            star = orbits.star + first_star
            base_cell = group[star] * (slots * self.sma.bins) + orbits.bin
            yield star, *self._ramps_of_arcs(0.5 + half_w, g_at_full, probability, base_cell)

            # Most crescents are too faint at any radius. The last knot's is the fullest.
            greatest_g = self._brightest_up_to(0.5 - half_w[-1]) * g_at_full.max(axis=0)
            seen = np.flatnonzero(greatest_g * self.radius.high > 1)
            half_w, g_at_full, probability = (
                values.take(seen, axis=1) for values in (half_w, g_at_full, probability)
            )
            crescents = self._ramps_of_arcs(0.5 - half_w, g_at_full, probability, base_cell[seen])
            yield star[seen], *crescents

    def _brightest_up_to(self, u: Floats) -> Floats | float:
        """Return an upper bound on √Φ at all phases that are no fuller than u = cos²(β/2)."""
        bounds = phase_bounds(self.phase)
        return self.phase(u) if bounds.is_monotonic else bounds.greatest**0.5

    def _ramps_of_arcs(
        self, u: Floats, g_at_full: Floats, probability: Floats, base_cell: Ints
    ) -> tuple[Ints, list[Floats]]:
        """Return the cells and moments of the ramps of some gibbous or crescent arcs.

        ``u`` is cos²(β/2) and ``g_at_full`` is g for Φ = 1, with axes (knot, orbit).
        ``probability`` is that of each segment between two knots, and ``base_cell`` is each orbit's
        cell at slot 0. Arrays are updated in place, for speed.
        """
        g = (_look_up_phase(self.phase, u) if self.is_rough else self.phase(u)) * g_at_full
        if isinstance(self.phase, TabulatedPhase):
            # Where Φ and the limit are both flat, a segment needs some slope to hold its ramps.
            g *= 1 + _TILT_PER_KNOT * np.arange(len(g))[:, None]
        # A segment spreads its probability evenly over g. A knot's c is the change in that density.
        density = g[1:] - g[:-1]
        density[density == 0] = np.inf  # a segment of no length
        np.divide(probability, density, out=density)
        c = np.empty_like(g)
        c[0] = -density[0]
        c[-1] = density[-1]
        np.subtract(density[:-1], density[1:], out=c[1:-1])
        # A ramp starts at R = 1/g. Slot 0 lies below the grid, so bin k is slot k + 1.
        slot = np.log(g + 1e-300)
        slot *= -1 / self.radius.step
        slot += 1 - np.log(self.radius.low) / self.radius.step
        cell = np.clip(slot, 0, self.radius.bins + 1).astype(np.intp)
        cell *= self.sma.bins
        cell += base_cell
        g *= c
        slot *= c
        return cell, [g, c, slot]

    def _arcs(self, curves: Curves) -> Iterator[tuple[int, Arcs]]:
        """Yield visible arcs for a chunk of stars at a time, with the index of its first star."""
        orders = self._quadrature_orders()
        segments = 1 if self.phase is quasi_lambert else _CURVED_SEGMENTS
        fineness = 1 if phase_bounds(self.phase).is_monotonic else _FINENESS_FOR_PEAKS
        stars_per_chunk = max(1, _PANELS_PER_CHUNK // max(self.sma.bins, 100))
        for first_star in range(0, curves.distance.size, stars_per_chunk):
            chunk = curves.take(slice(first_star, first_star + stars_per_chunk))
            # Beyond this semi-major axis, even the largest planet at full phase is too faint.
            reach = self.radius.high * EARTH_RADIUS_AU / np.sqrt(chunk.limit.min(axis=1))
            orbits = orbit_nodes(chunk, self.sma, reach, *orders)
            blocks = (
                exact_arcs(chunk, orbits, self.is_rough, fineness)
                if self.exact
                else mean_limit_arcs(chunk, orbits, segments * fineness)
            )
            yield from ((first_star, arcs) for arcs in blocks)

    def _quadrature_orders(self) -> tuple[int, int]:
        """Return the nodes in a panel of semi-major axis: near the working angles, and far out."""
        if self.is_rough and self.sma.step < 2 * _FINE_STEP:
            return 1, 1
        if self.sma.step < _FINE_STEP:
            return 2, 2
        return (3, 2) if self.exact else (6, 4)


def _look_up_phase(phase: PhaseAmplitude, u: Floats) -> Floats:
    """Return √Φ at u = cos²(β/2) from a table, which is quicker than computing it."""
    return _phase_table(phase).take((u * _PHASE_TABLE_SIZE).astype(np.intp))


@cache
def _phase_table(phase: PhaseAmplitude) -> Floats:
    """Return √Φ at the middles of `_PHASE_TABLE_SIZE` equal steps in u, and then at u = 1."""
    return phase(np.minimum((np.arange(_PHASE_TABLE_SIZE + 1) + 0.5) / _PHASE_TABLE_SIZE, 1))
