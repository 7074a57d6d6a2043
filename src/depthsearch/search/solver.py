"""Find the best point of a fit: the cheapest for a count, or the richest for a cost.

SciPy's SLSQP moves the continuous keys, from the best few of many trial points. Keys of whole
numbers move in steps, with the continuous keys optimised again after each.
"""

from collections.abc import Callable, Iterator

import numpy as np

from depthsearch.numerics.units import Floats, Ints
from depthsearch.search.cost import Cost
from depthsearch.search.fit import Quadratic
from depthsearch.search.space import Space

_TRIAL_POINTS = 512
"""The Sobol points among which the optimiser's starts are chosen."""
_STARTS = 3
"""The number of trial points from which the optimiser starts."""
_REACH = 0.25
"""How far from a given point each continuous key may move, as a fraction of its range."""
_SLACK = 1e-6
"""The amount by which the optimiser may miss a constraint, whose scale is about 1."""

Objective = Callable[[Floats], float]


class Solver:
    """Finds the cheapest or highest-yield design, given a cost function and a fit of the yield."""

    def __init__(self, space: Space, cost: Cost) -> None:
        """Price the trial points."""
        self._space, self._cost = space, cost
        self._trials = space.sobol_points(_TRIAL_POINTS, seed=0)
        self._costs = np.array(list(map(self.cost_at, self._trials)))
        self.cost_scale = float(np.ptp(self._costs) or abs(self._costs[0]) or 1)
        """The range of the costs, by which the optimiser divides them."""

    def cost_at(self, point: Floats) -> float:
        """Return the cost of the design at a point."""
        space = self._space
        along = zip(space.ranges, space.values_at(point).tolist(), space.is_whole, strict=True)
        return self._cost({key: int(value) if whole else value for key, value, whole in along})

    def cheapest(self, fit: Quadratic, least: float, near: Floats | None = None) -> Floats:
        """Return the cheapest point where ``fit`` is at least ``least``, or else its highest."""
        return self._minimise(
            lambda point: self.cost_at(point) / self.cost_scale,
            lambda point: float(fit(point)) - least,
            np.lexsort([self._costs, np.maximum(least - fit(self._trials), 0)]),
            near,
        )

    def richest(self, fit: Quadratic, budget: float, near: Floats | None = None) -> Floats:
        """Return the design point with the highest fitted yield within ``budget``.

        If no design is within the budget, return the cheapest.
        """
        reach = 100 * self.cost_scale  # stands for an infinite budget, of either sign
        budget = float(np.clip(budget, self._costs.min() - reach, self._costs.max() + reach))
        return self._minimise(
            lambda point: -float(fit(point)),
            lambda point: (budget - self.cost_at(point)) / self.cost_scale,
            np.lexsort([-fit(self._trials), np.maximum(self._costs - budget, 0)]),
            near,
        )

    def _minimise(
        self, objective: Objective, margin: Objective, ranking: Ints, near: Floats | None
    ) -> Floats:
        """Return the point of least ``objective`` where ``margin`` is not negative.

        If there is none, return the point of greatest margin. ``ranking`` orders the trial points,
        the most promising first. With ``near``, only the surroundings of that point are searched.
        """
        starts = self._trials[ranking[:_STARTS]] if near is None else [near]
        box = np.clip(
            [-np.inf, np.inf] if near is None else np.add.outer(near, [-_REACH, _REACH]), 0, 1
        )
        box = np.broadcast_to(box, (self._trials.shape[1], 2))

        def score(point: Floats) -> tuple[float, float]:
            return round(max(-margin(point) - _SLACK, 0), 7), objective(point)

        def settled(start: Floats) -> Floats:
            """The best point with the whole numbers of ``start``."""
            if margin(start) < 0:
                start = self._descend(start, box, lambda point: -margin(point))
            if margin(start) < 0:
                return start
            return min(start, self._descend(start, box, objective, margin), key=score)

        best = min(map(settled, starts), key=score)
        while True:
            moved = min(map(settled, self._whole_steps(best)), key=score, default=best)
            if score(moved) >= (score(best)[0], score(best)[1] - _SLACK):
                return best
            best = moved

    def _descend(
        self, start: Floats, box: Floats, objective: Objective, margin: Objective | None = None
    ) -> Floats:
        """Return the local minimum over the continuous keys, where any ``margin`` is 0 or more.

        ``box`` has the least and greatest coordinate of each key, as (key, 2).
        """
        from scipy.optimize import minimize

        is_free = ~self._space.is_whole
        if not is_free.any():
            return start

        def point_at(free: Floats) -> Floats:
            point = start.copy()
            point[is_free] = free.clip(0, 1)
            return point

        constraints = [{"type": "ineq", "fun": lambda x: margin(point_at(x))}] if margin else []
        found = minimize(
            lambda free: objective(point_at(free)),
            start[is_free],
            method="SLSQP",
            bounds=box[is_free],
            constraints=constraints,
            options={"ftol": 1e-8},
        )
        return point_at(found.x)

    def _whole_steps(self, point: Floats) -> Iterator[Floats]:
        """Yield the neighbouring designs that differ in one integer key, such as `max_visits`.

        The key changes by 1, or by a tenth of its value.
        """
        values = self._space.values_at(point)
        for index, (low, high) in enumerate(self._space.ranges.values()):
            sizes = {1, max(1, round(values[index] / 10))} if self._space.is_whole[index] else set()
            for step in sorted([*sizes, *(-size for size in sizes)]):
                if low <= values[index] + step <= high:
                    yield self._space.points_of(values + step * (np.arange(values.size) == index))
