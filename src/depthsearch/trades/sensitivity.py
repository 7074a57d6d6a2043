"""Sensitivity: each key's exponent, d ln(count)/d ln(key).

The exponent is a central difference, from running a scenario again with a slightly lower and a
slightly higher value of the key.
"""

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
    """Return the keys whose exponents a sweep asks for with `sensitivity`.

    For `all`, these are the numeric physical keys that some scenario uses and sets to a number
    that has a logarithm.
    """
    if sweep.sensitivity != "all":
        return list(sweep.sensitivity)
    used = frozenset().union(*(keys_used(sweep.stages[-1], facts) for facts in sweep.facts))
    candidates = (key for key in NUMERIC if key in used and KEYS[key].is_physical)
    return [
        key for key in candidates if any(has_logarithm(key, value) for value in sweep.values(key))
    ]


def find_exponent(key: str, scenario: Scenario, results: Earlier) -> Exponents:
    """Return d ln(count)/d ln(key) in one scenario, or NaN with a warning that gives the reason.

    ``results`` holds the scenario's results by stage. Only stages that use the key are run again.
    """
    stages = [stage for stage in CHAIN if stage.name in results]
    last_result = results[stages[-1].name]
    value = scenario[key]
    facts = facts_in(scenario.__getitem__)
    affected = [stage for stage in stages if key in keys_used(stage.name, facts)]
    if not affected or key in (last_result.idle_keys or "").split():
        return _without_exponent(key, "it has no effect on the count")
    if not has_logarithm(key, value):
        return _without_exponent(key, "it is 0" if value == 0 else "it is not set to a number")

    # The counts by the key's value. If one neighbour is refused, the nominal value takes its place.
    counts = {value: _mean_count(last_result)}
    refusals = []
    for neighbour in nudged(key, value):
        try:
            changed = scenario.replace(**{key: neighbour})
            if study_of(changed) is not study_of(scenario):
                raise InputError("another value would give another kind of study")
            counts[neighbour] = _mean_count(run_in_turn(affected, Inputs(changed), results)[-1])
        except InputError as error:  # the key's range, or that of a file, ends here
            refusals.append(str(error).partition("\n")[0].rstrip("."))
    counts = {tried: count for tried, count in counts.items() if has_logarithm(key, tried)}
    if len(counts) == 1:
        return _without_exponent(key, f"it cannot be changed ({refusals[-1]})")
    low, high = min(counts), max(counts)
    if not (counts[low] > 0 and counts[high] > 0):
        return _without_exponent(key, "nothing is found at or near its value")
    exponent = math.log(counts[high] / counts[low]) / (logarithm(key, high) - logarithm(key, low))
    return _single_exponent(key, exponent, is_one_sided=len(counts) < 3)


def find_exponents(keys: list[str], scenario: Scenario, results: Earlier) -> dict[str, Exponents]:
    """Return the exponent of each of some keys, given the scenario's ``results`` by stage."""
    return {key: find_exponent(key, scenario, results) for key in keys}


def gather_exponents(
    sweep: Sweep, scenario: Scenario, by_key: Mapping[str, Exponents]
) -> Exponents:
    """Join the results of `find_exponent` for one scenario, and add the keys' values.

    A key without an exponent is kept if the user listed it, and left out under `sensitivity: all`.
    """
    is_listed = sweep.sensitivity != "all"
    kept = {
        key: result
        for key, result in by_key.items()
        if is_listed or np.isfinite(result.exponent[0])
    }
    results = kept.values()
    values = [scenario[key] if type(scenario[key]) in (int, float) else np.nan for key in kept]
    notes = [*jagged_exponents(sweep), *(note for result in results for note in result.notes)]
    if not kept:
        notes.append(warning("no_exponents", "no key has an exponent where nothing is found."))
    return Exponents(
        key=np.array(list(kept), dtype=object),
        key_value=np.array(values, dtype=float),
        exponent=np.array([result.exponent[0] for result in results], dtype=float),
        is_one_sided=np.array([result.is_one_sided[0] for result in results], dtype=bool),
        notes=join_notes(*notes),
    )


def _mean_count(result: Result) -> float:
    """Return the mean count in a last stage's result; NaN if there are no occurrence rates."""
    return float(flatten(result).get("count_mean", math.nan))


def _single_exponent(key: str, exponent: float, is_one_sided: bool = False) -> Exponents:
    """Return a result that holds one key's exponent, d ln(count)/d ln(key).

    ``is_one_sided`` says that the key could be changed in only one direction. `gather_exponents`
    fills in the key's value later, because scenarios that do not use the key share this result even
    if their values differ.
    """
    return Exponents(
        key=np.array([key], dtype=object),
        key_value=np.array([np.nan]),
        exponent=np.array([exponent]),
        is_one_sided=np.array([is_one_sided]),
    )


def _without_exponent(key: str, reason: str) -> Exponents:
    """Return a NaN exponent for a key, with a warning in which ``reason`` follows "where"."""
    note = warning("no_exponent", f"{key} has no exponent where {reason}.")
    return replace(_single_exponent(key, np.nan), notes=(note,))
