"""The count that a goal refers to, and the values of swept keys at which it is reached."""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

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


def read_yields(summary: Scenarios, goal: float | None = None) -> Yields:
    """Each scenario's spectra if it has any, or else its detections in yield_region, or else all.

    The goal is by default the one that the dataset records.
    """
    configuration = configuration_of(summary)
    counts, names = np.full([len(labels) for labels in summary.axes.values()], np.nan), []
    for variable, name in _COUNTS.items():
        values = summary.whole(variable)
        if (fills := np.isnan(counts) & np.isfinite(values)).any():
            counts = np.where(fills, values, counts)
            names.append(
                name.format(configuration.get("survey", {}).get("yield_region", "the region"))
            )
    return Yields(summary.axes, counts, " or ".join(names), goal or configuration.get("goal"))


def chance_of(goal: float, mean: float) -> float:
    """The chance that a Poisson count reaches the goal."""
    from scipy.special import gammainc

    return float(gammainc(math.ceil(goal), mean))


class Requirement(NamedTuple):
    key: str
    others: dict[str, Any]
    """The other swept keys' values."""
    bound: str
    """`at_least` or `at_most` the value; or the goal is `always` or `never` met in the sweep."""
    value: float = math.nan


def find_requirements(yields: Yields) -> Iterator[Requirement]:
    """For each numeric swept key and each setting of the others, where the count meets the goal."""
    assert yields.goal
    for at, (key, labels) in enumerate(yields.axes.items()):
        if len(labels) < 2 or isinstance(labels[0], str):
            continue
        rest = {name: values for name, values in yields.axes.items() if name != key}
        order = np.argsort(labels)
        curves = np.moveaxis(yields.counts, at, -1).reshape(-1, len(labels))[:, order].tolist()
        for values, counts in zip(product(*rest.values()), curves, strict=True):
            if any(map(math.isnan, counts)):  # these scenarios have no occurrence rates
                continue
            others = dict(zip(rest, values, strict=True))
            found = list(_crossings(sorted(labels), counts, yields.goal))
            for answer in found or [("always" if counts[0] >= yields.goal else "never", math.nan)]:
                yield Requirement(key, others, *answer)


def _crossings(values: list[Any], counts: list[float], goal: float) -> Iterator[tuple[str, float]]:
    """Between neighbours the count is a power law of the key, or a line where either is not > 0."""
    for (low, before), (high, after) in pairwise(zip(values, counts, strict=True)):
        if (before >= goal) == (after >= goal):
            continue
        if min(low, before, after) > 0:
            value = low * (high / low) ** (math.log(goal / before) / math.log(after / before))
        else:
            value = low + (high - low) * (goal - before) / (after - before)
        value, rises = min(max(value, low), high), after > before
        if isinstance(low, int):
            value = math.ceil(value) if rises else math.floor(value)
        yield "at_least" if rises else "at_most", value
