"""An evolutionary model: a planet's absolute magnitude in one band, by mass and age."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import Bools, Floats
from depthsearch.surveys.mass_depth import Brightness

_MASS_STEP = 0.013  # in ln M
_GROUPS_PER_BIN = 12
_LEAST_SPREAD = 1e-6  # magnitudes
_SAME_AGE = 1e-5  # in ln t; ages that differ by less are one age, rounded twice


class AgeLaw(NamedTuple):
    """Between two ages: even in ln t, or with an ``error``, normal in t about ``mean``."""

    youngest: float
    oldest: float
    mean: float = 0.0
    error: float = 0.0

    def shares(self, log_ages: Floats) -> Floats:
        """The chance of each interval between some ln t, which run from end to end."""
        below = log_ages
        if self.error:
            below = np.array(list(map(NormalDist(self.mean, self.error).cdf, np.exp(log_ages))))
        return np.diff(below) / (below[-1] - below[0])

    def split(self, count: int) -> "list[tuple[float, AgeLaw]]":
        """So many narrower laws, each with its chance; or just this one, for a single age."""
        edges = np.linspace(np.log(self.youngest), np.log(self.oldest), count + 1)
        if count == 1 or edges[-1] - edges[0] <= count * _SAME_AGE:
            return [(1.0, self)]
        parts = (AgeLaw(*ends, self.mean, self.error) for ends in pairwise(np.exp(edges).tolist()))
        return list(zip(self.shares(edges).tolist(), parts, strict=True))


@dataclass(frozen=True, eq=False)
class Evolution:
    """Magnitude is linear in ln M and ln t between nodes. Masses are in Jupiters, ages in Myr.

    A planet over an age's heaviest mass is as bright as that. One under its lightest is unseen;
    between two ages, that is the greater of their lightest masses.
    """

    name: str
    log_age: Floats
    log_mass: Floats
    magnitudes: Floats
    """(age, mass), level beyond each age's own masses."""
    ends: Floats
    """(age, 2): ln of each age's lightest and heaviest mass."""
    band: str = ""

    @classmethod
    def of(
        cls, name: str, age: Floats, mass: Floats, magnitude: Floats, band: str = ""
    ) -> "Evolution":
        """From a row for each node, whether they were listed as isochrones or as tracks."""
        ages, row = np.unique(np.log(age), return_inverse=True)
        masses, column = np.unique(np.log(mass), return_inverse=True)
        table = np.full((ages.size, masses.size), np.nan)
        table[row, column] = magnitude
        for track in table.T if ages.size > masses.size else ():
            known = np.isfinite(track)
            track[:] = np.interp(ages, ages[known], track[known], np.nan, np.nan)
        ends = np.zeros((ages.size, 2))
        for isochrone, own_ends in zip(table, ends, strict=True):
            known = np.isfinite(isochrone)
            own_ends[:] = masses[known][[0, -1]]
            isochrone[:] = np.interp(masses, masses[known], isochrone[known])
        return cls(name, ages, masses, table, ends, band)

    def extended_by(self, heavier: "Evolution") -> "tuple[Evolution, str]":
        """With another model's nodes over this one's heaviest mass at each age, and a note."""
        theirs = heavier.log_age[self.covers(np.exp(heavier.log_age))]
        is_new = np.abs(theirs[:, None] - self.log_age).min(axis=1) > _SAME_AGE
        ages, masses = (
            np.union1d(self.log_age, theirs[is_new]),
            np.union1d(self.log_mass, heavier.log_mass),
        )
        table, ends, steps = np.zeros((ages.size, masses.size)), np.zeros((ages.size, 2)), []
        for at, age in enumerate(ages):
            mass, magnitude = self._nodes_at(age)
            if heavier.covers(np.exp(age)):
                more, brighter = heavier._nodes_at(age)
                added = more > mass[-1] + _SAME_AGE
                if added.any():
                    steps.append(np.interp(mass[-1], more, brighter) - magnitude[-1])
                mass, magnitude = (
                    np.append(mass, more[added]),
                    np.append(magnitude, brighter[added]),
                )
            table[at], ends[at] = np.interp(masses, mass, magnitude), mass[[0, -1]]
        note = f"{heavier.name} has no heavier planets than {self.name} at its ages, and adds none."
        if steps:
            note = (
                f"Where {heavier.name} takes over from {self.name}, the magnitude steps by "
                f"{np.median(steps):+.2f} at the median age, and by {min(steps):+.2f} to "
                f"{max(steps):+.2f} over all."
            )
        name = f"{self.name} with {heavier.name}"
        return Evolution(name, ages, masses, table, ends, self.band), note

    def _nodes_at(self, log_age: float) -> tuple[Floats, Floats]:
        """ln M and the magnitude of the nodes that the model has at an age."""
        (isochrone,), (lightest,) = self._between(self.magnitudes, np.array([log_age]))
        heaviest = max(np.log(self._mass_range(*np.exp([log_age, log_age]))[1]), lightest)
        held = (self.log_mass >= lightest) & (self.log_mass <= heaviest + 1e-12)
        return self.log_mass[held], isochrone[held]

    def covers(self, age: Floats) -> Bools:
        first, last = self.log_age[0] - _SAME_AGE, self.log_age[-1] + _SAME_AGE
        return (np.log(age) >= first) & (np.log(age) <= last)

    def shortfalls(self, mass: LogAxis, age_min: Floats, age_max: Floats) -> Iterator[str]:
        """Notes on where a map of stars with these ages goes beyond the model's masses."""
        ranges = [self._mass_range(*ages) for ages in set(zip(age_min, age_max, strict=True))]
        lightest, heaviest = np.reshape(ranges, (-1, 2)).T
        if np.any(lightest > mass.low * (1 + 1e-9)):
            yield (
                f"{self.name} starts at {_span(lightest)} Jupiter masses for these stars' ages. "
                "Lighter planets count as not detected."
            )
        if np.any(heaviest < mass.high * (1 - 1e-9)):
            yield (
                f"{self.name} ends at {_span(heaviest)} Jupiter masses for these stars' ages. "
                "Heavier planets are taken to be no brighter."
            )

    def _mass_range(self, youngest: float, oldest: float) -> tuple[float, float]:
        """The masses that the model has at all of these ages."""
        first, last = self._place(np.log([youngest, oldest]))
        ends = np.exp(self.ends[int(first) : int(np.ceil(last)) + 1])
        return ends[:, 0].max(), ends[:, 1].min()

    def _place(self, log_age: Floats) -> Floats:
        """Ages as fractional rows of the table."""
        place = np.interp(log_age, self.log_age, np.arange(self.log_age.size))
        nearest = place.round().astype(np.intp)
        return np.where(np.abs(self.log_age[nearest] - log_age) <= _SAME_AGE, nearest, place)

    def _between(self, table: Floats, log_age: Floats) -> tuple[Floats, Floats]:
        """A table's rows at some ages, and ln of the lightest mass at each."""
        place = self._place(log_age)
        before, after = place.astype(np.intp), np.ceil(place).astype(np.intp)
        rows = table[before] + (place - before)[:, None] * (table[after] - table[before])
        return rows, np.maximum(self.ends[before, 0], self.ends[after, 0])

    def mass_limit(self, age: float, faintest: Floats) -> Floats:
        """The mass above which every planet is brighter than each magnitude; NaN if none is."""
        (isochrone,), (lightest,) = self._between(self.magnitudes, np.log([age]))
        held = self.log_mass >= lightest
        mass, magnitude = self.log_mass[held][::-1], isochrone[held][::-1]
        # Going down in mass, find the first node that is too faint.
        lost = np.searchsorted(np.maximum.accumulate(magnitude), faintest)
        above, below = np.maximum(lost - 1, 0), np.minimum(lost, mass.size - 1)
        fall = np.where(above < below, magnitude[below] - magnitude[above], np.inf)
        limit = mass[above] + (faintest - magnitude[above]) / fall * (mass[below] - mass[above])
        return np.where(lost > 0, np.exp(limit), np.nan)

    def lightest(self, age: float) -> float:
        return self._mass_range(age, age)[0]

    def brightness(self, mass: LogAxis, law: AgeLaw) -> Brightness:
        """Planets even in mass within each bin, at a star's possible ages."""
        first, last = np.log([law.youngest, law.oldest])
        is_blurred = last - first > 0.3  # a wide range of ages smooths over coarser masses
        edges, table = _on_fine_masses(self, mass, _MASS_STEP * (2 if is_blurred else 1))
        ages, share = np.array([first, last]), np.ones(1)
        if last - first > _SAME_AGE:
            nodes = self.log_age[(self.log_age > first) & (self.log_age < last)]
            parts = max(16 if law.error else 4, _GROUPS_PER_BIN * mass.bins / (edges.size - 1))
            ages = np.concatenate([[first], nodes, [last]])
            splits = np.ceil(np.diff(ages) * (parts / (last - first)))
            ages = np.interp(np.arange(splits.sum() + 1), np.append(0, splits.cumsum()), ages)
            share = law.shares(ages)
        corners = self._between(table, ages)[0]
        lightest = self._between(table, (ages[:-1] + ages[1:]) / 2)[1]
        middles = (edges[:-1] + edges[1:]) / 2
        parent = np.clip(mass.find(np.exp(middles)), 0, mass.bins - 1)
        weight = np.outer(share, np.diff(np.exp(edges)) / mass.widths[parent])
        by_mass, by_age = (corners[:-1] + corners[1:]) / 2, (corners[:, :-1] + corners[:, 1:]) / 2
        middle = (by_mass[:, :-1] + by_mass[:, 1:]) / 2
        piece, age = np.nonzero(middles[:, None] > lightest)
        rises = np.abs([np.diff(by_mass, axis=1), np.diff(by_age, axis=0)])[:, age, piece]
        spread, share = _as_even_spreads(rises.max(axis=0), rises.min(axis=0))
        middle, weight = middle[age, piece, None], weight[age, piece, None] * share
        ends = ((middle - spread / 2).ravel(), (middle + spread / 2).ravel())
        return Brightness(mass.bins, parent[piece].repeat(np.size(share, 1)), weight.ravel(), *ends)


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (values.min(), values.max())))


def _as_even_spreads(wide: Floats, narrow: Floats) -> tuple[Floats, Floats]:
    """The widths and shares of two even spreads that stand for the sum of two others.

    Over a small patch of mass and age, magnitude is such a sum, and its law is a trapezium.
    """
    wide = np.maximum(wide, _LEAST_SPREAD)[:, None]
    widths = wide + np.outer(narrow, [-1, 1]) / np.sqrt(3) if narrow.any() else wide
    return widths, widths / widths.sum(axis=1, keepdims=True)


@lru_cache(maxsize=4)
def _on_fine_masses(model: Evolution, mass: LogAxis, step: float) -> tuple[Floats, Floats]:
    """Close values of ln M that hold every bin's edge and model's node, and magnitudes there."""
    edges = np.log(mass.refined(step).edges)
    edges = np.union1d(edges, model.log_mass.clip(edges[0], edges[-1]))
    return edges, np.array([np.interp(edges, model.log_mass, row) for row in model.magnitudes])
