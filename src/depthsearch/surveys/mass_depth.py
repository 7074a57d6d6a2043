"""Depth of search in mass, for planets seen by their own light.

Such a planet is as bright anywhere on its orbit, so a map is the product of two matrices:

    depth[mass, sma] = Σ over separations of  seen[mass, separation] · chance[separation, sma].

``chance`` is in closed form, and the same for every star. Separations here are in AU.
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

_NEAREST = 1e-3  # times the least semi-major axis; a planet is closer for under 1e-5 of the time
_CELL_ERROR = 7e-4
_PIECES_PER_BLOCK = 400
_MAX_PIECE_MAGNITUDES = 0.15  # on a piece, the limit is taken as linear in magnitudes


class Pieces(NamedTuple):
    """A stretch of a curve, cut so that each piece is straight and lies in one cell."""

    values: Floats
    """(piece + 1,): the curve at their ends."""
    cell: Ints
    share: Floats
    """The part of its cell that each piece fills."""


class Projection:
    """The chance that a planet in each bin of semi-major axis is in each cell of separation."""

    def __init__(
        self, sma: LogAxis, eccentricities: Floats | None, inclination: float | None = None
    ) -> None:
        """Orbits are isotropic, unless they have an ``inclination`` in degrees."""
        # Within a cell of width h the chance is taken as even, which errs by 0.17·h^1.5/step.
        fine = sma.refined((_CELL_ERROR / 0.17 * sma.step) ** (2 / 3))
        first, last = round(math.log(_NEAREST) / fine.step), fine.bins + math.ceil(0.7 / fine.step)
        self.cells, self.bins = fine.section(first, last), sma.bins
        self._widths, per_bin = self.cells.widths, fine.bins // sma.bins
        # The chance depends only on s/a, so each bin's column is the first one's, shifted.
        shift = fine.bins - per_bin
        nearest, spread = 0, np.ones(1)
        if eccentricities is not None:
            nearest, spread = distance_spread(eccentricities, fine.step)
        edges = np.arange(first - shift - nearest - spread.size + 1, last - nearest + 1)
        beyond = _chance_beyond if inclination is None else partial(_inclined_beyond, inclination)
        circular = -np.diff(beyond(np.exp(edges * fine.step), math.exp(sma.step)))
        chance = np.convolve(np.maximum(circular, 0), spread, "valid")
        self.chance = sliding_window_view(chance, shift + 1)[:, ::-per_bin]
        if self.chance.size < 4_000_000:
            self.chance = self.chance.copy()

    def cut(self, separation: Floats, values: Floats, levels: Floats) -> Iterator[Pieces]:
        """A curve in blocks of pieces, which also end wherever it crosses one of ``levels``."""
        edges = self.cells.edges
        low, high = max(separation[0], edges[0]), min(separation[-1], edges[-1])
        ends = np.concatenate([edges, separation, _crossings(separation, values, levels)])
        ends = np.unique(ends[(ends >= low) & (ends <= high)])
        for start in range(0, ends.size - 1, _PIECES_PER_BLOCK):
            some = ends[start : start + _PIECES_PER_BLOCK + 1]
            cell = np.searchsorted(edges, some[:-1], side="right") - 1
            share = np.diff(some) / self._widths[cell]
            yield Pieces(np.interp(some, separation, values), cell, share)


def _chance_beyond(s: Floats, top: float) -> Floats:
    """The mean of √(1 − s²/a²) over circular orbits from a = 1 to ``top``."""

    def integral(a: float) -> Floats:
        ratio = np.minimum(s / a, 1)
        return a * np.sqrt(1 - ratio**2) - s * np.arccos(ratio)

    return (integral(top) - integral(1)) / (top - 1)


def _inclined_beyond(inclination: float, s: Floats, top: float) -> Floats:
    """The same mean of (2/π)·arcsin min(1, √(1 − s²/a²)/sin i), by quadrature in t = a/s."""
    t = 1 + np.append(0, np.geomspace(1e-7, top / s.min(), 20_000))
    sine = max(math.sin(math.radians(inclination)), 1e-9)
    within = np.arccos(np.minimum(np.sqrt(1 - t**-2) / sine, 1)) * (2 / np.pi)
    integral = np.append(0, np.cumsum(np.diff(t) * (within[:-1] + within[1:]) / 2))
    least, most = np.maximum(1 / s, 1), np.maximum(top / s, 1)
    missed = np.interp(most, t, integral) - np.interp(least, t, integral)
    return np.asarray(s * (most - least - missed) / (top - 1))


def _crossings(x: Floats, y: Floats, levels: Floats) -> Floats:
    """Every x at which the straight lines through some points meet one of the rising levels."""
    passed = np.searchsorted(levels, y)
    count, lowest = np.abs(np.diff(passed)), np.minimum(passed[:-1], passed[1:])
    row = np.repeat(np.arange(count.size), count)
    level = levels[np.arange(row.size) + (lowest + count - np.cumsum(count))[row]]
    return x[row] + (level - y[row]) / np.diff(y)[row] * np.diff(x)[row]


def map_mass_limit(
    projection: Projection, mass: LogAxis, separation: Floats, limit: Floats
) -> Floats:
    """(mass, sma): the chance of being heavier than a limit that is linear between its rows."""
    steps = np.zeros((mass.bins + 3, projection.bins))  # row k + 1 is bin k less the bin under it
    for values, cell, share in projection.cut(separation, limit, mass.edges):
        middle = (values[:-1] + values[1:]) / 2
        row = np.searchsorted(mass.edges, middle)
        own = np.clip(row - 1, 0, mass.bins - 1)
        above = np.clip((mass.edges[own + 1] - middle) / mass.widths[own], 0, 1)
        rows, cells = slice(row.min(), row.max() + 2), slice(cell[0], cell[-1] + 1)
        seen = np.zeros((rows.stop - rows.start, cells.stop - cells.start))
        np.add.at(seen, (row - rows.start, cell - cells.start), share * above)
        np.add.at(seen, (row - rows.start + 1, cell - cells.start), share * (1 - above))
        steps[rows] += seen @ projection.chance[cells]
    return np.cumsum(steps, axis=0)[1:-2]


class Brightness(NamedTuple):
    """A star's planets as many small groups, each spread evenly over a range of magnitude."""

    bins: int
    bin: Ints
    """Each group's bin of mass, in rising order."""
    weight: Floats
    """The part of that bin's planets that it holds."""
    brightest: Floats
    faintest: Floats

    def of_bins(self, start: int, stop: int) -> "Brightness":
        own = slice(*np.searchsorted(self.bin, [start, stop]))
        ends = (self.brightest[own], self.faintest[own])
        return Brightness(stop - start, self.bin[own] - start, self.weight[own], *ends)


def map_contrast(
    projection: Projection, planets: Brightness, separation: Floats, contrast: Floats, star: float
) -> Floats:
    """(mass, sma): the chance of outshining a limit, beside a star of this absolute magnitude."""
    depth = np.zeros((planets.bins, projection.bins))
    least, most = np.log10([contrast.min(), contrast.max()])
    levels = np.arange(least, most, 0.4 * _MAX_PIECE_MAGNITUDES)
    brightest, faintest = np.full(planets.bins, np.inf), np.full(planets.bins, -np.inf)
    np.minimum.at(brightest, planets.bin, planets.brightest)
    np.maximum.at(faintest, planets.bin, planets.faintest)
    whole = np.bincount(planets.bin, planets.weight, planets.bins)
    for values, cell, share in projection.cut(separation, contrast, 10**levels):
        limit, chance = star - 2.5 * np.log10(values), projection.chance[cell]
        # Along a short stretch of the curve, most masses are seen either always or never.
        always = faintest <= limit.min()
        if (partly := np.flatnonzero(~always & (brightest < limit.max()))).size:
            start, stop = partly[0], partly[-1] + 1
            always[start:stop] = False
            seen = _brighter_than(planets.of_bins(start, stop), limit)
            depth[start:stop] += (seen * share) @ chance
        depth[always] += np.outer(whole[always], share @ chance)
    return np.maximum(depth, 0)


def _brighter_than(planets: Brightness, limit: Floats) -> Floats:
    """(mass, piece): the part of each bin that is seen, averaged along each piece of a limit.

    Against the limit's magnitude, a group adds a ramp that starts at its bright end, less one that
    starts at its faint end. Running sums give their slope, value and integral at every limit.
    """
    levels, place = np.unique(limit, return_inverse=True)
    steepness = planets.weight / (planets.faintest - planets.brightest)
    start = np.concatenate([planets.brightest, planets.faintest])
    slope = np.concatenate([steepness, -steepness])
    after = np.searchsorted(levels, start)
    rest = np.append(levels, levels[-1])[after] - start
    slot = np.tile(planets.bin, 2) * (levels.size + 1) + after

    def started(amounts: Floats) -> Floats:
        sums = np.bincount(slot, amounts, planets.bins * (levels.size + 1))
        return sums.astype(float, copy=False).reshape(planets.bins, -1)[:, :-1]

    gap = np.diff(levels)
    rise = np.cumsum(started(slope)[:, :-1], axis=1) * gap
    value, integral = started(slope * rest), started(slope * rest**2 / 2)
    value[:, 1:] += rise
    value = np.cumsum(value, axis=1)
    integral[:, 0] = 0
    integral[:, 1:] += (value[:, :-1] + rise / 2) * gap
    integral = np.cumsum(integral, axis=1)

    change = np.diff(limit)
    is_level = np.abs(change) < 1e-8
    seen = np.diff(integral.take(place, axis=1)) / np.where(is_level, 1, change)
    seen[:, is_level] = value[:, place[1:][is_level]]
    return seen


def seen_at(planets: Brightness, magnitudes: Floats) -> Floats:
    """(mass, magnitude): the part of each bin that is brighter."""
    return _brighter_than(planets, np.repeat(magnitudes, 2))[:, ::2].clip(0, 1)
