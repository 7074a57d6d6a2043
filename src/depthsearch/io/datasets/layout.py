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
    """The shape of a dataset that fits every scenario.

    Call `see` with each scenario's arrays, then `finish` once, and then `place` for each scenario.
    """

    def __init__(self) -> None:
        """Start a layout that has seen no scenario."""
        self.names: dict[str, None] = {}
        self.sizes = {"bound": 2}
        self._first: Arrays | None = None
        self._varying: set[str] = set()
        self._labels: dict[str, dict[str, int]] = {dim: {} for dim in LABELLED}

    @property
    def _variables(self) -> dict[str, Variable]:
        """The declarations of the variables, with maps over mass if the scenarios' are."""
        return variables_beside(self.names)

    def see(self, arrays: Arrays) -> None:
        """Take note of one scenario's variables, their sizes and their labels."""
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
        """Fix the layout, once every scenario has been seen.

        Returns the values of the coordinates that all scenarios share, and the declarations of the
        variables that are stored for each scenario. Both are by name.
        """
        shared = {}
        for dim, labels in self._labels.items():
            order = _in_order(dim, list(labels))
            self._labels[dim] = {label: position for position, label in enumerate(order)}
            if dim in self.names:
                shared[dim], self.sizes[dim] = np.array(order, dtype=object), len(order)
        per_scenario = {}
        for name in self.names:
            variable = self._variables[name]
            if name not in COORDINATES:
                per_scenario[name] = variable
            elif name not in LABELLED and variable.dims[0] in self._varying:
                per_scenario[f"scenario_{name}"] = variable
            elif name not in LABELLED:
                shared[name] = (self._first or {})[name]
        for dim in sorted(self._varying):
            per_scenario[f"has_{dim}"] = Variable(
                Output(f"Whether the scenario has this {dim}", (dim,), None), np.bool_
            )
        return shared, per_scenario

    def place(self, arrays: Arrays, per_scenario: Mapping[str, Variable]) -> Arrays:
        """One scenario's variables at the dataset's full size, padded where it has no value.

        ``per_scenario`` is the second value that `finish` returned.
        """
        index = {
            dim: np.array([self._labels[dim][label] for label in arrays.get(dim, ())], dtype=int)
            for dim in self._varying.intersection(LABELLED)
        }
        for name, values in arrays.items():
            for dim, size in zip(self._variables[name].dims, np.shape(values), strict=True):
                index.setdefault(dim, np.arange(size))
        with_masks: Arrays = arrays | {f"has_{dim}": True for dim in index}
        placed = {}
        for name, variable in per_scenario.items():
            values = with_masks.get(name.removeprefix("scenario_"))
            if values is not None and variable.dims == (COUNT,):
                fill = np.nan if np.isnan(values[0]) else 0  # NaN where nothing is counted
                values = np.append(values, np.full(self.sizes[COUNT] - len(values), fill))
            if values is None or self._varying.intersection(variable.dims):
                padded = blank([self.sizes[dim] for dim in variable.dims], variable)
                if values is not None:
                    padded[np.ix_(*(index[dim] for dim in variable.dims))] = values
                values = padded if variable.dims else variable.fill
            placed[name] = values
        return placed


def blank(shape: list[int], variable: Variable) -> Any:
    """An array of this shape that holds only the variable's padding."""
    return np.full(shape, variable.fill, dtype=object if variable.dtype is str else variable.dtype)


def own_part(stored: Mapping[str, Any]) -> Arrays:
    """Remove the padding from one scenario's stored variables.

    Returns the arrays as the scenario's result had them, without the `has_` masks and the
    `scenario_` prefixes.
    """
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
    """A dimension's labels in the order that a dataset lists them.

    That is the declared order if there is one, sorted for stars and dates, and otherwise as given.
    """
    if declared_order := VARIABLES[dim].output.label_order:
        return sorted(labels, key=declared_order.index)
    return sorted(labels) if dim in ("star", "date") else labels
