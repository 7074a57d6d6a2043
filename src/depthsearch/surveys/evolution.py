"""An evolutionary model: a planet's absolute magnitude in one band, by mass and age.

Masses M are in Jupiters, and ages t in Myr. A *node* is a mass and age that the model tabulates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from depthsearch.notes import Note, remark
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import Bools, Floats
from depthsearch.surveys.mass_depth import MagnitudeGroups

_MASS_STEP = 0.013
"""The greatest width in ln M of a group of planets."""
_WIDE_AGE_RANGE = 0.3
"""A range in ln t that smooths the magnitudes enough to allow twice `_MASS_STEP`."""
_GROUPS_PER_BIN = 12
"""The least number of patches of mass and age in a mass bin, if a star's age is uncertain."""
_LEAST_SPREAD = 1e-6
"""The least range of magnitude in a group of planets, which is used as a divisor."""
_SAME_AGE = 1e-5
"""Ages that differ by less than this in ln t are one age, rounded in two ways."""


class AgeDistribution(NamedTuple):
    """The probability distribution of a star's age.

    It is log-uniform between two ages, or Gaussian if the age has an error.
    """

    youngest: float
    """The least age, in Myr."""
    oldest: float
    """The greatest age, in Myr."""
    mean: float = 0.0
    """The centre of the Gaussian, in Myr. It is not used without an ``error``."""
    error: float = 0.0
    """The standard deviation of the Gaussian, in Myr; or 0 for ages that are even in ln t."""

    def probabilities(self, log_ages: Floats) -> Floats:
        """Return the probability of each interval between values of ln t that span the range.

        ``log_ages`` are those values, in rising order, for t in Myr.
        """
        cumulative = log_ages
        if self.error:
            normal = NormalDist(self.mean, self.error)
            cumulative = np.array(list(map(normal.cdf, np.exp(log_ages))))
        return np.diff(cumulative) / (cumulative[-1] - cumulative[0])

    def split(self, count: int) -> "list[tuple[float, AgeDistribution]]":
        """Split the range into ``count`` equal parts in ln t, each paired with its probability.

        A range that is only a single age is not split.
        """
        edges = np.linspace(np.log(self.youngest), np.log(self.oldest), count + 1)
        if count == 1 or edges[-1] - edges[0] <= count * _SAME_AGE:
            return [(1.0, self)]
        parts = (
            AgeDistribution(youngest, oldest, self.mean, self.error)
            for youngest, oldest in pairwise(np.exp(edges).tolist())
        )
        return list(zip(self.probabilities(edges).tolist(), parts, strict=True))


@dataclass(frozen=True, eq=False)
class Evolution:
    """A planet's absolute magnitude in one band, by mass (Jupiters) and age (Myr).

    Magnitude is linear in ln M and ln t between nodes. A planet over an age's heaviest mass is as
    bright as that mass. A planet under an age's lightest mass is never seen; between two ages, the
    greater of their lightest masses applies.
    """

    name: str
    """The name by which notes and errors refer to the model, usually that of its file."""
    log_age: Floats
    """ln of each tabulated age in Myr, in rising order."""
    log_mass: Floats
    """ln of each tabulated mass in Jupiters, in rising order."""
    magnitudes: Floats
    """Absolute magnitudes with axes (age, mass). They are constant beyond each age's own masses."""
    log_mass_range: Floats
    """ln of each age's lightest and heaviest mass, with shape (age, 2)."""
    band: str = ""
    """The heading of the column from which the magnitudes were read."""

    @classmethod
    def from_rows(
        cls, name: str, age: Floats, mass: Floats, magnitude: Floats, band: str = ""
    ) -> "Evolution":
        """Make a model from an age, mass and magnitude for each node, in any order.

        The nodes may be isochrones (masses at each age) or tracks (ages for each mass).
        """
        log_ages, row = np.unique(np.log(age), return_inverse=True)
        log_masses, column = np.unique(np.log(mass), return_inverse=True)
        table = np.full((log_ages.size, log_masses.size), np.nan)
        table[row, column] = magnitude
        if log_ages.size > log_masses.size:  # tracks, each of which may have ages of its own
            for track in table.T:
                is_known = np.isfinite(track)
                track[:] = np.interp(log_ages, log_ages[is_known], track[is_known], np.nan, np.nan)
        log_mass_range = np.zeros((log_ages.size, 2))
        for isochrone, ends in zip(table, log_mass_range, strict=True):
            is_known = np.isfinite(isochrone)
            ends[:] = log_masses[is_known][[0, -1]]
            isochrone[:] = np.interp(log_masses, log_masses[is_known], isochrone[is_known])
        return cls(name, log_ages, log_masses, table, log_mass_range, band)

    def extended_by(self, heavier: "Evolution") -> "tuple[Evolution, Note]":
        """Add another model's nodes above this model's heaviest mass at each age.

        Returns the joined model, and a note on how well the two agree where they meet.
        """
        other_ages = heavier.log_age[self.covers(np.exp(heavier.log_age))]
        is_new = np.abs(other_ages[:, None] - self.log_age).min(axis=1) > _SAME_AGE
        log_ages = np.union1d(self.log_age, other_ages[is_new])
        log_masses = np.union1d(self.log_mass, heavier.log_mass)
        table = np.zeros((log_ages.size, log_masses.size))
        log_mass_range = np.zeros((log_ages.size, 2))
        steps = []  # at each age, the difference in magnitude where the models meet
        for row, log_age in enumerate(log_ages):
            log_mass, magnitude = self._nodes_at(log_age)
            if heavier.covers(np.exp(log_age)):
                other_mass, other_magnitude = heavier._nodes_at(log_age)
                is_added = other_mass > log_mass[-1] + _SAME_AGE
                if is_added.any():
                    at_join = np.interp(log_mass[-1], other_mass, other_magnitude)
                    steps.append(at_join - magnitude[-1])
                log_mass = np.append(log_mass, other_mass[is_added])
                magnitude = np.append(magnitude, other_magnitude[is_added])
            table[row] = np.interp(log_masses, log_mass, magnitude)
            log_mass_range[row] = log_mass[[0, -1]]
        if steps:
            note = remark(
                "models_joined",
                f"Where {heavier.name} takes over from {self.name}, the magnitude steps by "
                f"{np.median(steps):+.2f} at the median age, and by {min(steps):+.2f} to "
                f"{max(steps):+.2f} over all ages.",
            )
        else:
            note = remark(
                "heavier_model_unused",
                f"{heavier.name} has no heavier planets than {self.name} at its ages, and adds "
                "none.",
            )
        name = f"{self.name} with {heavier.name}"
        return Evolution(name, log_ages, log_masses, table, log_mass_range, self.band), note

    def covers(self, age: Floats) -> Bools:
        """Return whether each age, in Myr, lies within the model's range of ages."""
        first, last = self.log_age[0] - _SAME_AGE, self.log_age[-1] + _SAME_AGE
        return (np.log(age) >= first) & (np.log(age) <= last)

    def shortfalls(self, mass: LogAxis, age_min: Floats, age_max: Floats) -> Iterator[Note]:
        """Yield a note for each end at which the bins of ``mass`` go beyond the model's masses.

        ``age_min`` and ``age_max`` are each star's range of age, in Myr.
        """
        ranges = [self._mass_range(*ages) for ages in set(zip(age_min, age_max, strict=True))]
        lightest, heaviest = np.reshape(ranges, (-1, 2)).T
        if np.any(lightest > mass.low * (1 + 1e-9)):
            yield remark(
                "masses_below_model",
                f"{self.name} starts at {_format_range(lightest)} Jupiter masses for these stars' "
                "ages. Lighter planets count as not detected.",
            )
        if np.any(heaviest < mass.high * (1 - 1e-9)):
            yield remark(
                "masses_above_model",
                f"{self.name} ends at {_format_range(heaviest)} Jupiter masses for these stars' "
                "ages. Heavier planets are taken to be no brighter.",
            )

    def mass_limit(self, age: float, faintest: Floats) -> Floats:
        """Convert limits in absolute magnitude to limits in Jupiter masses, at an age in Myr.

        The result is the mass above which every planet is brighter than ``faintest``. It is NaN
        where even the heaviest planet is too faint.
        """
        (isochrone,), (log_lightest,) = self._interpolate_ages(self.magnitudes, np.log([age]))
        is_in_model = self.log_mass >= log_lightest
        log_mass = self.log_mass[is_in_model][::-1]
        magnitude = isochrone[is_in_model][::-1]
        # Going down in mass, find the first node that is too faint, and interpolate to it.
        first_unseen = np.searchsorted(np.maximum.accumulate(magnitude), faintest)
        heavier = np.maximum(first_unseen - 1, 0)
        lighter = np.minimum(first_unseen, log_mass.size - 1)
        dimming = np.where(heavier < lighter, magnitude[lighter] - magnitude[heavier], np.inf)
        fraction = (faintest - magnitude[heavier]) / dimming
        log_limit = log_mass[heavier] + fraction * (log_mass[lighter] - log_mass[heavier])
        return np.where(first_unseen > 0, np.exp(log_limit), np.nan)

    def limiting_magnitude(self, age: float, mass: float) -> float:
        """Return the absolute magnitude that a limit must reach to give a ``mass`` in Jupiters.

        This is the inverse of `mass_limit`, at an age in Myr: the magnitude of the faintest planet
        that has at least this mass.
        """
        log_mass, magnitude = self._nodes_at(np.log(age))
        at_mass = np.interp(np.log(mass), log_mass, magnitude)
        return float(magnitude[log_mass > np.log(mass)].max(initial=at_mass))

    def lightest(self, age: float) -> float:
        """Return the least mass that the model has at an age in Myr, in Jupiter masses."""
        return self._mass_range(age, age)[0]

    def brightness(self, mass: LogAxis, ages: AgeDistribution) -> MagnitudeGroups:
        """Return the absolute magnitudes of the planets in each bin of ``mass``, at a star's ages.

        Planets are even in mass within a bin. Mass and age are cut into small patches, and each
        patch gives one or two groups that are even in magnitude.
        """
        first, last = np.log([ages.youngest, ages.oldest])
        mass_step = _MASS_STEP * (2 if last - first > _WIDE_AGE_RANGE else 1)
        mass_edges, table = _on_fine_masses(self, mass, mass_step)

        # Cut the range of ln t at the model's own ages, and then into small steps.
        age_edges = np.array([first, last])
        age_probability = np.ones(1)
        if last - first > _SAME_AGE:
            model_ages = self.log_age[(self.log_age > first) & (self.log_age < last)]
            fewest_steps = 16 if ages.error else 4
            steps = max(fewest_steps, _GROUPS_PER_BIN * mass.bins / (mass_edges.size - 1))
            coarse = np.concatenate([[first], model_ages, [last]])
            splits = np.ceil(np.diff(coarse) * (steps / (last - first)))
            age_edges = np.interp(
                np.arange(splits.sum() + 1), np.append(0, splits.cumsum()), coarse
            )
            age_probability = ages.probabilities(age_edges)

        # Each patch's weight in its mass bin, with axes (age, mass).
        mass_middles = (mass_edges[:-1] + mass_edges[1:]) / 2
        mass_bin = np.clip(mass.find(np.exp(mass_middles)), 0, mass.bins - 1)
        weight = np.outer(age_probability, np.diff(np.exp(mass_edges)) / mass.widths[mass_bin])

        # The magnitudes at each patch's corners, at the middles of its sides, and at its centre.
        corners = self._interpolate_ages(table, age_edges)[0]
        at_middle_age = (corners[:-1] + corners[1:]) / 2
        at_middle_mass = (corners[:, :-1] + corners[:, 1:]) / 2
        centre = (at_middle_age[:, :-1] + at_middle_age[:, 1:]) / 2

        # Keep the patches above the model's lightest mass, in order of mass.
        log_lightest = self._interpolate_ages(table, (age_edges[:-1] + age_edges[1:]) / 2)[1]
        column, row = np.nonzero(mass_middles[:, None] > log_lightest)
        changes = np.abs([np.diff(at_middle_age, axis=1), np.diff(at_middle_mass, axis=0)])
        changes = changes[:, row, column]
        width, fraction = _as_even_spreads(changes.max(axis=0), changes.min(axis=0))
        centre = centre[row, column, None]
        return MagnitudeGroups(
            bins=mass.bins,
            bin=mass_bin[column].repeat(np.size(fraction, 1)),
            weight=(weight[row, column, None] * fraction).ravel(),
            brightest=(centre - width / 2).ravel(),
            faintest=(centre + width / 2).ravel(),
        )

    def _nodes_at(self, log_age: float) -> tuple[Floats, Floats]:
        """Return ln M and the absolute magnitude of each mass that the model has at one age.

        ``log_age`` is ln of the age in Myr, and M is in Jupiter masses.
        """
        (isochrone,), (log_lightest,) = self._interpolate_ages(self.magnitudes, np.array([log_age]))
        log_heaviest = max(np.log(self._mass_range(*np.exp([log_age, log_age]))[1]), log_lightest)
        is_in_model = (self.log_mass >= log_lightest) & (self.log_mass <= log_heaviest + 1e-12)
        return self.log_mass[is_in_model], isochrone[is_in_model]

    def _mass_range(self, youngest: float, oldest: float) -> tuple[float, float]:
        """Return the least and greatest mass that the model has throughout a range of age.

        The ages are in Myr, and the masses in Jupiters.
        """
        first, last = self._fractional_rows(np.log([youngest, oldest]))
        ends = np.exp(self.log_mass_range[int(first) : int(np.ceil(last)) + 1])
        return ends[:, 0].max(), ends[:, 1].min()

    def _fractional_rows(self, log_age: Floats) -> Floats:
        """Return where each ln(age in Myr) lies among the model's ages, as a fractional row."""
        position = np.interp(log_age, self.log_age, np.arange(self.log_age.size))
        nearest = position.round().astype(np.intp)
        return np.where(np.abs(self.log_age[nearest] - log_age) <= _SAME_AGE, nearest, position)

    def _interpolate_ages(self, table: Floats, log_age: Floats) -> tuple[Floats, Floats]:
        """Interpolate a table that has a row for each of the model's ages to some values of ln t.

        Returns the new rows, and ln of the lightest mass that the model has at each of those ages.
        """
        position = self._fractional_rows(log_age)
        before, after = position.astype(np.intp), np.ceil(position).astype(np.intp)
        rows = table[before] + (position - before)[:, None] * (table[after] - table[before])
        return rows, np.maximum(self.log_mass_range[before, 0], self.log_mass_range[after, 0])


def _format_range(values: Floats) -> str:
    """Write the range of some values as "1.5 to 3", or as one number if its ends look the same."""
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (values.min(), values.max())))


def _as_even_spreads(wide: Floats, narrow: Floats) -> tuple[Floats, Floats]:
    """Approximate the sum of two uniform variables by a mixture of two uniform distributions.

    Over a small patch of mass and age, magnitude is such a sum, and its distribution is a
    trapezium. ``wide`` and ``narrow`` are the ranges of the two variables in each patch. Returns
    the mixture's widths and weights, with axes (patch, 2); or (patch, 1) if ``narrow`` is all 0.
    """
    wide = np.maximum(wide, _LEAST_SPREAD)[:, None]
    widths = wide + np.outer(narrow, [-1, 1]) / np.sqrt(3) if narrow.any() else wide
    return widths, widths / widths.sum(axis=1, keepdims=True)


@lru_cache(maxsize=4)
def _on_fine_masses(model: Evolution, mass: LogAxis, step: float) -> tuple[Floats, Floats]:
    """Return values of ln M at most ``step`` apart, and the model's (age, mass) magnitudes there.

    The values include every edge of the bins of ``mass``, and every mass of the model among them.

    M is in Jupiter masses, and the magnitudes are absolute.
    """
    edges = np.log(mass.refined(step).edges)
    edges = np.union1d(edges, model.log_mass.clip(edges[0], edges[-1]))
    return edges, np.array([np.interp(edges, model.log_mass, row) for row in model.magnitudes])
