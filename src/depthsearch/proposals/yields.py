"""Each star's expected detections against its exposure, which is what a plan shares time by.

A full map for every star and exposure would be slow, and is not needed. A young planet is as bright
anywhere on its orbit, so the sum over semi-major axis can be done first:

    yield = Σ over rings and masses of  planets[mass, ring] · seen[mass, limit in the ring].

``planets`` is the number that lie in a ring of separation, whatever the exposure. ``seen`` is the
fraction of a mass bin that is brighter than a limit.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from depthsearch.method.populations.regions import WHOLE_GRID
from depthsearch.method.selection.merit import YieldGoal
from depthsearch.method.stars.stars import SPECTRAL_TYPES
from depthsearch.numerics.units import Floats, Ints
from depthsearch.proposals.candidates import Candidates
from depthsearch.surveys.mass_depth import fraction_brighter
from depthsearch.surveys.sky_depth import distance_nodes, planets_by_age, projection_of

_EXPOSURES_PER_OCTAVE = 3
"""The exposures that are tabulated for each doubling of time."""
_RING_WIDTH = 0.02
"""The greatest width of a ring, in the natural logarithm of the separation."""
_MAGNITUDE_STEP = 0.05
"""The step between the limiting magnitudes for which the fraction that is seen is tabulated."""
_TINY = 1e-12
"""A fraction of a yield that is only rounding error."""


@dataclass(frozen=True)
class YieldTable:
    """Each star's expected number of planets at several exposure times.

    Between those times, the yield is interpolated linearly in ln(exposure).
    """

    days: Floats
    """The exposures, rising from the shortest that is allowed to the longest."""
    yields: Floats
    """Each star's yield at just those exposures, with axes (star, exposure)."""

    @cached_property
    def _best_so_far(self) -> Floats:
        """The greatest yield at or before each exposure. Measured limits do not always improve."""
        return np.maximum.accumulate(self.yields, axis=1)

    def best_within(self, star: Ints, days: Floats) -> Floats:
        """Return the greatest yield of each listed star, in an exposure of at most its ``days``."""
        position = np.interp(np.log(days), np.log(self.days), np.arange(self.days.size))
        before, after = position.astype(np.intp), np.ceil(position).astype(np.intp)
        rise = self.yields[star, after] - self.yields[star, before]
        at_exposure = self.yields[star, before] + (position - before) * rise
        return np.maximum(at_exposure, self._best_so_far[star, before])

    def without_waste(self, days: Floats) -> Floats:
        """Cut each star's exposure to the shortest that yields as much. 0 stands for no visit."""
        targets = np.flatnonzero(days > 0)
        reached = self.best_within(targets, days[targets])
        is_enough = self.yields[targets] >= reached[:, None] * (1 - _TINY)
        shortest = np.where(is_enough, self.days, np.inf).min(axis=1)
        trimmed = np.zeros(days.size)
        trimmed[targets] = np.where(reached > 0, np.minimum(days[targets], shortest), 0)
        return trimmed


def trial_exposures(candidates: Candidates, shortest: float, longest: float) -> Floats:
    """Return the exposure times, in days, at which each star's yield is computed.

    They are evenly spaced in the logarithm, and include the contrast curves' own exposure times.
    """
    steps = _EXPOSURES_PER_OCTAVE * np.log2([shortest, longest])
    even = 2 ** (np.arange(math.ceil(steps[0]), steps[1]) / _EXPOSURES_PER_OCTAVE)
    tabulated = [curves.exposure_days for curves in candidates.curves]
    return np.unique(
        np.concatenate([[shortest, longest], even, *tabulated]).clip(shortest, longest)
    )


@dataclass(frozen=True)
class YieldCounter:
    """Counts the planets that any exposure would find around any of a proposal's stars."""

    candidates: Candidates
    goal: YieldGoal
    """The planets that count. Without occurrence rates, a star's yield is its depth of search,
    averaged over the bins of the goal's region."""
    host_masses: Mapping[str, float]
    """The stars' masses in Suns by name, for occurrence rates in mass ratio."""

    def tabulate(self, days: Floats) -> YieldTable:
        """Return every star's yield at each of some exposures."""
        stars = range(len(self.candidates.stars))
        return YieldTable(
            days, np.reshape([self.of_star(star, days) for star in stars], (-1, days.size))
        )

    def of_star(self, star: int, days: Floats) -> Floats:
        """Return one star's yield at each of some exposures, averaged over its age and distance."""
        candidates, stars = self.candidates, self.candidates.stars
        bands = range(len(candidates.curves))
        yields = np.zeros(days.size)
        if not (edges := self._ring_edges(star)).size:
            return yields
        middles = (edges[:-1] + edges[1:]) / 2
        # The limits as Δmag, with axes (filter, exposure, ring); −∞ where nothing is seen.
        delta_mags = -2.5 * np.log10(
            [candidates.limits_at(star, band, days, middles) for band in bands]
        )
        if not np.isfinite(delta_mags).any():
            return yields

        distances = distance_nodes(stars.distance[star], stars.distance_error[star])
        star_mags = np.array(
            [[candidates.star_magnitude(star, band, pc) for band in bands] for _, pc in distances]
        )
        reached = delta_mags[np.isfinite(delta_mags)]
        levels = _magnitude_levels(star_mags.min() + reached.min(), star_mags.max() + reached.max())
        seen_by_age = [
            (probability, np.array([fraction_brighter(planets, levels) for planets in by_filter]))
            for probability, by_filter in planets_by_age(
                candidates.survey, star, self.goal.occurrence.grid.size
            )
        ]
        planets_within = self._planets_within(star)
        for (distance_probability, distance), magnitudes in zip(distances, star_mags, strict=True):
            in_rings = np.diff(planets_within(distance * edges), axis=1)
            limiting_mags = magnitudes[:, None, None] + delta_mags
            for age_probability, seen in seen_by_age:
                detected = _detected(in_rings, seen, (limiting_mags - levels[0]) / _MAGNITUDE_STEP)
                yields += distance_probability * age_probability * detected
        return yields

    def _ring_edges(self, star: int) -> Floats:
        """Return the edges, in arcseconds, of narrow annuli that cover a star's contrast curves.

        Every separation that the curves tabulate is an edge.
        """
        candidates = self.candidates
        any_exposure = np.array(candidates.exposure_range[:1])
        rows = [
            piece.separation
            for band in range(len(candidates.curves))
            for piece in candidates.limits(star, band, any_exposure)
        ]
        if not rows:
            return np.zeros(0)
        log_rows = np.log(np.concatenate(rows))
        even = np.exp(np.arange(log_rows.min(), log_rows.max(), _RING_WIDTH)[1:])
        return np.unique(np.concatenate([*rows, even]))

    def _planets_within(self, star: int) -> Callable[[Floats], Floats]:
        """Return a function that counts a star's planets inside each of some separations in AU.

        The function's result has axes (mass, separation).
        """
        stars, grid = self.candidates.stars, self.goal.occurrence.grid
        inclination = float(stars.inclination[star])
        projection = projection_of(
            grid.sma, self.goal.planets, None if math.isnan(inclination) else inclination
        )
        weights = self._weights(star)
        cell_edges_au = projection.cells.edges * grid.axis_scale(stars.luminosity[[star]])

        def count(separation_au: Floats) -> Floats:
            position = np.interp(separation_au, cell_edges_au, np.arange(cell_edges_au.size))
            cell = np.minimum(position.astype(np.intp), cell_edges_au.size - 2)
            # The probability of lying inside each separation, with axes (separation, sma).
            inside = projection.inside_cell[cell]
            inside = inside + (position - cell)[:, None] * projection.probability[cell]
            return np.asarray(weights @ inside.T)

        return count

    def _weights(self, star: int) -> Floats:
        """Return what a detection in each (mass, sma) bin adds to one star's yield."""
        stars, grid = self.candidates.stars, self.goal.occurrence.grid
        region = self.goal.region or WHOLE_GRID
        in_region = region.coverage_for(grid, stars.luminosity[star])
        if not self.goal.occurrence.by_type:
            return in_region / (region.coverage_for(grid, 1.0).sum() or 1)
        host_mass = self.host_masses.get(stars.name[star])
        return in_region * self._rates(stars.spectral_type[star], host_mass)

    @cached_property
    def _rates(self) -> Callable[[str, float | None], Floats]:
        """A cached function from a star's type and mass to its planets in each (mass, sma) bin."""

        @lru_cache(maxsize=len(SPECTRAL_TYPES))
        def rates(spectral_type: str, host_mass: float | None) -> Floats:
            goal = replace(self.goal, occurrence=self.goal.occurrence.for_host(host_mass))
            return np.asarray(goal.rates(self.candidates.stars, [spectral_type])[0])

        return rates


def _magnitude_levels(brightest: float, faintest: float) -> Floats:
    """Return multiples of `_MAGNITUDE_STEP` that reach beyond both ends of a range of magnitude."""
    first, last = math.floor(brightest / _MAGNITUDE_STEP), math.ceil(faintest / _MAGNITUDE_STEP)
    return _MAGNITUDE_STEP * np.arange(first - 1.0, last + 2)


def _detected(planets: Floats, seen: Floats, level: Floats) -> Floats:
    """Return the expected number of planets detected around one star, for each exposure time.

    ``planets`` has axes (mass, ring). ``seen`` is the fraction of each mass bin that each tabulated
    limit detects, with axes (filter, mass, level). ``level`` is the position of the real limits
    among the tabulated ones, with axes (filter, exposure, ring); −∞ where nothing is seen.
    """
    is_in_view = np.isfinite(level)
    level = np.where(is_in_view, level, 0)
    below = level.astype(np.intp)
    band = np.arange(len(seen))[:, None, None]

    def at_limits(table: Floats, *last_index: Ints) -> Floats:
        """Interpolate a table, whose first axes are (filter, level), to the real limits."""
        low, high = table[band, below, *last_index], table[band, below + 1, *last_index]
        return np.asarray(is_in_view * (low + (level - below) * (high - low)))

    by_filter = at_limits(seen.transpose(0, 2, 1) @ planets, np.arange(planets.shape[1]))
    if len(seen) > 1:
        # As in a finished survey, each ring takes the filter that detects most mass bins there.
        best_filter = at_limits(seen.sum(axis=1)).argmax(axis=0)
        by_filter = np.take_along_axis(by_filter, best_filter[None], axis=0)
    return np.asarray(by_filter[0].sum(axis=1))
