"""Which keys a stage's result depends on, as the keys themselves declare."""

from collections.abc import Callable, Sequence
from typing import Any

from depthsearch.config.declaration import ANY_VALUE, Use
from depthsearch.config.keys import KEYS

# A result also depends on the keys of the stages that it was made from.
_MADE_FROM = {
    "selection": {"selection"},
    "depth": {"selection", "depth"},
    "occurrence": {"occurrence"},
    "detections": {"selection", "depth", "occurrence", "detections"},
    "targets": {"selection", "depth", "occurrence"},
}
SWITCHES = {use.when for key in KEYS.values() for use in key.uses if use.when}
"""The keys whose values decide whether other keys are used."""


def stage_keys(stage: str, values_of: Callable[[str], Sequence[Any]]) -> set[str]:
    """The keys that a stage depends on, given every value that each key takes."""

    def applies(use: Use) -> bool:
        if use.stage and use.stage not in _MADE_FROM[stage]:
            return False
        if use.when is None:
            return True
        values = values_of(use.when)
        return (any(values) if use.value == ANY_VALUE else use.value in values) and used(use.when)

    def used(key: str) -> bool:
        return any(map(applies, KEYS[key].uses))

    return set(filter(used, KEYS))


def has_visits(values_of: Callable[[str], Sequence[Any]]) -> bool:
    """Whether any scenario has revisits, spectra or a plan."""
    is_asked = max(values_of("max_visits")) > 1 or any(
        [*values_of("spectrum_nm"), *values_of("plan")]
    )
    return is_asked and None in values_of("limits")


def is_thermal(values_of: Callable[[str], Sequence[Any]]) -> bool:
    """Whether the maps are in mass. A sweep has only one kind of light."""
    return "thermal" in values_of("light")


def has_rates(values_of: Callable[[str], Sequence[Any]]) -> bool:
    """Whether any scenario has occurrence rates. The built-in ones are not in mass."""
    unusable = KEYS["occurrence"].built_in if is_thermal(values_of) else None
    return any(value and value not in (unusable or ()) for value in values_of("occurrence"))
