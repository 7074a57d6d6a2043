"""How a survey spends its time."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from depthsearch.numerics.units import Floats, Ints, Singles

Days = TypeVar("Days", float, Floats, Singles)


@dataclass(frozen=True)
class Survey:
    """Each field is the configuration key of its name."""

    contrast_case: str
    kappa: float
    total_days: float
    max_days_per_target: float
    overhead_days: float
    solver: str
    genetic_population: int
    genetic_generations: int
    seed: int
    overhead_factor: float
    min_visits: int
    max_visits: int
    min_detections: int
    precursor_cm_per_s: float | None
    mission_years: float | None
    max_follow_ups: int
    follow_up_orbits: float

    def cost(self, integration_days: Days) -> Days:
        """The days that observations take, with their overheads."""
        return self.overhead_factor * integration_days + self.overhead_days

    def integration_in(self, days: Floats) -> Floats:
        """What is left of observations that take so many days, after their overheads."""
        return (days - self.overhead_days) / self.overhead_factor


@dataclass(frozen=True)
class Plan:
    """Visits, in order of star and date. A star is its place in a list of stars."""

    star: Ints
    day: Floats
    integration_days: Floats

    @classmethod
    def of(cls, star: Ints, day: Floats, integration_days: Floats) -> "Plan":
        order = np.lexsort((day, star))
        return cls(star[order], day[order], integration_days[order])

    @classmethod
    def empty(cls) -> "Plan":
        return cls(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))

    @cached_property
    def targets(self) -> Ints:
        return np.unique(self.star)

    @cached_property
    def by_star(self) -> dict[int, slice]:
        ends = (np.searchsorted(self.star, self.targets, side) for side in ("left", "right"))
        return dict(zip(self.targets.tolist(), map(slice, *ends), strict=True))
