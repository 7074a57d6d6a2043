"""Search for the cheapest design that meets a goal, or for the best one within a budget."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from tqdm.auto import tqdm

from depthsearch.api.arguments import ScenarioSource, changed_sweep, sweep_from
from depthsearch.api.notes import known_planets_left_out, table_with_notes
from depthsearch.api.sweeps import input_warnings
from depthsearch.engine.in_process import Runner
from depthsearch.io.datasets.provenance import ANY_JITTER, unchanged_inputs
from depthsearch.io.datasets.variables import rebuild
from depthsearch.notes import join_notes
from depthsearch.own_physics.functions import FunctionLoader
from depthsearch.scenarios.given_functions import ticket_for
from depthsearch.scenarios.load import checked_aim, sweep_from_plain
from depthsearch.scenarios.scenario import Scenario, plain_value
from depthsearch.scenarios.sweep import Index, Sweep
from depthsearch.search import tables
from depthsearch.search.cost import cost_of
from depthsearch.search.optimum import Searcher, aims_of, search_scenario
from depthsearch.search.reporting import Searched, front_of
from depthsearch.search.results import Trial
from depthsearch.search.space import SAMPLE, Design, Space, as_sweep, sampled_designs
from depthsearch.search.trials import TRIAL, is_simulated


@dataclass(frozen=True, repr=False)
class Optimised:
    """What `optimise` returns. Its docstring describes the fields."""

    optimum: pd.DataFrame
    front: pd.DataFrame
    samples: pd.DataFrame
    star_tiers: pd.DataFrame
    scenarios: list[Scenario]

    def __repr__(self) -> str:
        """The best designs, and the notes on them."""
        return "\n".join([self.optimum.to_string(), *self.optimum.attrs["notes"]])


def optimise(
    scenario: ScenarioSource = None,
    *,
    vary: Mapping[str, Sequence[float]] | None = None,
    cost: Mapping[str, Mapping[str, float]] | Callable[..., float] | str | None = None,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
    budget: float | None = None,
    samples: int | None = None,
    sweep: Mapping[str, Any] | None = None,
    processes: int = 1,
    progress: bool = True,
    checkpoint: str | os.PathLike[str] | None = None,
    **keys: Any,
) -> Optimised:
    """Find the cheapest design that meets a goal, or the best one within a budget.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or a summary from `run_sweep`. The other
        arguments replace its values, and those of a file's ``search``.
    vary : mapping, optional
        The numeric keys to choose, each with its least and greatest value.
    cost : mapping or function, optional
        For each key that costs something, a mapping of ``at``, ``cost`` and ``exponent``. The cost
        is the sum of cost × (value / at)^exponent. Or a function that takes the varied keys by
        name.
    goal : float, optional
        The number of planets to reach at the least cost.
    confidence : float or list of float, optional
        The probability with which to reach the goal. Without one, the goal is for the mean count.
    budget : float, optional
        The greatest cost, within which to find the most planets.
    samples : int, optional
        The number of designs to run before fitting. By default twice the terms of a quadratic.
    sweep : mapping, optional
        The keys to sweep, as in `run_sweep`. Each scenario gets a search of its own.
    processes : int, default 1
        The number of processes that share the samples. A script that asks for several must guard
        its own code with ``if __name__ == "__main__":``.
    progress : bool, default True
        Whether to show a progress bar.
    checkpoint : path, optional
        A folder in which to keep each finished run. A later call does not repeat those.
    **keys
        A ``preset``, and any configuration keys to change, such as ``uncertain``.

    Returns
    -------
    Optimised
        ``optimum``, ``front``, ``samples`` and ``star_tiers`` are DataFrames with the contents of
        the CSV files of those names. ``scenarios`` has a `Scenario` for each row of ``optimum``,
        whose ``attrs["notes"]`` says if a goal is out of reach or a design is at a range's end.

    Examples
    --------
    >>> found = ds.optimise(
    ...     preset="hwo",
    ...     vary={"diameter_m": [6, 10], "total_days": [365, 1460]},
    ...     cost=lambda diameter_m, total_days: 4 * (diameter_m / 6) ** 1.7 + total_days / 730,
    ...     goal=25,
    ...     progress=False,
    ... )
    >>> found.optimum[["cost", "count"]].round(1).values.tolist()
    [[7.0, 25.0]]
    """
    given = sweep_from(scenario, with_search=True)
    search = given.search.model_dump() if given.search else {}
    if callable(cost):
        cost = ticket_for(cost)
    elif isinstance(cost, Mapping):  # `at` is in the key's unit, and so may be a quantity
        cost = {key: plain_value(key, term) for key, term in cost.items()}
    named = {"vary": plain_value("", vary), "cost": cost, "samples": plain_value("", samples)}
    search |= {name: value for name, value in named.items() if value is not None}
    read = sweep_from_plain({"search": search, "budget": plain_value("", budget)})
    goal, levels = checked_aim(goal, confidence)
    given = replace(
        given,
        search=read.search,
        budget=given.budget if budget is None else read.budget,
        goal=goal or given.goal,
        confidence=given.confidence if levels is None else levels,
        sensitivity=(),
    )
    full_sweep = changed_sweep(given, sweep, keys)
    runner = Runner(processes, progress, checkpoint)
    warnings = input_warnings(full_sweep) + known_planets_left_out(full_sweep)
    with unchanged_inputs(full_sweep, TRIAL.keys(full_sweep.facts) | {ANY_JITTER}):
        searches = [_search(full_sweep, index, runner) for index in full_sweep.indices()]
    notes = join_notes(warnings, *(searched.result.notes for searched in searches))
    return Optimised(
        optimum=table_with_notes(pd.DataFrame(tables.optimum_rows(searches)), list(notes)),
        front=pd.DataFrame(tables.front_rows(list(map(front_of, searches)))),
        samples=pd.DataFrame(tables.sample_rows(searches)),
        star_tiers=pd.DataFrame(tables.star_rows(searches)),
        scenarios=[
            full_sweep.scenario(index).replace(**best.design)
            for index, searched in zip(full_sweep.indices(), searches, strict=True)
            for best in searched.optima
        ],
    )


def _search(sweep: Sweep, index: Index, runner: Runner) -> Searched:
    """Run the samples of one scenario of a sweep, and then search it."""
    search, scenario = sweep.search, sweep.scenario(index)
    assert search

    def trials(designs: list[Design], runner: Runner) -> Iterable[Trial]:
        finished = runner.run(as_sweep(scenario, designs), [TRIAL])
        in_order = sorted(finished, key=lambda done: done[0][SAMPLE])
        return (rebuild(Trial, arrays) for _, arrays in in_order)

    designs = sampled_designs(search, sweep.base["seed"])
    samples = list(zip(designs, trials(designs, runner), strict=True))
    with tqdm(desc="Verifying", unit=" runs", disable=not runner.progress) as bar:

        def verify(design: Design) -> Trial:
            (trial,) = trials([design], replace(runner, processes=1, progress=False))
            bar.update()
            return trial

        cost = cost_of(search, scenario, sweep.cost_at(index), FunctionLoader())
        searcher = Searcher(Space(search.vary), cost, verify, samples)
        aims = aims_of(sweep.goal, sweep.confidence, sweep.budget)
        result = search_scenario(searcher, aims, is_simulated(scenario))
    return Searched({axis: sweep.labels[axis][at] for axis, at in index.items()}, result)
