"""Undo the side effects of xarray's `where` and `concat` on a user's dataset.

Both give variables dimensions that they did not have, and pad them with NaN, which turns flags and
whole numbers into floats.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import COUNT, LABELLED, NUMERIC, Variable, variables_beside

_INNER_DIMENSIONS = frozenset((*LABELLED, *NUMERIC, COUNT, "bound"))
"""The dimensions that lie within one scenario's results. Any other runs over scenarios."""
_MARK_OF_ENTRY = {"star": "selected", "visit": "visit_star", "spectral_type": "targets"}
"""For each dimension whose entries a user may cut, a variable that is never NaN in a real entry."""


def scenario_dimensions(dataset: xr.Dataset) -> list[str]:
    """Return the dimensions along which a dataset holds different scenarios."""
    notes = dataset.variables.get("notes", dataset.variables.get("total_detections"))
    return [str(dim) for dim in getattr(notes, "dims", ()) if dim not in _INNER_DIMENSIONS]


def repaired(dataset: xr.Dataset) -> xr.Dataset:
    """Return a dataset whose variables have their declared dimensions and types again.

    In a dataset of one scenario, the stars and the like that are wholly NaN are dropped. Raises an
    InputError if a variable differs along a dimension that it should not have.
    """
    declared = variables_beside(dataset.dims)
    # Lists such as a schedule name their variables by CSV headings, which may be other variables'
    # names: a simulated mission's `days_used` is not the plan's.
    headings = {
        variable.output.heading
        for name, variable in declared.items()
        if variable.dims and set(variable.dims) <= set(dataset.dims) and name not in dataset
    }
    is_a_list = "total_detections" not in dataset and "selected" not in dataset
    names = set(map(str, dataset.data_vars)) - (headings if is_a_list else set())
    ours = {name: variable for name, variable in declared.items() if name in names}
    restored = {
        name: _without_broadcast(name, dataset.variables[name], extra_dims)
        for name, variable in ours.items()
        if (extra_dims := _INNER_DIMENSIONS.intersection(dataset[name].dims) - {*variable.dims})
    }
    dataset = dataset.assign(restored)
    if not scenario_dimensions(dataset):
        dataset = _without_padding(dataset)
    return dataset.assign(_with_declared_types(dataset, ours))


def _without_broadcast(name: str, values: xr.Variable, dims: frozenset[str]) -> xr.Variable:
    """Return a variable without some dimensions, along which it is the same wherever not NaN."""
    stacked = values.stack(copies=sorted(dims))
    is_known = stacked.notnull()
    if not stacked.sizes["copies"]:
        raise InputError(f"this dataset has no {min(dims)} left")
    first_known = stacked.isel(copies=is_known.argmax("copies"))
    if ((stacked != first_known) & is_known).any():
        raise InputError(
            f"this dataset's {name} differs from one {min(dims)} to another, and should be one "
            f"value. Either results of different scenarios were joined along {min(dims)}, or "
            "`where` was given a value for the rest. Cut one scenario's dataset with `sel`."
        )
    return first_known


def _without_padding(dataset: xr.Dataset) -> xr.Dataset:
    """Drop the entries of one scenario's dataset that `where` has masked or `concat` has added."""
    for dim, mark in _MARK_OF_ENTRY.items():
        if mark in dataset and dataset[mark].dims == (dim,) and dataset[mark].isnull().any():
            dataset = dataset.isel({dim: dataset[mark].notnull().values})
    # A join of different coronagraphs leaves each with the other's separations, and NaN there.
    is_timed = "integration_days" in dataset and dataset.integration_days.notnull().any()
    if (
        is_timed
        and "limit" in dataset
        and "star" in dataset.dims
        and "star_separation" not in dataset
    ):
        has_limit = dataset.limit.notnull().any("star")
        if has_limit.ndim and has_limit.any() and not has_limit.all():
            dataset = dataset.isel(separation=has_limit.values)
    return dataset


def _with_declared_types(dataset: xr.Dataset, declared: Mapping[str, Variable]) -> dict[str, Any]:
    """Return the variables whose NaN must give way to the padding that results use."""
    filled = {}
    for name, variable in declared.items():
        values = dataset.variables[name]
        if name == "count_probability":  # a count that a scenario's list lacks has no chance
            filled[name] = (
                values.fillna(0).where(values.notnull().any(COUNT))
                if COUNT in values.dims
                else values
            )
        elif variable.dtype is str and values.isnull().any():
            filled[name] = values.astype(object).fillna("")
        elif variable.dtype in (np.bool_, np.int32) and values.dtype.kind in "fO":
            filled[name] = values.fillna(0).astype(variable.dtype)
    return filled
