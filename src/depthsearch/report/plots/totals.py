"""What trends and heat maps show: a number for every scenario, arranged by the swept keys."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from depthsearch.config.sweep import Index
from depthsearch.kernels.counts import deviates
from depthsearch.kernels.units import Floats
from depthsearch.report.captions import setting_text
from depthsearch.report.plots.panels import in_order
from depthsearch.report.plots.style import literal
from depthsearch.report.yields import Yields, intervals_of, poisson_intervals, read_yields
from depthsearch.store.scenarios import Scenarios

_STEPS = 12  # of a curve, from one swept value to the next


class Totals:
    """What trends show: the yield, or with no other aim the detections in the only region."""

    def __init__(self, summary: Scenarios, yields: Yields | None = None) -> None:
        self._summary, self.yields = summary, yields or read_yields(summary)
        self.axes, self.counts, self.goal = self.yields.axes, self.yields.counts, self.yields.goal
        name, first = self.yields.name, summary.read(dict.fromkeys(self.axes, 0), ["region"])
        regions: Any = () if "regions" in self.axes else first.get("region", ())
        has_aim = name != "detections" or self.goal or self.yields.has_spreads.any()
        self._is_of_region = len(regions) == 1 and not has_aim
        if self._is_of_region:
            self.counts = summary.whole("region_detections")[..., 0]
            name = f"detections in {regions[0]}"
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
        return x, y, 1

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
        self.title = literal(f"Chance of {self.goal:g} or more {self.yields.name} (%)", 45)
        self.caption = f"Spread: {self.yields.coverage}"
        self.marks = {f"{100 * each:.10g}%": 100 * each for each in self.yields.confidence}

    def curve(self, x: Floats, y: Floats) -> tuple[Floats, Floats, int]:
        """As requirements take it: Φ⁻¹(chance) is linear in ln key."""
        from scipy.special import ndtr

        steps = [np.geomspace if low > 0 else np.linspace for low in x[:-1]]
        parts = (
            step(*ends, _STEPS + 1)[:-1] for step, ends in zip(steps, pairwise(x), strict=True)
        )
        places = np.arange((x.size - 1) * _STEPS + 1) / _STEPS
        chances = ndtr(np.interp(places, np.arange(x.size), deviates(y / 100)))
        return np.concatenate([*parts, x[-1:]]), 100 * chances, _STEPS
