"""A job's settings: the configuration and the input files' hashes that its result depends on."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from depthsearch.config.values import plain
from depthsearch.errors import InputError
from depthsearch.io.datasets.provenance import input_hashes, input_settings
from depthsearch.scenarios.files import BUILT_IN, map_paths
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import sweep_to_plain, written
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep

Settings = dict[str, Any]
"""Plain data that can be written as JSON. A job runs again when its settings change."""


def no_settings(sweep: Sweep) -> Settings:
    """The empty settings of a job that depends only on the datasets that it reads."""
    return {}


def settings_of(sweep: Sweep, keys: Collection[str]) -> Settings:
    """The settings of a job that uses these keys of a sweep: their values, and their
    files' hashes.
    """
    return {"configuration": sweep_to_plain(sweep, keys), **input_settings(sweep, keys)}


def gathered_settings(sweep: Sweep, keys: Collection[str]) -> Settings:
    """The settings of a job that gathers every scenario and uses ``keys``.

    They include all swept keys, even those without effect, since each is a dimension of the
    dataset.
    """
    plain = sweep_to_plain(sweep, keys, with_every_axis=True)
    return {"configuration": {**plain, "batch": sweep.batch}, **input_settings(sweep, keys)}


def whole_settings(sweep: Sweep, more: Collection[str] = ()) -> Settings:
    """The settings of a gathering job that uses every key of the detections, and the keys ``more``.

    They include the sweep's name.
    """
    settings = gathered_settings(sweep, sweep.keys_of("detections").union(more))
    settings["configuration"] = {"name": sweep.name, **settings["configuration"]}
    return settings


Hashes = Mapping[str, str]
"""The SHA-256 of each input file that a dataset was made from, by the file's recorded path."""


def changed_keys(before: Scenario, after: Scenario, hashes: Hashes) -> list[str]:
    """The keys whose values differ between two scenarios.

    A key does not count if it only names a new path for a file whose content is among ``hashes``.
    """
    differing = (key for key in KEYS if written(key, before[key]) != written(key, after[key]))
    return [key for key in differing if not _is_moved(key, before, after, hashes)]


def edited_keys(scenario: Scenario, keys: Collection[str], hashes: Hashes) -> list[str]:
    """Those of ``keys`` that name a file whose content no longer has its hash in ``hashes``."""
    return [
        key
        for key in BUILT_IN
        if key in keys
        and any(hashes.get(name, now) != now for name, now in hashes_now(scenario, [key]).items())
    ]


def hashes_now(scenario: Scenario, keys: Collection[str]) -> dict[str, str]:
    """The present SHA-256 of each file that some keys name, by path. Empty if one cannot
    be read.
    """
    with suppress(InputError):
        return input_hashes(Sweep(scenario), keys)
    return {}


def _is_moved(key: str, before: Scenario, after: Scenario, hashes: Hashes) -> bool:
    """Whether a key's files have only been moved or renamed between two scenarios.

    ``hashes`` are those of the contents of the files that ``before`` read. The key must differ only
    in its paths, and each file of ``after`` must have one of those contents.
    """

    def without_paths(scenario: Scenario) -> Any:
        return map_paths(key, plain(scenario[key]), lambda path: "")

    if key not in BUILT_IN or without_paths(before) != without_paths(after):
        return False
    new_hashes = set(hashes_now(after, [key]).values())
    return bool(new_hashes) and new_hashes.issubset(hashes.values())
