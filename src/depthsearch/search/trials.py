"""The stage that runs one design for real. It keeps the count's distribution, and no maps."""

from collections.abc import Callable
from typing import Any

import numpy as np

from depthsearch.jobs.stages import Stage, run_in_turn
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import CHAIN, DEPTH, DETECTIONS, SELECTION, count_alone
from depthsearch.method.steps import TARGETS
from depthsearch.numerics.units import Floats, Texts
from depthsearch.scenarios.scenario import Scenario, is_scheduled
from depthsearch.scheduling.steps import MISSIONS, SCHEDULE
from depthsearch.search.results import Trial

_TO_SIMULATE = (SELECTION, DEPTH, DETECTIONS, SCHEDULE, MISSIONS)


def is_simulated(scenario: Scenario) -> bool:
    """Whether a scenario's count comes from simulated missions."""
    return is_scheduled(scenario) and scenario["simulated_missions"] > 0


def _prepare_trial(inputs: Inputs) -> Callable[[], Trial]:
    """Read all that a design's count needs, and return the function that finds it."""
    for stage in _TO_SIMULATE if is_simulated(inputs.scenario) else CHAIN:
        stage.prepare(inputs)

    def work() -> Trial:
        counts: Floats
        if is_simulated(inputs.scenario):
            selection, *_, flown = run_in_turn(_TO_SIMULATE, inputs, {})
            mean, notes = flown.totals.flown_mean, flown.notes
            missions = np.bincount(
                flown.totals.flown_count.astype(int), flown.totals.flown_missions
            )
            counts, probability = np.arange(missions.size, dtype=float), missions / missions.sum()
        else:
            planned, selection, notes = count_alone(inputs)
            mean, counts, probability = planned.count_mean, planned.count, planned.count_probability
        stars, yields = _star_yields(inputs, selection)
        return Trial(
            search_mean=mean,
            # End the table with a count that is never reached.
            search_count=np.append(counts, counts[-1] + 1.0),
            search_chance=np.concatenate([[1], probability[:0:-1].cumsum()[::-1].clip(0, 1), [0]]),
            search_star=stars,
            search_star_yield=yields,
            notes=notes,
        )

    return work


def _star_yields(inputs: Inputs, selection: Any) -> tuple[Texts, Floats]:
    """Return the names of the observed stars, and what each adds to the planned count."""
    if selection.totals.own_count is not None:  # a mission knows its spectra without a map
        observed = selection.is_observed
        return selection.star[observed], selection.yields.star_spectra[observed]
    listed: Any = TARGETS.run(inputs, {SELECTION.name: selection})
    return listed.star, np.nan_to_num(listed.target_yield)


TRIAL = Stage("samples", _prepare_trial, Trial, also_uses=sorted(MISSIONS.uses))
