"""What the tables, the figure and the page share: a sweep's searches, and their fronts."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from depthsearch.io.datasets.scenarios import Scenarios, indices, sweep_of
from depthsearch.io.datasets.variables import rebuild
from depthsearch.method.reporting.yields import read_yields
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.numeric import as_value_of
from depthsearch.search.optimum import Aim
from depthsearch.search.results import SearchResult
from depthsearch.search.space import Design, Space

FRONT, SAMPLE, BEST, DESIGN = "front", "sample", "best", "design"
"""The kinds of `FrontPoint`."""


class Optimum(NamedTuple):
    """The best design for one aim, with the figures of its real run."""

    aim: Aim
    is_met: bool
    design: Design
    cost: float
    mean: float
    chance: float
    """The probability of reaching the goal; NaN without one."""


class Searched(NamedTuple):
    """The result of the design search for one scenario of a sweep."""

    labels: dict[str, Any]
    """The scenario's label for each swept key."""
    result: SearchResult

    @property
    def space(self) -> Space:
        """The varied keys and their ranges."""
        result = self.result
        ends = zip(result.search_low.tolist(), result.search_high.tolist(), strict=True)
        return Space(dict(zip(result.search_key, ends, strict=True)))

    def design_of(self, values: Floats) -> Design:
        """Turn a stored row of ``values``, one per varied key, into a mapping by key name."""
        along = zip(self.result.search_key, values.tolist(), strict=True)
        return {key: as_value_of(key, value) for key, value in along}

    @property
    def optima(self) -> Iterator[Optimum]:
        """The best design for each aim."""
        result = self.result
        for aim, run in enumerate(result.search_best_run - 1):
            given = (result.search_goal, result.search_confidence[aim], result.search_budget[aim])
            yield Optimum(
                Aim(*(None if math.isnan(value) else float(value) for value in given)),
                bool(result.search_is_met[aim]),
                self.design_of(result.search_run_value[run]),
                float(result.search_run_cost[run]),
                float(result.search_run_count[run]),
                float(result.search_run_chance[run]),
            )


def searches_in(source: Scenarios) -> list[Searched]:
    """Return every scenario's search from search.nc."""
    return [
        Searched(_labels(source, index), rebuild(SearchResult, source.read(index)))
        for index in indices(source)
    ]


def _labels(source: Scenarios, index: dict[str, int]) -> dict[str, Any]:
    """Return the label of each swept key at an index."""
    return {axis: source.axes[axis][position] for axis, position in index.items()}


class FrontPoint(NamedTuple):
    """One design's cost and yield, for the plot of the least cost against the yield."""

    kind: str
    cost: float
    mean: float
    design: dict[str, Any]
    """The varied keys' values, or the labels of the swept designs that have costs."""


class Front(NamedTuple):
    """The designs that compete with one another, with those on the front first and in order."""

    labels: dict[str, Any]
    """The label of each swept key that they share."""
    points: list[FrontPoint]
    is_simulated: bool
    """Whether the counts are those of simulated missions."""


def fronts_in(source: Scenarios) -> list[Front]:
    """Return the fronts of search.nc, or of a summary whose designs have costs."""
    if "search_run" in source.names:
        return list(map(front_of, searches_in(source)))
    sweep, yields = sweep_of(source), read_yields(source)
    flown = yields.simulated.mean if yields.simulated else np.full(yields.counts.shape, np.nan)
    counts = np.where(np.isnan(flown), yields.counts, flown)
    others = [axis for axis in sweep.axes if axis not in sweep.priced_axes]
    fronts = []
    for shared in sweep.indices(others):
        points = []
        for chosen in sweep.indices(sweep.priced_axes):
            position = tuple((shared | chosen)[axis] for axis in source.axes)
            mean = float(counts[position])
            points.append(FrontPoint(DESIGN, sweep.cost_at(chosen), mean, _labels(source, chosen)))
        fronts.append(Front(_labels(source, shared), _pareto(points), bool(yields.simulated)))
    return fronts


def _pareto(points: list[FrontPoint]) -> list[FrontPoint]:
    """Mark the designs that find more than every cheaper one, and return those first."""
    front: list[FrontPoint] = []
    behind = []
    for point in sorted(points, key=lambda point: (point.cost, -np.nan_to_num(point.mean))):
        if point.mean > (front[-1].mean if front else -1):
            front.append(point._replace(kind=FRONT))
        else:
            behind.append(point)
    return front + behind


def front_of(searched: Searched) -> Front:
    """Return a search's fitted front, with its best designs and its samples."""
    result = searched.result

    def points(kind: str, costs: Floats, means: Floats, values: Floats) -> list[FrontPoint]:
        along = zip(costs.tolist(), means.tolist(), map(searched.design_of, values), strict=True)
        return [FrontPoint(kind, *point) for point in along]

    runs = (result.search_run_cost, result.search_run_count, result.search_run_value)
    front = (result.search_front_cost, result.search_front_count, result.search_front_value)
    best = result.search_best_run[result.search_is_met] - 1
    return Front(
        searched.labels,
        points(FRONT, *front)
        + points(BEST, *(column[best] for column in runs))
        + points(SAMPLE, *(column[result.search_run_is_sample] for column in runs)),
        result.search_is_simulated,
    )


def count_title(is_simulated: bool) -> str:
    """Return the title of an axis or a column of mean counts."""
    return f"Mean count, {'simulated' if is_simulated else 'planned'}"
