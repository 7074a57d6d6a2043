"""The configuration and the hashes of input files that a result depends on."""

from collections.abc import Collection
from typing import Any

from depthsearch.io.datasets.provenance import input_settings
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.sweep import Sweep

Settings = dict[str, Any]


def no_settings(sweep: Sweep) -> Settings:
    """For a job that reads only datasets."""
    return {}


def settings_of(sweep: Sweep, keys: Collection[str]) -> Settings:
    return {"configuration": sweep_to_plain(sweep, keys), **input_settings(sweep, keys)}


def gathered_settings(sweep: Sweep, keys: Collection[str]) -> Settings:
    """For a job over every scenario. It needs even the swept keys that have no effect."""
    plain = sweep_to_plain(sweep, {*keys, *sweep.axes})
    return {"configuration": {**plain, "batch": sweep.batch}, **input_settings(sweep, keys)}


def whole_settings(sweep: Sweep, more: Collection[str] = ()) -> Settings:
    """The same with the sweep's name, for all the keys of the detections and some ``more``."""
    settings = gathered_settings(sweep, sweep.keys_of("detections").union(more))
    settings["configuration"] = {"name": sweep.name, **settings["configuration"]}
    return settings
