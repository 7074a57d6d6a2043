"""The values that trends and heat maps show: one for every scenario, arranged by swept key."""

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
from depthsearch.report.captions import as_shown, setting_text
from depthsearch.report.figures.panels import in_order
from depthsearch.report.figures.style import literal
from depthsearch.scenarios.sweep import Index
from depthsearch.trades.requirements import (
    Crossing,
    Requirement,
    find_requirements,
    safe_amount,
    takes_logarithms,
)

_STEPS = 12
"""The segments in which a smooth curve is drawn from one swept value to the next."""
_DOTTED = "Dotted or hollow"
"""A caption's words for the second series, which is a dotted curve or hollow points."""


class SweptYields:
    """The expected count of every scenario, with the titles and marks for plotting it.

    The count is the headline count. If that is only the total detections, with no goal or spreads,
    and the sweep has exactly one region, the region's detections are shown instead. If missions are
    simulated, their mean is shown, with the planned count dotted beside it.
    """

    dotted: Floats | None = None
    """A second value for every scenario, which is drawn as a dotted curve or hollow points."""

    def __init__(self, summary: Scenarios, yields: Yields | None = None) -> None:
        """Read the counts from summary.nc. Pass ``yields`` if they have been read already."""
        self._summary = summary
        self.yields = yields or read_yields(summary)
        self.axes = self.yields.axes
        self.counts = self.yields.counts
        self.goal = self.yields.goal
        name = self.yields.name
        first_scenario = summary.read(dict.fromkeys(self.axes, 0), ["region"])
        regions: Any = () if "regions" in self.axes else first_scenario.get("region", ())
        is_total = self.yields.variables == ("total_detections",)
        has_headline = (
            not is_total or self.goal or self.yields.has_spreads.any() or self.yields.has_calendar
        )
        self._is_of_region = len(regions) == 1 and not has_headline
        if self._is_of_region:
            self.counts = summary.whole("region_detections")[..., 0]
            name = counted_words(regions[0], has_spectra=False)
        self.title = literal(f"Expected {name}")
        self.caption = f"5 to 95% ranges: {self.yields.coverage}"
        if simulated := self.yields.simulated:
            self.counts, self.dotted = simulated.mean, self.yields.counts
            self.title = literal(f"Simulated {name}")
            self.caption = f"Simulated missions' mean and 5 to 95% range. {_DOTTED}: planned"
        elif self.yields.has_calendar:
            self.dotted = self.yields.scheduled
            self.title = literal(self.yields.planned_title)
            self.caption += f". {_DOTTED}: scheduled"
        # The heights of dashed horizontal lines, by their labels.
        self.marks = {f"goal {self.goal:g}": self.goal} if self.goal else {}
        # Long axes of numbers go across, where they make curves.
        varied = [key for key, labels in self.axes.items() if len(labels) > 1]
        self.keys = sorted(varied, key=lambda key: (not self.is_numeric(key), -len(self.axes[key])))

    @cached_property
    def band(self) -> tuple[Floats, Floats] | None:
        """The 5th and 95th percentiles of the counts, each with an axis per swept key."""
        if simulated := self.yields.simulated:
            return simulated.low, simulated.high
        if self._is_of_region:
            return poisson_intervals(self.counts)
        return intervals_of(self._summary, self.counts)

    def curve(self, x: Floats, y: Floats) -> tuple[Floats, Floats, int]:
        """Return the x and y of a curve through swept values, and its points per swept value.

        With a goal, the curve is interpolated just as the requirements are. Otherwise it is the
        points.
        """
        if not self.goal:
            return x, y, 1
        return _interpolate(x, y, is_count=True)

    @cached_property
    def _requirements(self) -> list[Requirement]:
        """What each swept key must be for the goal to be met."""
        return list(find_requirements(self.yields))

    def level_of(self, requirement: Requirement) -> float | None:
        """The height at which a requirement is marked; None if it belongs on another figure."""
        return None if requirement.confidence else self.goal

    def crossings(self, key: str, index: Index) -> Iterator[tuple[Crossing, float, str]]:
        """Where the curves along ``key`` meet the goal, each crossing with its height and text.

        ``index`` fixes the other swept keys. A crossing's value is in the unit that figures show.
        """
        others = {
            other: labels[index.get(other, 0)]
            for other, labels in self.axes.items()
            if other != key
        }
        for requirement in self._requirements:
            if (requirement.key, requirement.others) == (key, others) and (
                level := self.level_of(requirement)
            ):
                basis = ", simulated" if requirement.is_simulated else ", planned"
                ending = basis if self.yields.has_calendar else ""
                yield from (
                    (
                        crossing._replace(value=as_shown(key, crossing.value)),
                        level,
                        safe_amount(key, crossing) + ending,
                    )
                    for crossing in requirement.crossings
                    if np.isfinite(crossing.value)
                )

    def is_numeric(self, key: str) -> bool:
        """Whether a swept key's labels are numbers."""
        return not isinstance(self.axes[key][0], str)

    def order(self, key: str) -> list[int]:
        """The positions of a swept key's values, in display order."""
        return in_order(self.axes[key])

    def along(self, key: str, index: Index, values: Floats | None = None) -> Floats:
        """The counts, or other ``values``, along one swept key. ``index`` fixes the other keys."""
        selection: list[Any] = [
            self.order(axis_key) if axis_key == key else index.get(axis_key, 0)
            for axis_key in self.axes
        ]
        return (self.counts if values is None else values)[tuple(selection)]

    def over(self, index: Index) -> Floats:
        """The counts with axes (second key, first key). ``index`` fixes the other keys."""
        across, down = self.keys[:2]
        return np.array(
            [self.along(across, index | {down: position}) for position in self.order(down)]
        )

    def texts(self, index: Index) -> list[str]:
        """A ``key = value`` text for each swept key in ``index``."""
        return [setting_text(key, self.axes[key][position]) for key, position in index.items()]


class SweptChances(SweptYields):
    """Every scenario's probability of reaching the goal, in per cent, in place of its count."""

    band = None

    def __init__(self, summary: Scenarios, yields: Yields | None = None) -> None:
        """Read the chances from summary.nc. Pass ``yields`` if they have been read already."""
        super().__init__(summary, yields)
        self.counts = 100 * self.yields.chances
        self.dotted = None
        self.title = literal(f"Chance of {self.goal:g} or more {self.yields.name} (%)", 52)
        self.caption = f"Spread: {self.yields.coverage}"
        self.marks = {f"{100 * level:.10g}%": 100 * level for level in self.yields.confidence}
        if simulated := self.yields.simulated:
            self.counts, self.dotted = 100 * simulated.never_sure, self.counts
            self.caption = f"Simulated missions. {_DOTTED}: planned. {self.caption}"
        elif self.yields.has_calendar:
            self.caption = f"Planned. {self.caption}"

    def curve(self, x: Floats, y: Floats) -> tuple[Floats, Floats, int]:
        """As for counts, but interpolated in normal deviates, so that it stays within 0 to 100%."""
        from scipy.special import ndtr

        curve_x, deviates, points_per_value = _interpolate(
            x, normal_deviates(y / 100), is_count=False
        )
        return curve_x, 100 * ndtr(deviates), points_per_value

    def level_of(self, requirement: Requirement) -> float | None:
        """The requirement's confidence in per cent; None if it concerns the mean count."""
        return requirement.confidence and 100 * requirement.confidence


def _interpolate(x: Floats, y: Floats, is_count: bool) -> tuple[Floats, Floats, int]:
    """Interpolate a curve as the requirements do, so that it crosses the goal where they say.

    Returns x, y and the points per swept value. ``y`` is a count, or else a normal deviate.
    """
    segments = []
    for x_ends, y_ends in zip(pairwise(x), pairwise(y), strict=True):
        is_log = takes_logarithms(x_ends[0], min(y_ends), is_count)
        spacings = [
            np.geomspace if in_log else np.linspace for in_log in (is_log, is_log and is_count)
        ]
        segments.append(
            [spacings[0](*x_ends, _STEPS + 1)[:-1], spacings[1](*y_ends, _STEPS + 1)[:-1]]
        )
    points = np.concatenate([*segments, [x[-1:], y[-1:]]], axis=1)
    return points[0], points[1], _STEPS
