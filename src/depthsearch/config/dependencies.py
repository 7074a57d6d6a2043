"""Which keys a stage's result depends on, as the keys themselves declare."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from depthsearch.config.keys import KEYS
from depthsearch.config.study import (
    GIVEN_PLAN,
    MISSION,
    ONE_VISIT,
    STUDIES,
    Condition,
    study_where,
)

ValuesOf = Callable[[str], Sequence[Any]]
"""Gives every value that a key takes, in one scenario or in many."""
Facts = frozenset[Condition]
"""The conditions that are true of a scenario. They settle its kind, and the keys that it uses."""

# A result also depends on the keys of the stages that it was made from.
_SELECTION = {"count rates", "selection"}
_MADE_FROM = {
    "selection": _SELECTION,
    "depth": {*_SELECTION, "depth"},
    "occurrence": {"occurrence"},
    "detections": {*_SELECTION, "depth", "occurrence", "detections"},
    "distribution": {*_SELECTION, "depth", "occurrence", "detections", "distribution"},
    "targets": {*_SELECTION, "depth", "occurrence"},
    "known_planets": {"count rates", "known_planets"},
}
_CONDITIONS = {mark for study in STUDIES for mark in study.marks} | {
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
    if use.stage in _SELECTION and {MISSION, ONE_VISIT} & set(use.studies.members)
)
"""The keys by which a sweep's visits.csv can hold different plans."""
SPREAD_KEYS = ("albedo_range", "exozodi_levels", "known_exozodis", "occurrence_sigma")
"""The keys that add to Poisson's spread."""


def facts_of(key: str, value: Any) -> Facts:
    """What one switch's value makes true."""
    return frozenset(condition for condition in SWITCHES[key] if condition.holds(value))


def facts_in(value_of: Callable[[str], Any]) -> Facts:
    """The facts of one scenario."""
    return frozenset().union(*(facts_of(key, value_of(key)) for key in SWITCHES))


@cache
def keys_used(stage: str, facts: Facts) -> frozenset[str]:
    """The keys that the science of a stage, or of an earlier one, uses in a scenario."""
    study = study_where(facts.__contains__)
    return frozenset(
        name
        for name, key in KEYS.items()
        for use in key.uses
        if use.stage in _MADE_FROM[stage]
        and study in use.studies.members
        and facts.issuperset(use.conditions)
    )


def stage_keys(stage: str, fact_sets: Iterable[Facts]) -> set[str]:
    """The keys that a stage must be given: those that it uses, or could choose a plan's rows by."""
    keys: set[str] = set()
    for facts in fact_sets:
        keys |= keys_used(stage, facts)
        if study_where(facts.__contains__) is GIVEN_PLAN and "selection" in _MADE_FROM[stage]:
            keys |= PLAN_LABELS
    return keys


def spreads_set(values_of: ValuesOf, fact_sets: Iterable[Facts]) -> set[str]:
    """Those of SPREAD_KEYS that are set, and that some scenario could use."""
    given = {key for key in SPREAD_KEYS if any(values_of(key))}
    return given & stage_keys("distribution", fact_sets) if given else given


@cache
def unused_keys(facts: Facts) -> dict[str, str]:
    """The keys that a scenario does not use. Each has the reason, to follow "has no effect"."""
    used = keys_used("distribution", facts) | keys_used("known_planets", facts)
    return {key: _why_unused(key, facts) for key in KEYS if key not in used}


def _why_unused(key: str, facts: Facts) -> str:
    study = study_where(facts.__contains__)
    uses = [use for use in KEYS[key].uses if study in use.studies.members]
    if not uses:
        return f"in {study.caption}"
    unmet = [[each for each in use.conditions if each not in facts] for use in uses]
    fewest = min(map(len, unmet))
    nearest = [each[0] for each in unmet if len(each) == fewest]
    if failure := nearest[0].failure:
        return failure
    needs = dict.fromkeys(each.text for each in nearest if not each.failure)
    return f"without {' or '.join(needs)}"
