"""A key's exponent, from running a scenario again with a little more and a little less of it."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from depthsearch.config.results import Result
from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import flatten
from depthsearch.jobs.stages import Earlier, run_in_turn
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import CHAIN
from depthsearch.notes import join_notes, warning
from depthsearch.scenarios.cautions import jagged_exponents
from depthsearch.scenarios.dependencies import facts_in, keys_used
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scenarios.sensitivity import has_logarithm, logarithm, nudged
from depthsearch.scenarios.sweep import Sweep
from depthsearch.trades.results import Exponents


def chosen_keys(sweep: Sweep) -> list[str]:
    """The listed keys; or for `all`, those that some scenario uses and gives a number but 0."""
    if sweep.sensitivity != "all":
        return list(sweep.sensitivity)
    used = frozenset().union(*(keys_used(sweep.stages[-1], facts) for facts in sweep.facts))
    candidates = (key for key in NUMERIC if key in used and KEYS[key].is_physical)
    return [key for key in candidates if any(has_logarithm(key, v) for v in sweep.values(key))]


def find_exponent(key: str, scenario: Scenario, own: Earlier) -> Exponents:
    """``own`` holds the scenario's results, stage by stage. Those that do not use the key stay."""
    stages = [stage for stage in CHAIN if stage.name in own]
    last = own[stages[-1].name]
    value = scenario[key]
    facts = facts_in(scenario.__getitem__)
    redone = [stage for stage in stages if key in keys_used(stage.name, facts)]
    if not redone or key in (last.idle_keys or "").split():
        return _without_exponent(key, "it has no effect on the count")
    if not has_logarithm(key, value):
        return _without_exponent(key, "it is 0" if value == 0 else "it is not set to a number")

    counts = {value: _count(last)}
    refusals = []
    for near in nudged(key, value):
        try:
            other = scenario.replace(**{key: near})
            if study_of(other) is not study_of(scenario):
                raise InputError("another value makes it another kind of study")
            counts[near] = _count(run_in_turn(redone, Inputs(other), own)[-1])
        except InputError as error:  # the key's range, or that of a file, ends here
            refusals.append(str(error).partition("\n")[0].rstrip("."))
    counts = {near: count for near, count in counts.items() if has_logarithm(key, near)}
    if len(counts) == 1:
        return _without_exponent(key, f"it cannot be changed ({refusals[-1]})")
    low, high = min(counts), max(counts)
    if not (counts[low] > 0 and counts[high] > 0):
        return _without_exponent(key, "nothing is found at or near its value")
    exponent = math.log(counts[high] / counts[low]) / (logarithm(key, high) - logarithm(key, low))
    return _one(key, exponent, is_one_sided=len(counts) < 3)


def find_exponents(keys: list[str], scenario: Scenario, own: Earlier) -> dict[str, Exponents]:
    return {key: find_exponent(key, scenario, own) for key in keys}


def gather_exponents(sweep: Sweep, scenario: Scenario, parts: Mapping[str, Exponents]) -> Exponents:
    """One scenario's exponents. A key that was listed keeps its place even if it has none."""
    is_listed = sweep.sensitivity != "all"
    kept = {k: part for k, part in parts.items() if is_listed or np.isfinite(part.exponent[0])}
    values = [scenario[key] if type(scenario[key]) in (int, float) else np.nan for key in kept]
    notes = [*jagged_exponents(sweep), *(note for part in kept.values() for note in part.notes)]
    if not kept:
        notes.append(warning("no_exponents", "no key has an exponent where nothing is found."))
    return Exponents(
        key=np.array(list(kept), dtype=object),
        key_value=np.array(values, dtype=float),
        exponent=np.array([part.exponent[0] for part in kept.values()], dtype=float),
        is_one_sided=np.array([part.is_one_sided[0] for part in kept.values()], dtype=bool),
        notes=join_notes(*notes),
    )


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
    return replace(
        _one(key, np.nan), notes=(warning("no_exponent", f"{key} has no exponent where {why}."),)
    )
