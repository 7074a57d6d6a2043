"""What tables and figures read from a dataset, whether it is a file or in memory."""

import json
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import product
from typing import Any, Protocol

import numpy as np

from depthsearch.io.datasets.variables import Arrays
from depthsearch.notes import Note, join_notes, restored_notes
from depthsearch.scenarios.load import sweep_from_plain
from depthsearch.scenarios.sweep import Index, Sweep


class Scenarios(Protocol):
    """The interface of a dataset of one or many scenarios.

    `netcdf.Stored` implements it for a file, and `labelled.InMemory` for an xarray dataset.
    """

    attrs: dict[str, Any]
    axes: dict[str, list[Any]]
    """The labels of each swept key."""
    names: list[str]
    """The names of the dataset's variables."""

    def read(self, index: Index, names: Collection[str] | None = None) -> Arrays:
        """The variables of the scenario ``index`` without their padding, by default all of them."""

    def whole(self, name: str) -> Any:
        """A variable's values over all the swept keys; NaN if the dataset has no such variable."""


def configuration_of(source: Scenarios) -> dict[str, Any]:
    """The configuration that a dataset records, as plain data. Empty if it records none."""
    return dict(json.loads(source.attrs.get("configuration", "{}")))


def indices(source: Scenarios) -> Iterator[Index]:
    """The index of every scenario in a dataset, with the last swept key varying fastest."""
    for positions in product(*(range(len(labels)) for labels in source.axes.values())):
        yield dict(zip(source.axes, positions, strict=True))


def notes_of(source: Scenarios) -> list[Note]:
    """The notes of all the scenarios in a dataset, each once."""
    texts = np.ravel(source.whole("notes")).tolist()
    has_codes = "note_codes" in source.names
    codes = np.ravel(source.whole("note_codes")).tolist() if has_codes else [""] * len(texts)
    return list(join_notes(*map(restored_notes, texts, codes)))


def sweep_of(source: Scenarios) -> Sweep:
    """Rebuild the sweep that made the dataset ``source``, from its `configuration` attribute.

    This is the whole sweep that was run, even if scenarios have since been selected from it.
    """
    return _recorded(source.attrs.get("configuration", "{}"))


@lru_cache(maxsize=4)  # checking a thousand designs takes a while
def _recorded(configuration: str) -> Sweep:
    """The sweep that a configuration in JSON describes."""
    return sweep_from_plain(json.loads(configuration))
