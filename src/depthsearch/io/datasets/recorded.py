"""The sweep that a dataset stands for, after any selection from it."""

import json
from collections.abc import Set
from contextlib import suppress
from dataclasses import replace
from typing import Any

import xarray as xr

from depthsearch.errors import InputError
from depthsearch.io.datasets.netcdf import contents_hash
from depthsearch.io.datasets.provenance import input_hash
from depthsearch.scenarios.keys import KEYS, SECTIONS
from depthsearch.scenarios.load import sweep_from_plain, sweep_to_plain, written
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep


def with_unused_keys(summary: xr.Dataset, sweep: Sweep, used: Set[str]) -> xr.Dataset:
    """Its configuration has only the keys that it used, and a later sweep may use any."""
    unused = sweep_to_plain(sweep, KEYS.keys() - used)
    return summary.assign_attrs(unused_keys=json.dumps({name: unused[name] for name in SECTIONS}))


def recorded_sweep(dataset: xr.Dataset) -> Sweep:
    """A swept key that was selected with one value is no longer swept."""
    if "configuration" not in dataset.attrs:
        raise InputError("scenario: this dataset does not record its configuration")
    configuration = json.loads(dataset.attrs["configuration"])
    for name, keys in json.loads(dataset.attrs.get("unused_keys", "{}")).items():
        configuration[name] = keys | configuration.get(name, {})
    whole = sweep_from_plain(_without_presets_values(configuration))
    held = {}
    axes = {}
    for axis in whole.axes:
        places = _places(whole, dataset, axis)
        if axis in dataset.dims:
            axes[axis] = tuple(whole.axes[axis][place] for place in places)
        else:
            held[axis] = places[0]
    rest = whole.holding(held)
    return replace(whole, base=rest.base, axes=axes, batch=rest.batch)


def _without_presets_values(configuration: dict[str, Any]) -> dict[str, Any]:
    """So that warnings tell the preset's keys from its user's, as they did at first."""
    preset = Scenario(preset=configuration.get("preset"))
    for name in SECTIONS.keys() & configuration.keys():
        configuration[name] = {
            key: value
            for key, value in configuration[name].items()
            if value != json.loads(json.dumps(written(key, preset[key])))
        }
    return configuration


def _places(whole: Sweep, dataset: xr.Dataset, axis: str) -> list[int]:
    labels = whole.labels[axis]
    if axis not in dataset.coords and len(labels) == 1:
        return [0]
    if axis not in dataset.coords:
        raise InputError(
            f"scenario: this dataset no longer says which {axis} it is for. Select with "
            f".sel({axis}=...), and without drop=True."
        )
    chosen = dataset[axis].values.ravel().tolist()
    if not chosen or not set(chosen) <= set(labels):
        raise InputError(f"scenario: this dataset's values of {axis} are not those that were run")
    return [labels.index(label) for label in chosen]


def edited_files(dataset: xr.Dataset) -> list[str]:
    """Those that the dataset was made from, and that now hold something else."""
    edited = []
    for name, recorded in json.loads(dataset.attrs.get("input_hashes", "{}")).items():
        with suppress(InputError):  # if one that is gone is needed, its reader says so
            if input_hash(name) != recorded:
                edited.append(name.removeprefix("./"))
    return edited


def is_whole(dataset: xr.Dataset) -> bool:
    """Whether each of its scenarios still has all its variables, at their full size."""
    swept = json.loads(dataset.attrs["configuration"]).get("sweep", {})
    names = [str(name) for name in dataset.variables if name not in swept]
    sizes = {str(dim): size for dim, size in dataset.sizes.items() if dim not in swept}
    return bool(contents_hash(names, sizes) == dataset.attrs.get("contents_hash"))
