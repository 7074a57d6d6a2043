"""A survey's time budget and rules (`Survey`), and a list of visits (`Plan`)."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from depthsearch.numerics.units import Floats, Ints, Singles

Days = TypeVar("Days", float, Floats, Singles)
"""A number of days, or an array of them."""


@dataclass(frozen=True)
class Survey:
    """How a survey may spend its time. Each field holds the configuration key of the same name."""

    contrast_case: str
    """Which separation and contrast set the flux ratio that `allocation: fixed` aims for."""
    kappa: float
    """κ, the factor by which that flux ratio lies above the speckle floor."""
    total_days: float
    """The time budget, including all overheads."""
    max_days_per_target: float
    """The longest integration of one visit."""
    overhead_days: float
    """The fixed overhead of each visit or spectrum."""
    solver: str
    """The algorithm that chooses the target list under `allocation: fixed`."""
    genetic_population: int
    """The number of target lists in each generation of the genetic solver."""
    genetic_generations: int
    """The number of generations that the genetic solver runs."""
    seed: int
    """The seed of the genetic solver and of all sampled planets."""
    overhead_factor: float
    """The factor on each integration time that accounts for proportional overheads."""
    min_visits: int
    """The fewest visits that a target gets."""
    max_visits: int
    """The most visits that a target gets."""
    min_detections: int
    """How many times a planet must be imaged before it counts."""
    precursor_cm_per_s: float | None
    """The radial-velocity semi-amplitude above which planets are already known; None if none
    are."""
    mission_years: float | None
    """The longest time from a star's first visit to its last; None for no limit."""
    max_follow_ups: int
    """The most follow-up visits that a simulated reactive mission adds to one star."""
    follow_up_orbits: float
    """The wait before each of those follow-up visits, in typical orbital periods."""
    min_orbit_span: float
    """The fraction of its own period that a planet's detections must span, in such a mission."""

    def cost(self, integration_days: Days) -> Days:
        """Return the days that observations take from the budget, including their overheads."""
        return self.overhead_factor * integration_days + self.overhead_days

    def integration_in(self, days: Floats) -> Floats:
        """Return the integration time in observations that cost ``days``: the inverse of `cost`."""
        return (days - self.overhead_days) / self.overhead_factor


@dataclass(frozen=True)
class Plan:
    """A list of visits, sorted by star and then by date. Each array has one value per visit."""

    star: Ints
    """The index of the visited star in a list of stars."""
    day: Floats
    """The time of the visit, in days."""
    integration_days: Floats
    """The integration time, without overheads."""

    @classmethod
    def of(cls, star: Ints, day: Floats, integration_days: Floats) -> "Plan":
        """Make a plan from visits in any order."""
        order = np.lexsort((day, star))
        return cls(star[order], day[order], integration_days[order])

    @classmethod
    def empty(cls) -> "Plan":
        """Make a plan with no visits."""
        return cls(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))

    @cached_property
    def targets(self) -> Ints:
        """The indices of the stars that are visited, each once and in rising order."""
        return np.unique(self.star)

    @cached_property
    def by_star(self) -> dict[int, slice]:
        """For the index of each visited star, the slice of the arrays that holds its visits."""
        ends = (np.searchsorted(self.star, self.targets, side) for side in ("left", "right"))
        return dict(zip(self.targets.tolist(), map(slice, *ends), strict=True))
