"""The count that a goal refers to, for every scenario of a sweep."""

import math
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.load import sweep_from_plain
from depthsearch.config.sweep import Sweep
from depthsearch.kernels.units import Floats
from depthsearch.store.scenarios import Scenarios, configuration_of

_COUNTS = {
    "total_spectra": "spectra",
    "yield_detections": "detections in {}",
    "total_detections": "detections",
}


class Yields(NamedTuple):
    axes: dict[str, list[Any]]
    counts: Floats
    """An array over the swept keys."""
    name: str
    """What is counted, such as ``spectra``."""
    goal: float | None
    sweep: Sweep | None = None
    """The sweep that the dataset records, if it does."""
    idle_keys: Any = ""
    """Over the swept keys: those that had no effect with each scenario's files, as text."""


def read_yields(summary: Scenarios, goal: float | None = None) -> Yields:
    """Each scenario's spectra if it has any, or else its detections in yield_region, or else all.

    The goal is by default the one that the dataset records.
    """
    configuration = configuration_of(summary)
    region = configuration.get("survey", {}).get("yield_region", "the region")
    counts, names = np.full([len(labels) for labels in summary.axes.values()], np.nan), []
    for variable, name in _COUNTS.items():
        values = summary.whole(variable)
        if (fills := np.isnan(counts) & np.isfinite(values)).any():
            counts = np.where(fills, values, counts)
            names.append(name.format(region))
    sweep = sweep_from_plain(configuration) if configuration else None
    idle = summary.whole("idle_keys") if "idle_keys" in summary.names else ""
    goal = goal or configuration.get("goal")
    return Yields(summary.axes, counts, " or ".join(names), goal, sweep, idle)


def chance_of(goal: float, mean: float) -> float:
    """The chance that a Poisson count reaches the goal."""
    from scipy.special import gammainc

    return float(gammainc(math.ceil(goal), mean))
