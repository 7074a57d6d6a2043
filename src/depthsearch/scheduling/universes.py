"""The random universe of each simulated mission, and the tally of what it achieves there.

Missions are simulated in batches, with the planets of all a batch's universes in one list.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from depthsearch.errors import InputError
from depthsearch.method.populations.sampled_planets import TimeTables
from depthsearch.method.populations.spreads import DustCases, Spreads, dust_cases
from depthsearch.missions.planets import (
    FLYING,
    POOLING,
    Mission,
    MissionTables,
    PlanetSample,
    random_for,
)
from depthsearch.numerics.units import Bools, Floats, Ints, Singles
from depthsearch.scheduling.booking import BookedVisits
from depthsearch.scheduling.dated_mission import DatedMission, OrbitingPlanets
from depthsearch.scheduling.single_visits import zodi_of_visits

_PLANETS_IN_ALL_POOLS = 1 << 20
"""The number of planets that the pools aim to hold between them."""
_POOL_SIZE_RANGE = (4096, 65_536)
"""The least and the most planets in one pool."""
_PLANETS_PER_BATCH = 300_000
"""The number of planets that a batch of universes aims to hold, which bounds the memory used."""
_MAX_MISSIONS_PER_BATCH = 2000
"""The most missions in a batch, however few planets each has."""
_MAX_PLANETS_PER_UNIVERSE = 3_000_000
"""A scenario is refused if a universe with rates 4σ above the median would hold more planets."""


class Universes(NamedTuple):
    """The planets of a batch of missions, in order of star and then of mission."""

    size: int
    """The number of missions, each of which has its own universe."""
    planets: OrbitingPlanets
    """All the planets of all the universes. The arrays below have an entry for each planet."""
    mission: Ints
    """The index of the mission in whose universe the planet exists."""
    is_precursor: Bools
    """Whether precursor radial velocities find the planet before the mission."""
    spectrum_draw: Singles
    """A uniform random number from 0 to 1. A spectrum costs time only if its `share` is greater."""
    nominal_flux: Singles
    """The `PlacedPlanets.flux` at the scenario's `albedo`, and not at the planet's drawn one."""


class _PlanetPools(NamedTuple):
    """Weighted samples of radius and semi-major axis, from which planets are drawn.

    Stars with the same occurrence rates share a pool. The first three arrays hold all the pools,
    end to end.
    """

    radius: Singles
    """The planets' radii, in Earth radii."""
    sma: Singles
    """The planets' semi-major axes, in units of the star's `Mission.orbit_scale`."""
    cumulative: Floats
    """The cumulative probability plus the pool's index, so that one search serves all pools."""
    pool_of_star: Ints
    """The index of each star's pool."""
    planets_per_star: Floats
    """Each star's mean number of planets in the yield region."""

    @classmethod
    def of(cls, mission: Mission) -> Self:
        """Fill a pool for each different set of occurrence rates among the mission's stars."""
        _, first_stars, pool_of_star = np.unique(
            mission.rate_kinds, return_index=True, return_inverse=True
        )
        pool_count = first_stars.size
        wanted_size = np.clip(_PLANETS_IN_ALL_POOLS / max(pool_count, 1), *_POOL_SIZE_RANGE)
        size = 1 << int(math.log2(wanted_size))  # Sobol samples come in powers of 2
        random = random_for(POOLING, mission.survey.seed)
        radius, sma = np.zeros((2, pool_count, size), np.float32)
        weights = np.zeros((pool_count, size))
        for pool, star in enumerate(first_stars[:, None]):
            sample = mission.draw(size, random)
            radius[pool], sma[pool] = sample.radius, sample.sma
            if np.isfinite(mission.orbit_scale[star]):
                weights[pool] = mission.weights(star, sample)
        total = weights.sum(axis=1)
        cumulative = weights.cumsum(axis=1) / np.maximum(total, 1e-300)[:, None]
        cumulative = cumulative.clip(0, 1) + np.arange(pool_count)[:, None]
        return cls(
            radius.ravel(), sma.ravel(), cumulative.ravel(), pool_of_star, total[pool_of_star]
        )


@dataclass(frozen=True)
class UniverseSampler:
    """Draws random universes from the occurrence rates, and from the study's other spreads."""

    dated: DatedMission
    booked: BookedVisits
    """The scheduled visits. For single visits, their dates set the zodiacal light."""
    spreads: Spreads
    """The uncertainties in the occurrence rate, in each star's dust and in each planet's albedo."""
    has_follow_ups: bool = False
    """Whether missions may add visits of other lengths, even to a plan of single visits."""

    @cached_property
    def _pools(self) -> _PlanetPools:
        """The radii and semi-major axes from which every batch draws."""
        return _PlanetPools.of(self.dated.mission)

    @cached_property
    def _dust_cases(self) -> DustCases:
        """Every pair of a star and a level of exozodiacal dust that it may have."""
        return dust_cases(self.dated.mission.stars, self.spreads.dust)

    @cached_property
    def tables(self) -> MissionTables:
        """The tables of integration time for the drawn planets: a row per star and dust level."""
        dated = self.dated
        if dated.has_single_visits and not self.has_follow_ups:
            return MissionTables(self._tables_from_limits(), ())
        return dated.tables_for(self._dust_cases.stars) if self.spreads.dust else dated.tables

    def _tables_from_limits(self) -> TimeTables:
        """Make tables that detect a planet if it is brighter than its star's contrast curve.

        A schedule of single visits is scored from the same curves, so the two agree.
        """
        selection = self.dated.selection
        stars, real_star, _ = self._dust_cases
        candidates = np.flatnonzero(selection.is_observed)[real_star]
        limits = selection.limit[candidates].astype(float)
        zodi_factor = zodi_of_visits(self.dated, self.booked)
        if zodi_factor is not None or self.spreads.dust:
            factor = 1.0 if zodi_factor is None else zodi_factor[real_star]
            stars = replace(stars, zodi_factor=factor)
            integration_days = selection.integration_days[candidates]
            limits = self.dated.mission.imager.limits(stars, integration_days).limit
        return TimeTables.of_limits(list(map(selection.separations_of, candidates)), list(limits))

    def universes(self, mission_count: int, first: int = 0) -> Iterator[Universes]:
        """Yield a universe for each mission, in batches that are small enough to hold in memory.

        Each batch has its own stream of random numbers, which depends only on the seed and on the
        number of its first mission. The numbers start from ``first``.
        """
        sigma = self.spreads.occurrence_sigma or 0.0
        median_planets = float(self._pools.planets_per_star.sum())
        if (most_planets := median_planets * math.exp(4 * sigma)) > _MAX_PLANETS_PER_UNIVERSE:
            raise InputError(
                f"simulated_missions: a rich universe would hold {most_planets:,.0f} planets, and "
                f"the limit is {_MAX_PLANETS_PER_UNIVERSE:,}. Lower occurrence_sigma, or set a "
                "yield_region."
            )
        # A mission needs memory for its planets (the mean of a log-normal), or else for its stars.
        mean_planets = median_planets * math.exp(sigma**2 / 2)
        rows_per_mission = max(mean_planets, len(self.dated.mission.stars), 1)
        batch_size = int(np.clip(_PLANETS_PER_BATCH / rows_per_mission, 1, _MAX_MISSIONS_PER_BATCH))
        for start in range(0, mission_count, batch_size):
            random = random_for(FLYING, self.dated.survey.seed, str(first + start))
            yield self._draw_batch(min(batch_size, mission_count - start), random)

    def _draw_batch(self, size: int, random: np.random.Generator) -> Universes:
        """Draw the universes of ``size`` missions."""
        mission = self.dated.mission
        pools = self._pools
        # Each universe scales all rates alike, and each of its stars has a Poisson count.
        rate_factor = np.exp((self.spreads.occurrence_sigma or 0.0) * random.normal(size=size))
        counts = random.poisson(np.outer(pools.planets_per_star, rate_factor))  # (star, mission)
        system = np.arange(counts.size).repeat(counts.ravel())
        star, mission_index = np.divmod(system, size)

        quantile = random.uniform(1e-9, 1 - 1e-9, star.size)  # 0 or 1 could reach another pool
        chosen = pools.cumulative.searchsorted(pools.pool_of_star[star] + quantile)
        uniforms = random.random((5, star.size), np.float32)
        orbits = mission.goal.planets.sample_orbits(uniforms[:4])
        spectrum_draw = uniforms[4]
        sample = PlanetSample(
            orbits, pools.radius[chosen], pools.sma[chosen], np.ones_like(spectrum_draw)
        )
        planets = OrbitingPlanets.one_per_entry(mission, star, sample)

        # `Mission` works with axes (star, planet), so a column pairs each planet with its own star.
        as_column = sample.take(np.arange(star.size)[:, None])
        nominal_flux = planets.at_start.placed.flux
        planets = planets.with_placement(row=self._draw_dust_rows(size, random).ravel()[system])
        if albedo_range := self.spreads.albedo_range:
            albedo = random.uniform(*albedo_range, (star.size, 1))
            albedo_ratio = (albedo / mission.albedos(star, as_column))[:, 0]
            planets = planets.with_placement(flux=nominal_flux * albedo_ratio.astype(np.float32))
        is_precursor = np.zeros(star.size, bool)
        if mission.survey.precursor_cm_per_s is not None:
            is_precursor = mission.are_known(star, as_column)[:, 0]
        return Universes(size, planets, mission_index, is_precursor, spectrum_draw, nominal_flux)

    def _draw_dust_rows(self, size: int, random: np.random.Generator) -> Ints:
        """Draw each star's dust in ``size`` missions, as rows of `tables`: axes (star, mission)."""
        stars = np.arange(len(self.dated.mission.stars))[:, None]
        if not self.spreads.dust:
            return stars.repeat(size, axis=1)
        # Each star's probabilities sum to 1, so star n's cases span n to n + 1 of the running sum.
        quantile = random.uniform(1e-9, 1 - 1e-9, (stars.size, size))
        return np.asarray(np.cumsum(self._dust_cases.chance).searchsorted(stars + quantile))


class TimeSpent(NamedTuple):
    """Where simulated missions' time goes. Each array has the days of each mission."""

    days_used: Floats
    """All the time used, with overheads."""
    image_days: Floats
    """The integration of the scheduled visits that are made, without overheads."""
    visit_days: Floats
    """The same visits, with their overheads."""
    follow_up_days: Floats
    """The follow-up visits, with their overheads."""


class Outcomes(NamedTuple):
    """What simulated missions achieve. Each array has an entry for each mission."""

    unique_detections: Ints
    """The number of different planets detected."""
    all_detections: Ints
    """The number of detections, counting a planet each time that it is seen."""
    confirmed: Ints
    """The number of planets seen `min_detections` times, or known beforehand and seen."""
    visits: Ints
    """The number of imaging visits, including follow-ups."""
    unique_targets: Ints
    """The number of different stars visited."""
    spectra: Ints
    """The number of planets that get all the required spectra."""
    days_used: Floats
    """The time used, with overheads. The next four fields add up to it."""
    image_days: Floats
    """The integration of the scheduled visits that are made."""
    image_overhead_days: Floats
    """The overheads of those visits."""
    follow_up_days: Floats
    """The time on follow-up visits, with overheads."""
    spectrum_days: Floats
    """The time on spectra, and on images of planets known beforehand, with overheads."""


class Tally:
    """The running counts of what a batch of missions has observed."""

    def __init__(self, universes: Universes, star_count: int) -> None:
        """Start every count at zero, for one mission in each of the ``universes``."""
        self.universes = universes
        self.detections = np.zeros(universes.mission.size, np.intp)
        """The number of times that each planet has been detected."""
        self.is_confirmed = np.zeros(universes.mission.size, bool)
        """Whether each planet has been detected often enough for its orbit to be known."""
        self.has_spectra = np.zeros(universes.mission.size, bool)
        """Whether each planet has all its required spectra."""
        self.visits = np.zeros((star_count, universes.size), np.intp)
        """The number of imaging visits, with axes (star, mission)."""

    def add_precursors(self, planets: Ints) -> None:
        """Count one image and all the spectra for the precursor planets with these indices."""
        universes = self.universes
        np.add.at(self.visits, (universes.planets.star[planets], universes.mission[planets]), 1)
        self.detections[planets] = 1
        self.is_confirmed[planets] = True
        self.has_spectra[planets] = True

    def outcomes(self, time: TimeSpent) -> Outcomes:
        """Sum the counts for each mission, and set them beside the ``time`` that it spends."""

        def sum_by_mission(planet_values: Ints | Bools) -> Ints:
            sums = np.bincount(self.universes.mission, planet_values, self.universes.size)
            return sums.astype(np.intp)

        return Outcomes(
            unique_detections=sum_by_mission(self.detections > 0),
            all_detections=sum_by_mission(self.detections),
            confirmed=sum_by_mission(self.is_confirmed),
            visits=self.visits.sum(axis=0),
            unique_targets=np.count_nonzero(self.visits, axis=0),
            spectra=sum_by_mission(self.has_spectra),
            days_used=time.days_used,
            image_days=time.image_days,
            image_overhead_days=(time.visit_days - time.image_days).round(9),
            follow_up_days=time.follow_up_days,
            # Rounding keeps a mission without spectra at exactly 0.
            spectrum_days=(time.days_used - time.visit_days - time.follow_up_days).round(4).clip(0),
        )
