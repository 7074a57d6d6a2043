"""Go from one scenario to another a key at a time, and see what each does to the count."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from depthsearch.config.results import Result
from depthsearch.errors import InputError
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.settings import changed_keys, hashes_now
from depthsearch.method.convolution.distribution import shift_of, sigma_of_rates
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Shift, Spreads
from depthsearch.method.results import Selection
from depthsearch.method.stages import DETECTIONS, SELECTION, chain_of, spreads_of
from depthsearch.scenarios.load import written
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep
from depthsearch.trades.ratio import Outlook, outlook


@dataclass(frozen=True)
class Run:
    inputs: Inputs
    results: dict[str, Any]
    """By the name of their stage."""

    @property
    def selection(self) -> Selection:
        selection: Selection = self.results[SELECTION.name]
        return selection

    @property
    def count(self) -> float:
        """Its mean, with every spread."""
        return float(list(self.results.values())[-1].distribution.count_mean)

    @property
    def rates_sigma(self) -> float:
        """That which the rates' own errors give; 0 if they have none."""
        sigma = sigma_of_rates(Spreads(occurrence_sigma=None), self.results[DETECTIONS.name])
        return sigma if sigma > 0 else 0.0

    def outlook(self, rates_sigma: float) -> Outlook:
        found = self.results[DETECTIONS.name]
        shift = Shift.of(self.count, self.count)
        if spreads := spreads_of(self.inputs):
            shift = shift_of(self.selection, found, spreads, self.inputs.shift_finder(spreads))
        return outlook(found, spreads, shift, rates_sigma)


class Runs:
    """Runs scenarios. A stage is worked out again only if a key that it uses has changed."""

    def __init__(self) -> None:
        self._made: dict[str, Result] = {}

    def of(self, scenario: Scenario) -> Run:
        sweep = Sweep(scenario)
        run = Run(Inputs(scenario), {})
        stages = chain_of(sweep)
        for stage in stages:
            stage.ready(run.inputs)
        for stage in stages:
            used = [(key, written(key, scenario[key])) for key in sorted(stage.keys(sweep.facts))]
            if (place := fingerprint([stage.name, used])) not in self._made:
                self._made[place] = stage.run(run.inputs, run.results)
            run.results[stage.name] = self._made[place]
        return run


@dataclass(frozen=True)
class Change:
    keys: list[str]
    """Usually one. Several if no scenario with only some of them can be run."""
    count: float
    """With these keys changed, and all before them."""


def differing_keys(first: Scenario, second: Scenario) -> list[str]:
    """Two copies of one file do not differ."""
    by_name = changed_keys(first, second, {})
    return [key for key in by_name if key in changed_keys(first, second, hashes_now(first, [key]))]


def changes_between(first: Scenario, second: Scenario, runs: Runs) -> Iterator[Change]:
    """In the order of the keys' reference. One that cannot be changed yet waits for the others."""
    waiting = differing_keys(first, second)
    scenario = first
    while len(waiting) > 1 and (step := _next_step(scenario, second, waiting, runs)):
        key, run = step
        waiting.remove(key)
        scenario = run.inputs.scenario
        yield Change([key], run.count)
    if waiting:
        yield Change(waiting, runs.of(second).count)


def _next_step(
    scenario: Scenario, second: Scenario, keys: list[str], runs: Runs
) -> tuple[str, Run] | None:
    for key in keys:
        with suppress(InputError):
            run = runs.of(scenario.replace(**{key: second[key]}))
            if not math.isnan(run.count):
                return key, run
    return None
