"""Draw the planets that each of many missions meets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.populations.spreads import DustCases, Spreads, dust_cases
from depthsearch.missions.planets import FLYING, POOLING, Mission, Sample, Tables, random_for
from depthsearch.numerics.units import Bools, Floats, Ints, Singles
from depthsearch.scheduling.booking import Booked
from depthsearch.scheduling.dated_mission import Flight, Moving
from depthsearch.scheduling.single_visits import zodi_of_visits

_POOLED_IN_ALL = 1 << 20
_POOL_SIZES = (4096, 65_536)
_PLANETS_AT_ONCE = 300_000
_MISSIONS_AT_ONCE = 2000
_MOST_IN_A_UNIVERSE = 3_000_000


class Universes(NamedTuple):
    """Some missions' planets, in order of star and then of mission."""

    size: int
    planets: Moving
    mission: Ints
    is_known: Bools
    luck: Singles
    """From 0 to 1. A planet pays for a spectrum whose `share` is over this."""
    usual_flux: Singles
    """What each planet's would be at `albedo`."""


class _Pools(NamedTuple):
    """Radii and orbits to draw from. Stars with the same rates share a pool."""

    radius: Singles
    sma: Singles
    cumulative: Floats
    """Over the first pool it rises from 0 to 1, over the next from 1 to 2, and so on."""
    of_star: Ints
    planets_per_star: Floats

    @classmethod
    def of(cls, mission: Mission) -> "_Pools":
        _, first, of_star = np.unique(mission.rate_kinds, return_index=True, return_inverse=True)
        size = 1 << int(math.log2(np.clip(_POOLED_IN_ALL / max(first.size, 1), *_POOL_SIZES)))
        random = random_for(POOLING, mission.survey.seed)
        radius, sma = np.zeros((2, first.size, size), np.float32)
        weights = np.zeros((first.size, size))
        for pool, star in enumerate(first[:, None]):
            sample = mission.draw(size, random)
            radius[pool], sma[pool] = sample.radius, sample.sma
            if np.isfinite(mission.orbit_scale[star]):
                weights[pool] = mission.weights(star, sample)
        total = weights.sum(axis=1)
        cumulative = weights.cumsum(axis=1) / np.maximum(total, 1e-300)[:, None]
        cumulative = cumulative.clip(0, 1) + np.arange(first.size)[:, None]
        return cls(radius.ravel(), sma.ravel(), cumulative.ravel(), of_star, total[of_star])


@dataclass(frozen=True)
class Nature:
    """What makes universes: the planets' rates, and the study's spreads."""

    flight: Flight
    booked: Booked
    spreads: Spreads

    @cached_property
    def _pools(self) -> _Pools:
        return _Pools.of(self.flight.mission)

    @cached_property
    def _cases(self) -> DustCases:
        return dust_cases(self.flight.mission.stars, self.spreads.dust)

    @cached_property
    def tables(self) -> Tables:
        """With a row for each star and level of dust, which the drawn planets name."""
        flight = self.flight
        if flight.is_one_look:
            return Tables(self._limits(), ())
        return flight.tables_for(self._cases.stars) if self.spreads.dust else flight.tables

    def _limits(self) -> TimeTables:
        """The curves from which single visits are scored."""
        selection = self.flight.selection
        stars, owner, _ = self._cases
        places = np.flatnonzero(selection.is_observed)[owner]
        limits = selection.limit[places].astype(float)
        zodi = zodi_of_visits(self.flight, self.booked)
        if zodi is not None or self.spreads.dust:
            stars = replace(stars, zodi_factor=1.0 if zodi is None else zodi[owner])
            days = selection.integration_days[places]
            limits = self.flight.mission.imager.limits(stars, days).limit
        return TimeTables.of_limits(list(map(selection.separations_of, places)), list(limits))

    def universes(self, missions: int) -> Iterator[Universes]:
        """In batches that are small enough to hold. Each has a stream of numbers of its own."""
        sigma = self.spreads.occurrence_sigma or 0.0
        usual = float(self._pools.planets_per_star.sum())
        if (rich := usual * math.exp(4 * sigma)) > _MOST_IN_A_UNIVERSE:
            raise InputError(
                f"simulated_missions: a rich universe would hold {rich:,.0f} planets, and the "
                f"limit is {_MOST_IN_A_UNIVERSE:,}. Lower occurrence_sigma, or set a yield_region."
            )
        mean = max(usual * math.exp(sigma**2 / 2), len(self.flight.mission.stars), 1)
        step = int(np.clip(_PLANETS_AT_ONCE / mean, 1, _MISSIONS_AT_ONCE))
        for start in range(0, missions, step):
            random = random_for(FLYING, self.flight.survey.seed, str(start))
            yield self._draw(min(step, missions - start), random)

    def _draw(self, size: int, random: np.random.Generator) -> Universes:
        mission = self.flight.mission
        pools = self._pools
        factor = np.exp((self.spreads.occurrence_sigma or 0.0) * random.normal(size=size))
        counts = random.poisson(np.outer(pools.planets_per_star, factor))
        system = np.arange(counts.size).repeat(counts.ravel())
        star, own_mission = np.divmod(system, size)

        within = random.uniform(1e-9, 1 - 1e-9, star.size)
        chosen = pools.cumulative.searchsorted(pools.of_star[star] + within)
        points = random.random((5, star.size), np.float32)
        orbits = mission.goal.planets.sample_orbits(points[:4])
        sample = Sample(orbits, pools.radius[chosen], pools.sma[chosen], np.ones_like(points[4]))
        planets = Moving.of(mission, star, sample)

        in_column = sample.take(np.arange(star.size)[:, None])
        usual = planets.found.placed.flux
        planets = planets.with_changed(row=self._dust_rows(size, random).ravel()[system])
        if ends := self.spreads.albedo_range:
            drawn = random.uniform(*ends, (star.size, 1)) / mission.albedos(star, in_column)
            planets = planets.with_changed(flux=usual * drawn[:, 0].astype(np.float32))
        is_known = np.zeros(star.size, bool)
        if mission.survey.precursor_cm_per_s is not None:
            is_known = mission.are_known(star, in_column)[:, 0]
        return Universes(size, planets, own_mission, is_known, points[4], usual)

    def _dust_rows(self, size: int, random: np.random.Generator) -> Ints:
        """(star, mission): the place of the star's case of dust."""
        stars = np.arange(len(self.flight.mission.stars))[:, None]
        if not self.spreads.dust:
            return stars.repeat(size, axis=1)
        within = random.uniform(1e-9, 1 - 1e-9, (stars.size, size))
        return np.asarray(np.cumsum(self._cases.chance).searchsorted(stars + within))
