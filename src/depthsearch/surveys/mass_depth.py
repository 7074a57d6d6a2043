"""Depth of search in mass, for young planets that are seen by their own light.

Such a planet is as bright anywhere on its orbit, so a map is the product of two matrices:

    depth[mass, sma] = Σ over separations of  seen[mass, separation] · probability[separation, sma].

``seen`` is the fraction of a mass bin that is detected at a separation. ``probability`` is that of
lying at the separation; it is in closed form, and the same for every star. Separations here are in
the unit of the semi-major axes, usually AU, and masses are in Jupiters.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.orbits import distance_spread
from depthsearch.numerics.units import Floats, Ints

_NEAREST = 1e-3
"""The least separation that counts, over the least semi-major axis. A planet is closer than this
for under 1e-5 of the time."""
_LOG_FARTHEST = 0.7
"""ln of the greatest separation over the greatest semi-major axis. No planet gets beyond 2a."""
_CELL_ERROR = 7e-4
"""The error in a probability that is accepted from the finite width of a cell of separation."""
_MAX_COPIED_SIZE = 4_000_000
"""The most elements of a matrix of probabilities that is copied for speed, and not left a view."""
_PIECES_PER_BLOCK = 400
"""The number of pieces of a curve that are handled at once."""
_MAX_PIECE_MAGNITUDES = 0.15
"""The most that a limit changes along one piece, on which it is taken as linear in magnitudes."""


class CurvePieces(NamedTuple):
    """A stretch of a limit curve, cut so that each piece is straight and lies in one cell."""

    values: Floats
    """The limit at the ends of the pieces. There is one more value than there are pieces."""
    cell: Ints
    """The index of each piece's cell of separation."""
    fraction: Floats
    """The fraction of its cell's width that each piece fills."""


class Projection:
    """The probability that a planet in each bin of semi-major axis is at each separation."""

    def __init__(
        self, sma: LogAxis, eccentricities: Floats | None, inclination: float | None = None
    ) -> None:
        """Compute the probabilities for equally likely ``eccentricities``, or None if circular.

        Orbits are oriented at random, unless they have an ``inclination`` in degrees.
        """
        # Within a cell of width h the probability is taken as even, which errs by 0.17·h^1.5/step.
        fine = sma.refined((_CELL_ERROR / 0.17 * sma.step) ** (2 / 3))
        first = round(math.log(_NEAREST) / fine.step)
        last = fine.bins + math.ceil(_LOG_FARTHEST / fine.step)
        self.cells = fine.section(first, last)
        """The narrow cells of projected separation."""
        self.bins = sma.bins
        """The number of bins of semi-major axis."""

        # The probability depends only on s/a, so each bin's column is the first one's, shifted.
        cells_per_bin = fine.bins // sma.bins
        greatest_shift = fine.bins - cells_per_bin
        nearest, spread = 0, np.ones(1)  # the distribution of r/a
        if eccentricities is not None:
            nearest, spread = distance_spread(eccentricities, fine.step)
        edges = np.arange(first - greatest_shift - nearest - spread.size + 1, last - nearest + 1)
        beyond = (
            _isotropic_beyond if inclination is None else partial(_inclined_beyond, inclination)
        )
        circular = -np.diff(beyond(np.exp(edges * fine.step), math.exp(sma.step)))
        first_column = np.convolve(np.maximum(circular, 0), spread, "valid")

        def for_every_bin(column: Floats) -> Floats:
            """Return a view with axes (cell, sma), in which each bin has the column shifted."""
            return sliding_window_view(column, greatest_shift + 1)[:, ::-cells_per_bin]

        self.inside_cell = for_every_bin(np.cumsum(first_column) - first_column)
        """The probability of lying inside each cell's inner edge, with axes (cell, sma)."""
        self.probability = for_every_bin(first_column)
        """The probability of lying in each cell of separation, with axes (cell, sma)."""
        if self.probability.size < _MAX_COPIED_SIZE:
            self.probability = self.probability.copy()

    def cut(self, separation: Floats, values: Floats, levels: Floats) -> Iterator[CurvePieces]:
        """Cut a curve of ``values`` against ``separation`` into pieces, and yield them in blocks.

        A piece ends at each row, at each cell's edge, and where the curve meets one of ``levels``.

        ``separation`` is in the unit of the semi-major axes, and ``levels`` in that of ``values``.
        """
        edges = self.cells.edges
        low, high = max(separation[0], edges[0]), min(separation[-1], edges[-1])
        ends = np.concatenate([edges, separation, _crossings(separation, values, levels)])
        ends = np.unique(ends[(ends >= low) & (ends <= high)])
        for start in range(0, ends.size - 1, _PIECES_PER_BLOCK):
            block = ends[start : start + _PIECES_PER_BLOCK + 1]
            cell = np.searchsorted(edges, block[:-1], side="right") - 1
            fraction = np.diff(block) / self.cells.widths[cell]
            yield CurvePieces(np.interp(block, separation, values), cell, fraction)


def _isotropic_beyond(s: Floats, sma_max: float) -> Floats:
    """Return the probability of lying beyond each separation s, for randomly oriented orbits.

    That is the mean of √(1 − s²/a²) over circular orbits that are even from a = 1 to ``sma_max``.
    """

    def integral(a: float) -> Floats:
        """Return the integral of √(1 − s²/a²) over the semi-major axis, from s to ``a``."""
        ratio = np.minimum(s / a, 1)
        return a * np.sqrt(1 - ratio**2) - s * np.arccos(ratio)

    return (integral(sma_max) - integral(1)) / (sma_max - 1)


def _inclined_beyond(inclination: float, s: Floats, sma_max: float) -> Floats:
    """Return the probability of lying beyond each separation s, at an ``inclination`` in degrees.

    That is the mean of (2/π)·arcsin min(1, √(1 − s²/a²)/sin i) over circular orbits that are even
    from a = 1 to ``sma_max``. It is found by quadrature in t = a/s.
    """
    t = 1 + np.append(0, np.geomspace(1e-7, sma_max / s.min(), 20_000))
    sine = max(math.sin(math.radians(inclination)), 1e-9)
    # Integrate the probability of lying inside s, by the trapezium rule.
    inside = np.arccos(np.minimum(np.sqrt(1 - t**-2) / sine, 1)) * (2 / np.pi)
    integral = np.append(0, np.cumsum(np.diff(t) * (inside[:-1] + inside[1:]) / 2))
    t_min, t_max = np.maximum(1 / s, 1), np.maximum(sma_max / s, 1)
    missed = np.interp(t_max, t, integral) - np.interp(t_min, t, integral)
    return np.asarray(s * (t_max - t_min - missed) / (sma_max - 1))


def _crossings(x: Floats, y: Floats, levels: Floats) -> Floats:
    """Return every x at which the straight lines between some points meet one of the ``levels``.

    The levels must be in rising order.
    """
    levels_below = np.searchsorted(levels, y)
    count = np.abs(np.diff(levels_below))
    lowest = np.minimum(levels_below[:-1], levels_below[1:])
    row = np.repeat(np.arange(count.size), count)
    level = levels[np.arange(row.size) + (lowest + count - np.cumsum(count))[row]]
    return x[row] + (level - y[row]) / np.diff(y)[row] * np.diff(x)[row]


def map_mass_limit(
    projection: Projection, mass: LogAxis, separation: Floats, limit: Floats
) -> Floats:
    """Return the probability that a planet is heavier than a limit, with axes (mass, sma).

    ``limit`` is in Jupiter masses at each projected ``separation``, and is linear between those
    rows. The separations are in the unit of the ``projection``'s semi-major axes, usually AU.
    """
    # Row k + 1 holds the depth of mass bin k less that of the bin under it. A piece of the curve
    # then touches only two rows.
    steps = np.zeros((mass.bins + 3, projection.bins))
    for values, cell, fraction in projection.cut(separation, limit, mass.edges):
        middle = (values[:-1] + values[1:]) / 2
        row = np.searchsorted(mass.edges, middle)
        mass_bin = np.clip(row - 1, 0, mass.bins - 1)
        above = np.clip((mass.edges[mass_bin + 1] - middle) / mass.widths[mass_bin], 0, 1)
        rows = slice(row.min(), row.max() + 2)
        cells = slice(cell[0], cell[-1] + 1)
        seen = np.zeros((rows.stop - rows.start, cells.stop - cells.start))
        np.add.at(seen, (row - rows.start, cell - cells.start), fraction * above)
        np.add.at(seen, (row - rows.start + 1, cell - cells.start), fraction * (1 - above))
        steps[rows] += seen @ projection.probability[cells]
    return np.cumsum(steps, axis=0)[1:-2]


class MagnitudeGroups(NamedTuple):
    """A star's planets as many small groups, each even over a range of absolute magnitude."""

    bins: int
    """The number of bins of mass."""
    bin: Ints
    """The index of each group's bin of mass, in rising order."""
    weight: Floats
    """The fraction of its bin's planets that each group holds."""
    brightest: Floats
    """The least absolute magnitude in each group."""
    faintest: Floats
    """The greatest absolute magnitude in each group."""

    def of_bins(self, start: int, stop: int) -> "MagnitudeGroups":
        """Return the groups in the mass bins ``start`` to ``stop - 1``, renumbered from 0."""
        groups = slice(*np.searchsorted(self.bin, [start, stop]))
        ends = (self.brightest[groups], self.faintest[groups])
        return MagnitudeGroups(stop - start, self.bin[groups] - start, self.weight[groups], *ends)


def map_contrast(
    projection: Projection,
    planets: MagnitudeGroups,
    separation: Floats,
    contrast: Floats,
    star_magnitude: float,
) -> Floats:
    """Return the probability that a planet outshines a limit, with axes (mass, sma).

    ``contrast`` is the limit as a flux ratio at each ``separation``, and ``star_magnitude`` is the
    star's absolute magnitude in the same filter.

    The separations are in the unit of the ``projection``'s semi-major axes, usually AU.
    """
    depth = np.zeros((planets.bins, projection.bins))
    least, greatest = np.log10([contrast.min(), contrast.max()])
    log_levels = np.arange(least, greatest, 0.4 * _MAX_PIECE_MAGNITUDES)
    # The range of magnitude in each mass bin, and the fraction of the bin that the groups hold.
    brightest = np.full(planets.bins, np.inf)
    faintest = np.full(planets.bins, -np.inf)
    np.minimum.at(brightest, planets.bin, planets.brightest)
    np.maximum.at(faintest, planets.bin, planets.faintest)
    bin_weight = np.bincount(planets.bin, planets.weight, planets.bins)
    for values, cell, fraction in projection.cut(separation, contrast, 10**log_levels):
        limit = star_magnitude - 2.5 * np.log10(values)
        probability = projection.probability[cell]
        # Along a short stretch of the curve, most masses are seen either always or never.
        is_always_seen = faintest <= limit.min()
        partly_seen = np.flatnonzero(~is_always_seen & (brightest < limit.max()))
        if partly_seen.size:
            start, stop = partly_seen[0], partly_seen[-1] + 1
            is_always_seen[start:stop] = False
            seen = _seen_along_pieces(planets.of_bins(start, stop), limit)
            depth[start:stop] += (seen * fraction) @ probability
        depth[is_always_seen] += np.outer(bin_weight[is_always_seen], fraction @ probability)
    return np.maximum(depth, 0)


def _seen_along_pieces(planets: MagnitudeGroups, limit: Floats) -> Floats:
    """Return the fraction of each mass bin that is seen, averaged along each piece of a curve.

    ``limit`` is the faintest absolute magnitude seen at the ends of the pieces. The result has
    axes (mass, piece).

    Against the limit's magnitude, a group adds a ramp that starts at its bright end, less one that
    starts at its faint end. Running sums give their slope, value and integral at every limit.
    """
    levels, level_index = np.unique(limit, return_inverse=True)
    steepness = planets.weight / (planets.faintest - planets.brightest)
    ramp_start = np.concatenate([planets.brightest, planets.faintest])
    slope = np.concatenate([steepness, -steepness])
    next_level = np.searchsorted(levels, ramp_start)
    to_next_level = np.append(levels, levels[-1])[next_level] - ramp_start
    slot = np.tile(planets.bin, 2) * (levels.size + 1) + next_level

    def sum_by_level(amounts: Floats) -> Floats:
        """Sum an amount for each ramp at the first level that it reaches, as (mass, level)."""
        sums = np.bincount(slot, amounts, planets.bins * (levels.size + 1))
        return sums.astype(float, copy=False).reshape(planets.bins, -1)[:, :-1]

    # Between two levels, add what the earlier ramps gain to what the new ramps have reached.
    gap = np.diff(levels)
    rise = np.cumsum(sum_by_level(slope)[:, :-1], axis=1) * gap
    value = sum_by_level(slope * to_next_level)
    integral = sum_by_level(slope * to_next_level**2 / 2)
    value[:, 1:] += rise
    value = np.cumsum(value, axis=1)
    integral[:, 0] = 0
    integral[:, 1:] += (value[:, :-1] + rise / 2) * gap
    integral = np.cumsum(integral, axis=1)

    # The mean along a piece is the change in the integral over the change in magnitude.
    change = np.diff(limit)
    is_flat = np.abs(change) < 1e-8
    seen = np.diff(integral.take(level_index, axis=1)) / np.where(is_flat, 1, change)
    seen[:, is_flat] = value[:, level_index[1:][is_flat]]
    return seen


def fraction_brighter(planets: MagnitudeGroups, magnitudes: Floats) -> Floats:
    """Return the fraction of the planets in each mass bin that outshine each absolute magnitude.

    The result has axes (mass, magnitude).
    """
    # Repeating each magnitude makes every other piece flat, at just that magnitude.
    return _seen_along_pieces(planets, np.repeat(magnitudes, 2))[:, ::2].clip(0, 1)
