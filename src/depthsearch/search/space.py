"""The designs that a search can choose among, as points in a unit cube."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from depthsearch.config.search import Search
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scenarios.designs import WholeDesign
from depthsearch.scenarios.keys import NUMERIC
from depthsearch.scenarios.numeric import as_value_of
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep

Design = dict[str, float]
"""A value for each varied key, by the key's name."""
SAMPLE = "sample"
"""The name of the axis of a sweep of sampled designs."""
_DIGITS = 5
"""The significant digits of a design's values. A design is run exactly as it is reported."""
_FEWEST_SAMPLES = 12
"""The least default number of samples, so that the fit's error is known for one key too."""


def quadratic_terms(key_count: int) -> int:
    """Return the number of coefficients of a quadratic in so many keys."""
    return (key_count + 1) * (key_count + 2) // 2


def sample_count(search: Search) -> int:
    """Return the number of designs that a search samples."""
    return search.samples or max(2 * quadratic_terms(len(search.vary)), _FEWEST_SAMPLES)


@dataclass(frozen=True)
class Space:
    """The designs that a search may choose from, as a range for each varied configuration key.

    A point has a coordinate from 0 to 1 for each key. The coordinate is linear in the key's
    logarithm, or in the key itself if the range reaches 0.
    """

    ranges: dict[str, tuple[float, float]]

    @cached_property
    def is_logarithmic(self) -> Bools:
        """For each varied key, whether it is sampled evenly in its logarithm."""
        return np.array([low > 0 for low, _ in self.ranges.values()])

    @cached_property
    def is_whole(self) -> Bools:
        """For each key, whether it takes only whole numbers."""
        return np.array([NUMERIC[key] is int for key in self.ranges])

    @cached_property
    def _ends(self) -> Floats:
        """The ends of the ranges, or of their logarithms, as (2, key)."""
        return self._scaled(np.array(list(self.ranges.values()), float).T)

    def _scaled(self, values: Floats) -> Floats:
        """Return values, whose last axis is the key, with the logarithm taken where it applies."""
        return np.log(values, out=values.astype(float), where=self.is_logarithmic)

    def points_of(self, values: Floats) -> Floats:
        """Return the points of some designs. In both arrays the last axis is the key."""
        return np.asarray((self._scaled(values) - self._ends[0]) / (self._ends[1] - self._ends[0]))

    def values_at(self, point: Floats) -> Floats:
        """Return the keys' values at a point. Only whole numbers are rounded."""
        scaled = self._ends[0] + point.clip(0, 1) * (self._ends[1] - self._ends[0])
        values = np.exp(scaled, out=scaled, where=self.is_logarithmic)
        return np.where(self.is_whole, values.round(), values)

    def design_at(self, point: Floats) -> Design:
        """Return the design at a point, rounded to a few digits and within the ranges."""
        design = {}
        along = zip(self.ranges.items(), point, self.values_at(point), strict=True)
        for (key, (low, high)), coordinate, value in along:
            rounded = low if coordinate < 1e-6 else high if coordinate > 1 - 1e-6 else value
            if low < rounded < high:
                rounded = min(max(float(f"{value:.{_DIGITS}g}"), low), high)
            design[key] = as_value_of(key, rounded)
        return design

    def sobol_points(self, count: int, seed: int) -> Floats:
        """Return ``count`` evenly spread points, as (point, key)."""
        from scipy.stats import qmc

        points = qmc.Sobol(len(self.ranges), seed=seed).random_base2((count - 1).bit_length())
        return self.points_of(self.values_at(points[:count]))

    def ends(self) -> list[Design]:
        """Return the designs with one key at an end of its range, and the others in the middle."""
        middle = self.design_at(np.full(len(self.ranges), 0.5))
        return [
            middle | {key: as_value_of(key, end)}
            for key, ends in self.ranges.items()
            for end in ends
        ]

    def keys_at_bound(self, design: Design) -> list[str]:
        """Return the keys that a design has at an end of their ranges."""
        return [key for key, ends in self.ranges.items() if design[key] in ends]


@cache
def sampled_designs(search: Search, seed: int) -> list[Design]:
    """Return the Sobol sample of designs that a search runs first. Callers must not change it."""
    space = Space(search.vary)
    return list(map(space.design_at, space.sobol_points(sample_count(search), seed)))


def as_sweep(scenario: Scenario, designs: list[Design]) -> Sweep:
    """Return the sweep that runs a scenario for each of some designs."""
    labelled = (
        WholeDesign(f"no. {number}", tuple(design.items()))
        for number, design in enumerate(designs, 1)
    )
    return Sweep(scenario, {SAMPLE: tuple(labelled)})
