"""A key's exponent, from running a scenario again with a little more and a little less of it."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from depthsearch.config.cautions import WARNING, jagged_exponents
from depthsearch.config.dependencies import facts_in, keys_used
from depthsearch.config.keys import NUMERIC
from depthsearch.config.scenario import Scenario, study_of
from depthsearch.config.sensitivity import NOT_AMONG_ALL, nudged
from depthsearch.config.sweep import MAX_SCENARIOS, Sweep
from depthsearch.errors import InputError
from depthsearch.inputs.scenario import Inputs
from depthsearch.pipeline.stages import Earlier, run_in_turn
from depthsearch.stages.results import Exponents, Result, join_notes
from depthsearch.store.variables import flatten


def chosen_keys(sweep: Sweep) -> list[str]:
    """The listed keys; or for `all`, those that some scenario uses and gives a number but 0."""
    if sweep.sensitivity != "all":
        return list(sweep.sensitivity)
    used = frozenset().union(*(keys_used(sweep.stages[-1], facts) for facts in sweep.facts))
    candidates = (key for key in NUMERIC if key in used and key not in NOT_AMONG_ALL)
    return [key for key in candidates if any(map(_has_logarithm, sweep.values(key)))]


def check_sensitivity(sweep: Sweep) -> None:
    """Refuse what cannot be done."""
    if not sweep.sensitivity:
        return
    if not sweep.has_rates:
        raise InputError("sensitivity: nothing is counted without rates; set `occurrence`")
    if (size := sweep.size * len(chosen_keys(sweep))) > MAX_SCENARIOS:
        raise InputError(
            f"sensitivity: scenarios × keys is {size:,}, and the limit is {MAX_SCENARIOS:,}"
        )


def find_exponent(key: str, scenario: Scenario, own: Earlier) -> Exponents:
    """``own`` holds the scenario's results, stage by stage. Those that do not use the key stay."""
    stages, facts = list(own), facts_in(scenario.__getitem__)
    last, value = own[stages[-1]], scenario[key]
    redone = [stage for stage in stages if key in keys_used(stage, facts)]
    if not redone or key in (last.idle_keys or "").split():
        return _without_exponent(key, "it has no effect on the count")
    if not _has_logarithm(value):
        return _without_exponent(key, "it is 0" if value == 0 else "it is not set to a number")

    counts, refusals = {value: _count(last)}, []
    for near in nudged(key, value):
        try:
            other = scenario.replace(**{key: near})
            if study_of(other) is not study_of(scenario):
                raise InputError("another value makes it another kind of study")
            counts[near] = _count(run_in_turn(redone, Inputs(other), own)[-1])
        except InputError as error:  # the key's range, or that of a file, ends here
            refusals.append(str(error).partition("\n")[0].rstrip("."))
    counts.pop(0, None)
    if len(counts) == 1:
        return _without_exponent(key, f"it cannot be changed ({refusals[-1]})")
    low, high = min(counts), max(counts)
    if not (counts[low] > 0 and counts[high] > 0):
        return _without_exponent(key, "nothing is found at or near its value")
    exponent = math.log(counts[high] / counts[low]) / math.log(high / low)
    return _one(key, exponent, is_one_sided=len(counts) < 3)


def gather_exponents(sweep: Sweep, scenario: Scenario, parts: Mapping[str, Exponents]) -> Exponents:
    """One scenario's exponents. A key that was listed keeps its place even if it has none."""
    is_listed = sweep.sensitivity != "all"
    kept = {k: part for k, part in parts.items() if is_listed or np.isfinite(part.exponent[0])}
    values = [scenario[key] if type(scenario[key]) in (int, float) else np.nan for key in kept]
    notes = [*jagged_exponents(sweep), *(part.notes for part in kept.values())]
    if not kept:
        notes.append(f"{WARNING}no key has an exponent where nothing is found.")
    return Exponents(
        key=np.array(list(kept), dtype=object),
        key_value=np.array(values, dtype=float),
        exponent=np.array([part.exponent[0] for part in kept.values()], dtype=float),
        is_one_sided=np.array([part.is_one_sided[0] for part in kept.values()], dtype=bool),
        notes=join_notes(*notes),
    )


def _has_logarithm(value: object) -> bool:
    return type(value) in (int, float) and value != 0


def _count(result: Result) -> float:
    """The mean of the count that a goal refers to."""
    return float(flatten(result).get("count_mean", math.nan))


def _one(key: str, exponent: float, is_one_sided: bool = False) -> Exponents:
    """Its value is left to `gather_exponents`, since scenarios that differ in it may share this."""
    return Exponents(
        key=np.array([key], dtype=object),
        key_value=np.array([np.nan]),
        exponent=np.array([exponent]),
        is_one_sided=np.array([is_one_sided]),
    )


def _without_exponent(key: str, why: str) -> Exponents:
    return replace(_one(key, np.nan), notes=f"{WARNING}{key} has no exponent where {why}.")
