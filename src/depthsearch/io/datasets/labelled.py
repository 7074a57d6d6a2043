"""Results as xarray datasets for users, and such datasets back as results."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.errors import InputError, abridge
from depthsearch.io.datasets.atomic import replacing
from depthsearch.io.datasets.layout import own_part
from depthsearch.io.datasets.netcdf import CHECKSUMS, check_format, checksum, naming_damage
from depthsearch.io.datasets.repair import repaired, scenario_dimensions
from depthsearch.io.datasets.variables import (
    VARIABLES,
    Arrays,
    Kind,
    as_times,
    missing_from,
    rebuild,
    variables_beside,
)
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Index


def to_dataset(arrays: Arrays, attrs: dict[str, Any]) -> xr.Dataset:
    """One scenario's arrays as a dataset, with each variable's dimensions, unit and description."""
    variables = {}
    for name, values in arrays.items():
        variable = variables_beside(arrays)[name]
        bounds = {"bounds": f"{name}_bounds"} if f"{name}_bounds" in arrays else {}
        variables[name] = (variable.dims, np.array(values, variable.dtype), variable.attrs | bounds)
    return xr.Dataset(variables, attrs=attrs | {CHECKSUMS: checksum(arrays)})


def to_result(dataset: xr.Dataset, kind: type[Kind], needed: str) -> Kind:
    """Read a result of the class ``kind`` from a user's dataset of one scenario.

    ``needed`` names a variable that shows the dataset to be from the right stage. Raises an
    InputError if it is not, if it holds many scenarios, or if it has lost variables.
    """
    if needed not in checked(dataset):
        raise InputError(f"this dataset has no '{needed}'; it is not from the stage before")
    dataset = repaired(dataset)
    expected_dims = variables_beside(dataset.dims)[needed].dims
    if swept := [dim for dim in dataset[needed].dims if dim not in expected_dims]:
        raise InputError(f"this dataset holds many scenarios; choose one with .sel({swept[0]}=...)")
    if lost := [dim for dim in expected_dims if dim not in dataset[needed].dims]:
        raise InputError(f"this dataset has lost its dimension {lost[0]}; select with a list")
    if dataset[needed].isnull().any():
        raise InputError(
            f"this dataset's {needed} has NaN, as after `where` or a join of different grids. A "
            "map must be whole; count a part of it with `regions`."
        )
    ordered = _in_stored_order(dataset)
    arrays = own_part({str(name): variable.values for name, variable in ordered.variables.items()})
    if missing := missing_from(kind, arrays):
        raise InputError(f"this dataset has lost {abridge(missing)}; give all of its variables")
    return rebuild(kind, arrays)


def checked(dataset: object) -> xr.Dataset:
    """Return a user's argument if it is an xarray dataset, and otherwise raise an InputError."""
    if not isinstance(dataset, xr.Dataset):
        hint = " open_dataset reads a file." if isinstance(dataset, str | Path) else ""
        raise InputError(f"expected an xarray Dataset; got {type(dataset).__name__}.{hint}")
    return dataset


def swept_axes(dataset: xr.Dataset) -> dict[str, list[Any]]:
    """The labels of each of a dataset's swept keys, designs and joined dimensions."""
    recorded = json.loads(dataset.attrs.get("configuration", "{}")).get("sweep", {})
    joined = scenario_dimensions(dataset)
    dims = [str(dim) for dim in dataset.dims if dim in KEYS or dim in recorded or dim in joined]
    return {dim: dataset[dim].values.tolist() for dim in dims}


class InMemory:
    """An xarray dataset, or any selection from one, with the interface of `Scenarios`."""

    def __init__(self, dataset: xr.Dataset) -> None:
        """Wrap a dataset. Raises an InputError if it does not hold depthsearch's results."""
        marks = {"total_detections", "depth", "star", "design_contrast", "exponent"}
        if marks.isdisjoint(checked(dataset).variables):
            raise InputError("this is not a dataset of depthsearch's results")
        dataset = repaired(dataset)
        self.attrs = dict(dataset.attrs)
        self.axes = swept_axes(dataset)
        self._dataset = _in_stored_order(dataset, *self.axes)
        self.names = [str(name).removeprefix("scenario_") for name in self._dataset.variables]

    def read(self, index: Index, names: Collection[str] | None = None) -> Arrays:
        """The variables of the scenario ``index`` without their padding, by default all of them."""
        selection = {key: index[key] for key in self.axes}
        return own_part(
            {
                str(name): variable.isel(selection, missing_dims="ignore").values
                for (name, variable), bare in zip(
                    self._dataset.variables.items(), self.names, strict=True
                )
                if names is None or bare in names or bare.startswith("has_")
            }
        )

    def whole(self, name: str) -> Any:
        """A variable's values over all the swept keys; NaN if the dataset has no such variable."""
        return self._dataset[name].values if name in self._dataset else np.nan


def _in_stored_order(dataset: xr.Dataset, *first: str) -> xr.Dataset:
    """Return a dataset with its dimensions in the order in which results are stored.

    The dimensions named in ``first`` lead. This undoes any transposing by the user.
    """
    dims = (
        *first,
        "region",
        "spectrum_step",
        "spectral_type",
        "star",
        "visit",
        "image",
        "north",
        "west",
        "radius",
        "mass",
        "sma",
    )
    return dataset.transpose(*dims, ..., missing_dims="ignore")


def load(path: Path) -> xr.Dataset:
    """Read a stored dataset into memory.

    Raises an InputError if the file is missing, damaged or of a later format.
    """
    with naming_damage(path):
        dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    check_format(path, dataset.attrs)
    dataset = dataset.drop_encoding()  # or xarray cuts labels short when datasets are joined
    dataset.encoding["source"] = str(path.resolve())
    return dataset


def save(path: Path, dataset: xr.Dataset) -> None:
    """Write a dataset to a NetCDF file, whole or not at all."""
    with replacing(path) as partial:
        dataset.to_netcdf(partial, engine="netcdf4")


def with_plain_names(stored: xr.Dataset, names: Mapping[str, str]) -> xr.Dataset:
    """Return a stored dataset as users get it, with plain names and with times as UTC dates.

    ``names`` maps each stored name to the name that users see.

    A stored name has one meaning in all datasets, so the store has `piece_star` where a user wants
    `star`.
    """
    shown = stored.copy()
    for name in map(str, stored.data_vars):
        if name in VARIABLES and VARIABLES[name].output.is_time:
            attrs = {"long_name": f"{VARIABLES[name].plain_description} (UTC)"}
            shown[name] = (stored[name].dims, as_times(stored[name].values).astype("M8[ns]"), attrs)
    renamed = {
        prefix + old: prefix + new
        for old, new in names.items()
        for prefix in ("", "has_", "scenario_")
        if prefix + old in stored.variables or prefix + old in stored.dims
    }
    return shown.rename(renamed)
