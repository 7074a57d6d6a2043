"""The configuration and the hashes of input files that a result depends on."""

from collections.abc import Collection
from typing import Any

from depthsearch.config.dependencies import stage_keys
from depthsearch.config.load import sweep_to_plain
from depthsearch.config.sweep import Sweep
from depthsearch.store.provenance import input_settings


def settings_of(sweep: Sweep, keys: Collection[str]) -> dict[str, Any]:
    return {"configuration": sweep_to_plain(sweep, keys), **input_settings(sweep, keys)}


def summary_settings(sweep: Sweep) -> dict[str, Any]:
    settings = whole_settings(sweep)
    settings["configuration"] |= {"goal": sweep.goal} if sweep.goal else {}
    return settings


def whole_settings(sweep: Sweep, more: Collection[str] = ()) -> dict[str, Any]:
    """The settings of a job that needs the whole sweep, with even the swept keys that are idle."""
    keys = stage_keys("detections", sweep.values).union(more)
    plain = sweep_to_plain(sweep, keys | sweep.axes.keys())
    configuration = {"name": sweep.name, **plain, "batch": sweep.batch}
    return {"configuration": configuration, **input_settings(sweep, keys)}
