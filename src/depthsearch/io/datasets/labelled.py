"""Results as xarray datasets, for people, and back."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.errors import InputError, abridge
from depthsearch.io.datasets.atomic import replacing
from depthsearch.io.datasets.layout import own_part
from depthsearch.io.datasets.netcdf import check_format, naming_damage
from depthsearch.io.datasets.variables import Arrays, Kind, missing_from, rebuild, variables_beside
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Index


def to_dataset(arrays: Arrays, attrs: dict[str, Any]) -> xr.Dataset:
    variables = {}
    for name, values in arrays.items():
        variable = variables_beside(arrays)[name]
        bounds = {"bounds": f"{name}_bounds"} if f"{name}_bounds" in arrays else {}
        variables[name] = (variable.dims, np.array(values, variable.dtype), variable.attrs | bounds)
    return xr.Dataset(variables, attrs=attrs)


def to_result(dataset: xr.Dataset, kind: type[Kind], needed: str) -> Kind:
    """The result in a dataset that holds one scenario, with the variable ``needed``."""
    if needed not in checked(dataset):
        raise InputError(f"this dataset has no '{needed}'; it is not from the stage before")
    own = variables_beside(dataset.dims)[needed].dims
    if swept := [dim for dim in dataset[needed].dims if dim not in own]:
        raise InputError(f"this dataset holds many scenarios; choose one with .sel({swept[0]}=...)")
    if lost := [dim for dim in own if dim not in dataset[needed].dims]:
        raise InputError(f"this dataset has lost its dimension {lost[0]}; select with a list")
    ordered = _in_stored_order(dataset)
    arrays = own_part({str(name): v.values for name, v in ordered.variables.items()})
    if missing := missing_from(kind, arrays):
        raise InputError(f"this dataset has lost {abridge(missing)}; give all of its variables")
    return rebuild(kind, arrays)


def checked(dataset: object) -> xr.Dataset:
    """An argument that must be a dataset."""
    if not isinstance(dataset, xr.Dataset):
        hint = " open_dataset reads a file." if isinstance(dataset, str | Path) else ""
        raise InputError(f"expected an xarray Dataset; got {type(dataset).__name__}.{hint}")
    return dataset


def swept_axes(dataset: xr.Dataset) -> dict[str, list[Any]]:
    """The labels of each swept key and each dimension of designs."""
    recorded = json.loads(dataset.attrs.get("configuration", "{}")).get("sweep", {})
    dims = [str(dim) for dim in dataset.dims if dim in KEYS or dim in recorded]
    return {dim: dataset[dim].values.tolist() for dim in dims}


class InMemory:
    """A dataset, or any selection from one, as `Scenarios`."""

    def __init__(self, dataset: xr.Dataset) -> None:
        marks = {"total_detections", "depth", "star", "design_contrast", "exponent"}
        if marks.isdisjoint(checked(dataset).variables):
            raise InputError("this is not a dataset of depthsearch's results")
        self.attrs = dict(dataset.attrs)
        self.axes = swept_axes(dataset)
        self._dataset = _in_stored_order(dataset, *self.axes)
        self.names = [str(name).removeprefix("scenario_") for name in self._dataset.variables]

    def read(self, index: Index, names: Collection[str] | None = None) -> Arrays:
        place = {key: index[key] for key in self.axes}
        return own_part(
            {
                str(name): variable.isel(place, missing_dims="ignore").values
                for (name, variable), bare in zip(
                    self._dataset.variables.items(), self.names, strict=True
                )
                if names is None or bare in names or bare.startswith("has_")
            }
        )

    def whole(self, name: str) -> Any:
        return self._dataset[name].values if name in self._dataset else np.nan


def _in_stored_order(dataset: xr.Dataset, *first: str) -> xr.Dataset:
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
    with naming_damage(path):
        dataset = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    check_format(path, dataset.attrs)
    dataset = dataset.drop_encoding()  # or xarray cuts labels short when datasets are joined
    dataset.encoding["source"] = str(path.resolve())
    return dataset


def save(path: Path, dataset: xr.Dataset) -> None:
    with replacing(path) as aside:
        dataset.to_netcdf(aside, engine="netcdf4")
