"""Fit the results of many scenarios into one set of arrays.

Scenarios may differ in their stars, types, regions and grids. A labelled dimension then holds
every label, and a numeric one is padded at its end. ``has_<dimension>`` marks each scenario's own
entries, and a coordinate that differs is stored as ``scenario_<name>``. Counts are the exception:
all share the longest list, on which their probabilities are padded with 0.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from depthsearch.config.results import Output
from depthsearch.io.datasets.variables import (
    COORDINATES,
    COUNT,
    LABELLED,
    NUMERIC,
    VARIABLES,
    Arrays,
    Variable,
    variables_beside,
)


class Layout:
    """What the scenarios seen so far have in common, and the room that they need."""

    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self.sizes = {"bound": 2}
        self._first: Arrays | None = None
        self._varying: set[str] = set()
        self._labels: dict[str, dict[str, int]] = {dim: {} for dim in LABELLED}

    @property
    def _variables(self) -> dict[str, Variable]:
        return variables_beside(self.names)

    def see(self, arrays: Arrays) -> None:
        self.names |= dict.fromkeys(arrays)
        if self._first is None:
            self._first = {name: arrays[name] for name in COORDINATES if name in arrays}
        for name, values in arrays.items():
            for dim, size in zip(self._variables[name].dims, np.shape(values), strict=True):
                self.sizes[dim] = max(size, self.sizes.get(dim, 0))
        if len(arrays.get(COUNT, ())) > len(self._first.get(COUNT, ())):
            self._first[COUNT] = arrays[COUNT]
        for name in set(COORDINATES) - {COUNT}:
            if not np.array_equal(arrays.get(name, ()), self._first.get(name, ())):
                self._varying.add(VARIABLES[name].dims[0])
        if "star_separation" in arrays:
            self._varying.add("separation")
        for dim in LABELLED:
            self._labels[dim] |= dict.fromkeys(arrays.get(dim, ()), 0)

    def finish(self) -> tuple[Arrays, dict[str, Variable]]:
        """The coordinates that all scenarios share, and the variables that each has its own of."""
        shared = {}
        for dim, labels in self._labels.items():
            order = _in_order(dim, list(labels))
            self._labels[dim] = {label: place for place, label in enumerate(order)}
            if dim in self.names:
                shared[dim], self.sizes[dim] = np.array(order, dtype=object), len(order)
        own = {}
        for name in self.names:
            variable = self._variables[name]
            if name not in COORDINATES:
                own[name] = variable
            elif name not in LABELLED and variable.dims[0] in self._varying:
                own[f"scenario_{name}"] = variable
            elif name not in LABELLED:
                shared[name] = (self._first or {})[name]
        for dim in sorted(self._varying):
            own[f"has_{dim}"] = Variable(
                Output(f"Whether the scenario has this {dim}", (dim,), None), np.bool_
            )
        return shared, own

    def place(self, arrays: Arrays, own: Mapping[str, Variable]) -> Arrays:
        """One scenario's own variables, spread over the shared dimensions."""
        index = {
            dim: np.array([self._labels[dim][label] for label in arrays.get(dim, ())], dtype=int)
            for dim in self._varying.intersection(LABELLED)
        }
        for name, values in arrays.items():
            for dim, size in zip(self._variables[name].dims, np.shape(values), strict=True):
                index.setdefault(dim, np.arange(size))
        given: Arrays = arrays | {f"has_{dim}": True for dim in index}
        placed = {}
        for name, variable in own.items():
            values = given.get(name.removeprefix("scenario_"))
            if values is not None and variable.dims == (COUNT,):
                fill = np.nan if np.isnan(values[0]) else 0  # NaN where nothing is counted
                values = np.append(values, np.full(self.sizes[COUNT] - len(values), fill))
            if values is None or self._varying.intersection(variable.dims):
                whole = blank([self.sizes[dim] for dim in variable.dims], variable)
                if values is not None:
                    whole[np.ix_(*(index[dim] for dim in variable.dims))] = values
                values = whole if variable.dims else variable.fill
            placed[name] = values
        return placed


def blank(shape: list[int], variable: Variable) -> Any:
    return np.full(shape, variable.fill, dtype=object if variable.dtype is str else variable.dtype)


def own_part(stored: Mapping[str, Any]) -> Arrays:
    """One scenario's stored variables without the padding."""
    masks = {
        dim: np.asarray(stored[f"has_{dim}"], dtype=bool)
        for dim in (*LABELLED, *NUMERIC)
        if f"has_{dim}" in stored
    }
    arrays = {}
    for stored_name, values in stored.items():
        if (name := stored_name.removeprefix("scenario_")) in VARIABLES:
            for axis, dim in enumerate(variables_beside(stored)[name].dims):
                values = np.compress(masks[dim], values, axis) if dim in masks else values
            arrays[name] = values if VARIABLES[name].dims else np.asarray(values).item()
    if COUNT in arrays and "count_probability" in arrays:
        size = np.flatnonzero(arrays["count_probability"]).max(initial=0) + 1
        arrays |= {name: arrays[name][:size] for name in (COUNT, "count_probability")}
    return arrays


def _in_order(dim: str, labels: list[str]) -> list[str]:
    """Stars by name, dates in turn, types by temperature, and the rest as they were given."""
    if declared_order := VARIABLES[dim].output.label_order:
        return sorted(labels, key=declared_order.index)
    return sorted(labels) if dim in ("star", "date") else labels
