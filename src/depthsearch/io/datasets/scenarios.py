"""What tables and figures need of a dataset, whether it is a file or in memory."""

import json
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import product
from typing import Any, Protocol

import numpy as np

from depthsearch.io.datasets.variables import Arrays
from depthsearch.scenarios.load import sweep_from_plain
from depthsearch.scenarios.sweep import Index, Sweep


class Scenarios(Protocol):
    attrs: dict[str, Any]
    axes: dict[str, list[Any]]
    """The labels of each swept key."""
    names: list[str]

    def read(self, index: Index, names: Collection[str] | None = None) -> Arrays:
        """One scenario's arrays."""

    def whole(self, name: str) -> Any:
        """A number for every scenario; NaN if the dataset has no such variable."""


def configuration_of(source: Scenarios) -> dict[str, Any]:
    return dict(json.loads(source.attrs.get("configuration", "{}")))


def indices(source: Scenarios) -> Iterator[Index]:
    """Every scenario, with the last swept key varying fastest."""
    for places in product(*(range(len(labels)) for labels in source.axes.values())):
        yield dict(zip(source.axes, places, strict=True))


def notes_of(source: Scenarios) -> list[str]:
    """The notes of all its scenarios, each once."""
    texts = np.ravel(source.whole("notes")).tolist()
    return list(dict.fromkeys(line for text in texts for line in text.splitlines()))


def sweep_of(source: Scenarios) -> Sweep:
    """The sweep that a dataset records."""
    return _recorded(source.attrs.get("configuration", "{}"))


@lru_cache(maxsize=4)  # checking a thousand designs takes a while
def _recorded(configuration: str) -> Sweep:
    return sweep_from_plain(json.loads(configuration))
