"""Which keys a stage's result depends on, as the keys themselves declare.

Each key declares its *uses*. A use names a part of the calculation, such as "count rates" or
"depth", and the kinds of study and the conditions under which that part reads the key. A
*condition* is a statement about one key's value, such as "`max_visits` over 1". A scenario's
*facts* are the conditions that are true of it.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from depthsearch.config.study import (
    GIVEN_PLAN,
    MISSION,
    ONE_VISIT,
    STUDIES,
    Condition,
    study_where,
)
from depthsearch.scenarios.keys import KEYS

ValuesOf = Callable[[str], Sequence[Any]]
"""Gives every value that a key takes, in one scenario or in many."""
Facts = frozenset[Condition]
"""The conditions that are true of a scenario. They settle its kind of study, and the keys that it
uses."""

CHAIN_USES = {
    "selection": ("count rates", "selection"),
    "depth": ("depth",),
    "detections": ("occurrence", "detections"),
    "distribution": ("distribution",),
}
"""The method's stages in order, each with the names under which keys declare that it uses them."""
_CONDITIONS = {mark for study in STUDIES for mark in (*study.marks, *study.needs)} | {
    condition for key in KEYS.values() for use in key.uses for condition in use.conditions
}
SWITCHES = {
    key: [condition for condition in _CONDITIONS if condition.key == key]
    for key in {condition.key for condition in _CONDITIONS}
}
"""The keys whose values decide whether other keys are used, and the conditions on each."""
PLAN_LABELS = frozenset(
    name
    for name, key in KEYS.items()
    for use in key.uses
    if use.stage in CHAIN_USES["selection"] and {MISSION, ONE_VISIT} & set(use.studies)
)
"""The keys by which a sweep's visits.csv can hold different plans, and so can choose a
plan's rows.
"""
SPREAD_KEYS = tuple(name for name, key in KEYS.items() if key.is_spread)
"""The keys that widen the count's distribution."""
_EVERY_USE = frozenset(use.stage for key in KEYS.values() for use in key.uses)


def facts_of(key: str, value: Any) -> Facts:
    """Return the conditions on ``key`` that are true when it has this ``value``.

    A condition is a statement such as "`max_visits` over 1". ``key`` must be in `SWITCHES`.
    """
    return frozenset(condition for condition in SWITCHES[key] if condition.holds(value))


def facts_in(value_of: Callable[[str], Any]) -> Facts:
    """The conditions that are true of a scenario, given a function from a key to its value."""
    return frozenset().union(*(facts_of(key, value_of(key)) for key in SWITCHES))


@cache
def uses_up_to(stage: str) -> frozenset[str]:
    """Return the names of the parts of the calculation in ``stage`` and in all earlier stages.

    Keys declare their uses under these names. For example, the stage "depth" gives "count rates",
    "selection" and "depth".
    """
    stages = list(CHAIN_USES)
    return frozenset(
        use for earlier in stages[: stages.index(stage) + 1] for use in CHAIN_USES[earlier]
    )


@cache
def keys_for(uses: frozenset[str], facts: Facts) -> frozenset[str]:
    """Return the keys that some parts of the calculation read in one scenario.

    ``uses`` names the parts as keys declare them, such as "count rates" or "depth". ``facts`` are
    the conditions that are true of the scenario.
    """
    study = study_where(facts.__contains__)
    return frozenset(
        name
        for name, key in KEYS.items()
        for use in key.uses
        if use.stage in uses and study in use.studies and facts.issuperset(use.conditions)
    )


def keys_used(stage: str, facts: Facts) -> frozenset[str]:
    """Return the keys that one of the method's stages, or any earlier stage, reads in a scenario.

    ``facts`` are the conditions that are true of the scenario.
    """
    return keys_for(uses_up_to(stage), facts)


def keys_needed(uses: frozenset[str], fact_sets: Iterable[Facts]) -> set[str]:
    """Return the keys that a job must be given, to run some scenarios.

    ``uses`` names the parts of the calculation that the job does, and ``fact_sets`` holds the true
    conditions of each scenario. The result has the keys that those parts read. If the job selects
    targets from a given plan, it also has the keys that could choose the plan's rows.
    """
    keys: set[str] = set()
    for facts in fact_sets:
        keys |= keys_for(uses, facts)
        if study_where(facts.__contains__) is GIVEN_PLAN and "selection" in uses:
            keys |= PLAN_LABELS
    return keys


def spreads_set(values_of: ValuesOf, fact_sets: Iterable[Facts]) -> set[str]:
    """Return the keys that are set, and that could widen the count's distribution in some scenario.

    The keys are among `SPREAD_KEYS`. ``values_of`` gives every value that a key takes, and
    ``fact_sets`` holds the true conditions of each scenario.
    """
    are_set = {key for key in SPREAD_KEYS if any(values_of(key))}
    return are_set & keys_needed(uses_up_to("distribution"), fact_sets) if are_set else are_set


@cache
def unused_keys(facts: Facts) -> dict[str, str]:
    """Return the keys that a scenario does not use, each with the reason.

    ``facts`` are the conditions that are true of the scenario. A reason is worded to follow "has no
    effect".
    """
    used = keys_for(_EVERY_USE, facts)
    return {key: _why_unused(key, facts) for key in KEYS if key not in used}


def _why_unused(key: str, facts: Facts) -> str:
    """Why an unused key has no effect, as words that follow "has no effect".

    The reason is the kind of study, or else what is lacking for the use that comes nearest to
    applying.
    """
    study = study_where(facts.__contains__)
    uses = [use for use in KEYS[key].uses if study in use.studies]
    if not uses:
        # A key such as `contrast_curves` starts its own kind of study only beside other settings.
        started = (kind for kind in STUDIES if any(mark.key == key for mark in kind.marks))
        needs_unmet = (need for kind in started for need in kind.needs if need not in facts)
        lacking = " and ".join(need.text for need in needs_unmet if not need.failure)
        return f"in {study.caption}" + (f", since it needs {lacking}" if lacking else "")
    unmet = [[need for need in use.conditions if need not in facts] for use in uses]
    fewest = min(map(len, unmet))
    nearest = [needs[0] for needs in unmet if len(needs) == fewest]
    if failure := nearest[0].failure:
        return failure
    needs = dict.fromkeys(need.text for need in nearest if not need.failure)
    return f"without {' or '.join(needs)}"
