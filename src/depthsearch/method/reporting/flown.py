"""The counts of a sweep's simulated missions."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.numerics.units import Floats

FLOWN_VARIABLES = ("flown_count", "flown_missions")


@dataclass(frozen=True)
class FlownChances:
    """Over the swept keys. They are NaN where a scenario has no missions."""

    reached: Floats
    """The missions that reach the goal."""
    missions: Floats

    @classmethod
    def of(cls, goal: float, summary: Scenarios) -> "FlownChances | None":
        if np.isnan(summary.whole("flown_mean")).all():
            return None
        reached, missions = np.full((2, *map(len, summary.axes.values()), 1), np.nan)
        for index in indices(summary):
            own = summary.read(index, FLOWN_VARIABLES)
            if (each := np.asarray(own.get("flown_missions", ()))).size:
                place = tuple(index.values())
                reached[place] = each[own["flown_count"] >= math.ceil(goal)].sum()
                missions[place] = each.sum()
        return cls(reached[..., 0], missions[..., 0])

    @cached_property
    def chance(self) -> Floats:
        return np.asarray(self.reached / self.missions)

    @cached_property
    def never_sure(self) -> Floats:
        """The chance, but short of 0 and 1, as a finite number of missions must leave it."""
        return np.asarray((self.reached + 0.5) / (self.missions + 1))

    @cached_property
    def error(self) -> Floats:
        return np.asarray(np.sqrt(self.never_sure * (1 - self.never_sure) / self.missions))
