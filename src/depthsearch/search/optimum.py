"""Search one scenario: optimise on the fit, and verify the answer with real runs.

Every figure that is reported for a best design comes from a real run of that very design.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError, joined
from depthsearch.notes import Note, join_notes, remark, warning, warnings_among
from depthsearch.numerics.units import Floats
from depthsearch.search.cost import Cost, described
from depthsearch.search.fit import Quadratic
from depthsearch.search.results import SearchResult, Trial
from depthsearch.search.solver import Solver
from depthsearch.search.space import Design, Space

_TOLERANCE = 0.002
"""A design is accepted if it exceeds the goal by no more than this fraction."""
_CORRECTIONS = 6
"""The most times that the fit is shifted to agree with a real run, and then the most bisections."""
_REFITS = 8
"""The most times that the fit is corrected by runs around its best design."""
_NEARBY = 0.12
"""The distance of those runs from that design, as a fraction of each key's range. The correction is
repeated until the best design moves by less than this."""
_NOTABLE_CHANGE = 0.02
"""The correction is also repeated if that move changes ln(count) by more than this."""
_POOR_FIT = 0.1
"""The leave-one-out error in ln(count) above which the user is warned."""
_FRONT_POINTS = 21


class Aim(NamedTuple):
    """What a best design must do: meet a goal, at any confidence, or stay within a budget."""

    goal: float | None = None
    confidence: float | None = None
    budget: float | None = None

    def describe(self) -> str:
        """The aim in words, such as "25 planets with a chance of 80%"."""
        if self.budget is not None:
            return f"a budget of {self.budget:g}"
        how = f"with a chance of {100 * self.confidence:.10g}%" if self.confidence else "on average"
        return f"{self.goal:g} planet{'s' * (self.goal != 1)} {how}"


def aims_of(goal: float | None, confidence: Sequence[float], budget: float | None) -> list[Aim]:
    """Return an aim for each confidence of the goal, and then one for the budget."""
    aims = ([Aim(goal, level) for level in confidence] or [Aim(goal)]) if goal else []
    return aims if budget is None else [*aims, Aim(budget=budget)]


class Run(NamedTuple):
    """A design whose yield was computed in full, and not estimated from the fit."""

    design: Design
    point: Floats
    cost: float
    trial: Trial


Measure = Callable[[Run], float]
"""Gives the count that an aim refers to: the mean, or the one that is reached with a confidence."""


class Searcher:
    """Finds one scenario's best designs, and keeps every real run that it makes."""

    def __init__(
        self,
        space: Space,
        cost: Cost,
        run: Callable[[Design], Trial],
        samples: Sequence[tuple[Design, Trial]],
    ) -> None:
        """Start from the ``samples``. ``run`` runs any other design for real."""
        self.space, self._cost, self._run = space, cost, run
        self.solver = Solver(space, cost)
        self.samples = [self._as_run(design, trial) for design, trial in samples]
        self.runs = list(self.samples)

    def _as_run(self, design: Design, trial: Trial) -> Run:
        point = self.space.points_of(np.array(list(design.values()), float))
        return Run(design, point, self._cost(design), trial)

    def run_at(self, point: Floats) -> Run:
        """Return the design at a point of the search space, computing its yield if that is new."""
        design = self.space.design_at(point)
        if earlier := next((run for run in self.runs if run.design == design), None):
            return earlier
        try:
            self.runs.append(self._as_run(design, self._run(design)))
        except InputError as error:
            raise InputError(f"search.vary: at {described(design)}: {error}") from None
        return self.runs[-1]

    def best_for(self, aim: Aim) -> tuple[Run, bool]:
        """Return the best computed design for a goal or budget, and whether it meets that aim."""
        if aim.budget is not None:
            return self._richest(aim.budget)
        assert aim.goal
        if confidence := aim.confidence:
            return self._cheapest(
                lambda run: run.trial.reached_with(confidence), math.ceil(aim.goal)
            )
        return self._cheapest(_mean, aim.goal)

    def _cheapest(self, measure: Measure, goal: float) -> tuple[Run, bool]:
        """Return the cheapest run whose ``measure`` reaches ``goal``, or else the best run."""
        middle = math.log(goal) + _TOLERANCE / 2  # aim at the middle of what is accepted

        def is_close(run: Run) -> bool:
            return goal <= measure(run) <= goal * (1 + _TOLERANCE)

        def cheapest_enough() -> Run | None:
            enough = (run for run in self.runs if measure(run) >= goal)
            return min(enough, key=lambda run: run.cost, default=None)

        fit, point = self._refined(
            measure, lambda fit, near: self.solver.cheapest(fit, middle, near)
        )
        tried: list[Run] = []
        for _ in range(_CORRECTIONS):
            tried.append(run := self.run_at(point))
            if is_close(run):
                break
            fit = _agreeing_with(fit, run, measure)
            point = self.solver.cheapest(fit, middle, point)
        else:
            # The count is stepped or noisy. Bisect between a design that fails and one that works.
            fails = max((run for run in tried if measure(run) < goal), key=measure, default=None)
            works = cheapest_enough()
            for _ in range(_CORRECTIONS):
                if not (fails and works) or is_close(works):
                    break
                run = self.run_at((fails.point + works.point) / 2)
                fails, works = (fails, run) if measure(run) >= goal else (run, works)
        best = cheapest_enough()
        return best or max(self.runs, key=lambda run: (measure(run), _mean(run))), best is not None

    def _richest(self, budget: float) -> tuple[Run, bool]:
        """Return the computed design with most planets within ``budget``, or else the cheapest."""
        fit, point = self._refined(_mean, lambda fit, near: self.solver.richest(fit, budget, near))
        # Rounding the design's values can tip it over the budget, so leave ever more room.
        for margin in (1e-5, 1e-4, 1e-3):
            if self._cost(self.space.design_at(point)) > budget:
                point = self.solver.richest(fit, budget - margin * abs(budget), point)
        self.run_at(point)
        if affordable := [run for run in self.runs if run.cost <= budget]:
            return max(affordable, key=lambda run: (_mean(run), -run.cost)), True
        return min(self.runs, key=lambda run: run.cost), False

    def _refined(
        self, measure: Measure, solve: Callable[[Quadratic, Floats | None], Floats]
    ) -> tuple[Quadratic, Floats]:
        """Refit the yield to designs near the optimum, and return the new fit and its optimum."""
        fit = fit_to(self.samples, measure)
        point = solve(fit, None)
        steps = _NEARBY * np.vstack([np.eye(point.size), -np.eye(point.size)])
        for _ in range(_REFITS):
            centre = self.run_at(point)
            if not measure(centre):  # the fit has strayed among designs that find nothing
                centre = max(self.runs, key=measure)
            for step in steps:
                # At the end of a range, take a second step inwards, which shows the curvature.
                is_inside = np.all(abs(centre.point + step / 2 - 0.5) <= 0.5 + 1e-9)
                self.run_at(centre.point + (step if is_inside else -2 * step))
            fit = _agreeing_with(fit_to(self.runs, measure, centre.point), centre, measure)
            # The corrected fit is trusted only near the runs that corrected it.
            point = solve(fit, centre.point)
            change = abs(fit(point) - fit(centre.point))
            if abs(point - centre.point).max() <= _NEARBY and change <= _NOTABLE_CHANGE:
                break
        return fit, point

    def front(self) -> tuple[Floats, Floats]:
        """Return the cheapest designs for a rising series of mean counts, and those counts.

        The designs are points in the unit cube, as (design, key). The counts come from the fit.
        """
        fit = fit_to(self.runs, _mean)
        ends = [self.solver.richest(fit, budget) for budget in (-math.inf, math.inf)]
        levels = np.linspace(fit(ends[0]), fit(ends[1]), _FRONT_POINTS)[1:-1]
        points = np.array(
            [ends[0], *(self.solver.cheapest(fit, level) for level in levels), ends[1]]
        )
        counts, first = np.unique(np.exp(fit(points)).round(6), return_index=True)
        is_any = any(map(_mean, self.runs))
        return (points[first], counts) if is_any else (points[:1], np.zeros(1))


def _mean(run: Run) -> float:
    """Return the mean number of planets that a computed design finds."""
    return run.trial.search_mean


def fit_to(runs: Sequence[Run], measure: Measure, near: Floats | None = None) -> Quadratic:
    """Fit a quadratic to the logarithm of the yields of computed designs.

    ``measure`` gives each design's yield. Designs close to the point ``near`` count most.
    """
    points = np.array([run.point for run in runs])
    return Quadratic.of_logarithm(points, np.array(list(map(measure, runs))), near)


def _agreeing_with(fit: Quadratic, run: Run, measure: Measure) -> Quadratic:
    """Return the fit of ln(yield), shifted so that it is exact for one computed design.

    If that design finds no planets, the fitted yield is halved instead.
    """
    count = measure(run)
    return fit.shifted(math.log(count) - float(fit(run.point)) if count else -math.log(2))


def search_scenario(searcher: Searcher, aims: Sequence[Aim], is_simulated: bool) -> SearchResult:
    """Find the best design for each aim, and return them with the front and the stars' tiers."""
    best = list(map(searcher.best_for, aims))
    space, runs, samples = searcher.space, searcher.runs, searcher.samples
    front, front_counts = searcher.front()
    goal = aims[0].goal
    observed = Counter(star for run in samples for star in run.trial.search_star)
    yields = dict.fromkeys(observed, 0.0)
    for trial in (run.trial for run in samples):
        for star, star_yield in zip(trial.search_star, trial.search_star_yield, strict=True):
            yields[star] += star_yield
    error = fit_to(samples, _mean).error
    low, high = np.array(list(space.ranges.values()), float).T
    return SearchResult(
        search_key=np.array(list(space.ranges), object),
        search_low=low,
        search_high=high,
        search_goal=goal or math.nan,
        search_is_simulated=is_simulated,
        search_fit_error=error,
        search_run=np.arange(len(runs)) + 1,
        search_run_value=np.array([list(run.design.values()) for run in runs], float),
        search_run_cost=np.array([run.cost for run in runs]),
        search_run_count=np.array(list(map(_mean, runs))),
        search_run_chance=np.array([run.trial.chance_of(goal) if goal else np.nan for run in runs]),
        search_run_is_sample=np.arange(len(runs)) < len(samples),
        search_aim=np.arange(len(aims)) + 1,
        search_confidence=np.array([aim.confidence for aim in aims], float),
        search_budget=np.array([aim.budget for aim in aims], float),
        search_best_run=np.array([list(map(id, runs)).index(id(run)) + 1 for run, _ in best]),
        search_is_met=np.array([is_met for _, is_met in best]),
        search_front=np.arange(len(front)) + 1,
        search_front_count=front_counts,
        search_front_cost=np.array(list(map(searcher.solver.cost_at, front))),
        search_front_value=np.array([list(space.design_at(at).values()) for at in front], float),
        search_star=np.array(list(observed), object),
        search_star_yield=np.array(list(yields.values())) / len(samples),
        search_star_share=np.array(list(observed.values())) / len(samples),
        notes=join_notes(
            *(_notes_on(aim, *found, space) for aim, found in zip(aims, best, strict=True)),
            _poor_fit(error),
            *(warnings_among(run.trial.notes) for run, _ in best),
        ),
    )


def _notes_on(aim: Aim, run: Run, is_met: bool, space: Space) -> Iterator[Note]:
    """Yield a note if an aim cannot be met, or if its best design is at the end of a range."""
    if not is_met and aim.goal:
        yield warning(
            "goal_out_of_reach",
            f"the search found no design in these ranges for {aim.describe()}. The best finds "
            f"{_mean(run):.3g} on average, with a chance of {run.trial.chance_of(aim.goal):.1%}.",
            is_prominent=True,
        )
    elif not is_met:
        text = (
            f"no design in these ranges fits {aim.describe()}. The cheapest costs {run.cost:.4g}."
        )
        yield warning("budget_too_small", text, is_prominent=True)
    elif keys := space.keys_at_bound(run.design):
        values = joined(f"{key} ({run.design[key]:g})" for key in keys)
        yield remark(
            "optimum_at_bound",
            f"The best design for {aim.describe()} is at an end of the range of {values}. A wider "
            "range may give a better design.",
            is_prominent=True,
        )


def _poor_fit(error: float) -> Note | None:
    """Return a warning if the fit's leave-one-out ``error`` in ln(count) is large."""
    if error <= _POOR_FIT:
        return None
    cause = "too few samples find any planets to test the fit"
    if math.isfinite(error):
        cause = f"the fit misses a sample that it has not seen by about {error:.0%}"
    return warning(
        "poor_fit",
        f"{cause}. The best design's figures are from a real run, but a better design may exist, "
        "and the front and the sliders are rough. Wide ranges, keys of whole numbers and "
        "`allocation: fixed` all make the count hard to fit.",
        is_prominent=True,
    )
