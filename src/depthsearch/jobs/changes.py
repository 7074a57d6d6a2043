"""What differs between the scenario that made a dataset, and the one that is asked of it."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from depthsearch.errors import InputError
from depthsearch.io.datasets.provenance import input_hashes
from depthsearch.scenarios.files import BUILT_IN, map_paths
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.labels import plain
from depthsearch.scenarios.load import written
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep

Hashes = Mapping[str, str]
"""Of the files that a dataset was made from."""


def changed_keys(before: Scenario, after: Scenario, hashes: Hashes) -> list[str]:
    """A file that has only been moved is no change."""
    differing = (key for key in KEYS if written(key, before[key]) != written(key, after[key]))
    return [key for key in differing if not _is_moved(key, before, after, hashes)]


def edited_keys(scenario: Scenario, keys: Collection[str], hashes: Hashes) -> list[str]:
    """Those of some keys whose files have been edited since."""
    return [
        key
        for key in BUILT_IN
        if key in keys
        and any(hashes.get(name, now) != now for name, now in hashes_now(scenario, [key]).items())
    ]


def hashes_now(scenario: Scenario, keys: Collection[str]) -> dict[str, str]:
    """Of the files that some keys name, and that are still there."""
    with suppress(InputError):
        return input_hashes(Sweep(scenario), keys)
    return {}


def _is_moved(key: str, before: Scenario, after: Scenario, hashes: Hashes) -> bool:
    def without_paths(scenario: Scenario) -> Any:
        return map_paths(key, plain(scenario[key]), lambda path: "")

    if key not in BUILT_IN or without_paths(before) != without_paths(after):
        return False
    now = set(hashes_now(after, [key]).values())
    return bool(now) and now.issubset(hashes.values())
