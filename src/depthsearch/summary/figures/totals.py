"""What trends and heat maps show: a number for every scenario, arranged by the swept keys."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.method.reporting.counted import counted_words
from depthsearch.method.reporting.yields import Yields, intervals_of, poisson_intervals, read_yields
from depthsearch.numerics.counts import normal_deviates
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import setting_text
from depthsearch.report.figures.panels import in_order
from depthsearch.report.figures.style import literal
from depthsearch.scenarios.sweep import Index
from depthsearch.trades.requirements import (
    Crossing,
    Requirement,
    find_requirements,
    takes_logarithms,
)

_STEPS = 12  # of a curve, from one swept value to the next


class Totals:
    """What trends show: the yield, or with no other aim the detections in the only region."""

    dotted: Floats | None = None
    """A second value for every scenario."""

    def __init__(self, summary: Scenarios, yields: Yields | None = None) -> None:
        self._summary = summary
        self.yields = yields or read_yields(summary)
        self.axes = self.yields.axes
        self.counts = self.yields.counts
        self.goal = self.yields.goal
        name = self.yields.name
        first = summary.read(dict.fromkeys(self.axes, 0), ["region"])
        regions: Any = () if "regions" in self.axes else first.get("region", ())
        has_aim = name != "detections" or self.goal or self.yields.has_spreads.any()
        self._is_of_region = len(regions) == 1 and not has_aim
        if self._is_of_region:
            self.counts = summary.whole("region_detections")[..., 0]
            name = counted_words(regions[0], has_spectra=False)
        self.title = literal(f"Expected {name}")
        self.caption = f"5 to 95% ranges: {self.yields.coverage}"
        self.marks = {f"goal {self.goal:g}": self.goal} if self.goal else {}
        # Long axes of numbers go across, where they make curves.
        varied = [key for key, labels in self.axes.items() if len(labels) > 1]
        self.keys = sorted(varied, key=lambda key: (not self.is_numeric(key), -len(self.axes[key])))

    @cached_property
    def band(self) -> tuple[Floats, Floats] | None:
        if self._is_of_region:
            return poisson_intervals(self.counts)
        return intervals_of(self._summary, self.counts)

    def curve(self, x: Floats, y: Floats) -> tuple[Floats, Floats, int]:
        """The points to join, and how many of them there are to each swept value."""
        if not self.goal:
            return x, y, 1
        return _between(x, y, is_count=True)

    @cached_property
    def _requirements(self) -> list[Requirement]:
        return list(find_requirements(self.yields))

    def level_of(self, requirement: Requirement) -> float | None:
        """Its height on this figure; None if it belongs on another."""
        return None if requirement.confidence else self.goal

    def crossings(self, key: str, index: Index) -> Iterator[tuple[Crossing, float]]:
        """Those of one curve, each with its height."""
        others = {k: labels[index.get(k, 0)] for k, labels in self.axes.items() if k != key}
        for each in self._requirements:
            if (each.key, each.others) == (key, others) and (level := self.level_of(each)):
                yield from ((at, level) for at in each.crossings if np.isfinite(at.value))

    def is_numeric(self, key: str) -> bool:
        return not isinstance(self.axes[key][0], str)

    def order(self, key: str) -> list[int]:
        return in_order(self.axes[key])

    def along(self, key: str, index: Index, values: Floats | None = None) -> Floats:
        """The counts, or other values over the swept keys, along one of those keys."""
        place: list[Any] = [self.order(k) if k == key else index.get(k, 0) for k in self.axes]
        return (self.counts if values is None else values)[tuple(place)]

    def over(self, index: Index) -> Floats:
        """The counts with the first key across, and the second down."""
        across, down = self.keys[:2]
        return np.array([self.along(across, index | {down: at}) for at in self.order(down)])

    def texts(self, index: Index) -> list[str]:
        return [setting_text(key, self.axes[key][at]) for key, at in index.items()]


class Chances(Totals):
    """The chance of the goal in per cent, in place of the yield."""

    band = None

    def __init__(self, summary: Scenarios, yields: Yields | None = None) -> None:
        super().__init__(summary, yields)
        self.counts = 100 * self.yields.chances
        self.title = literal(f"Chance of {self.goal:g} or more {self.yields.name} (%)", 52)
        self.caption = f"Spread: {self.yields.coverage}"
        self.marks = {f"{100 * each:.10g}%": 100 * each for each in self.yields.confidence}
        if flown := self.yields.flown:
            self.dotted = 100 * flown.never_sure
            self.caption += ". Dotted: simulated missions"

    def curve(self, x: Floats, y: Floats) -> tuple[Floats, Floats, int]:
        from scipy.special import ndtr

        across, measure, every = _between(x, normal_deviates(y / 100), is_count=False)
        return across, 100 * ndtr(measure), every

    def level_of(self, requirement: Requirement) -> float | None:
        return requirement.confidence and 100 * requirement.confidence


def _between(x: Floats, y: Floats, is_count: bool) -> tuple[Floats, Floats, int]:
    """A curve as requirements take it, so that it crosses the goal where they say."""
    parts = []
    for across, up in zip(pairwise(x), pairwise(y), strict=True):
        is_log = takes_logarithms(across[0], min(up), is_count)
        spacings = [np.geomspace if each else np.linspace for each in (is_log, is_log and is_count)]
        parts.append([spacings[0](*across, _STEPS + 1)[:-1], spacings[1](*up, _STEPS + 1)[:-1]])
    whole = np.concatenate([*parts, [x[-1:], y[-1:]]], axis=1)
    return whole[0], whole[1], _STEPS
