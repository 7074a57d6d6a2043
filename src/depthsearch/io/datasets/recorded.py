"""Recover the sweep and the input files that a user's dataset was made from.

This also works after the user has selected some of the dataset's scenarios.
"""

import json
from collections.abc import Set
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr

from depthsearch.errors import InputError
from depthsearch.io.configuration import with_absolute_paths
from depthsearch.io.datasets.netcdf import contents_hash
from depthsearch.io.datasets.provenance import input_hash
from depthsearch.scenarios.files import path_from
from depthsearch.scenarios.keys import KEYS, SECTIONS
from depthsearch.scenarios.load import portable, sweep_from_plain, sweep_to_plain, written
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep


def with_unused_keys(summary: xr.Dataset, sweep: Sweep, used: Set[str]) -> xr.Dataset:
    """A summary that also records the keys outside ``used``, since a later sweep may need them."""
    unused = sweep_to_plain(sweep, KEYS.keys() - used)
    return summary.assign_attrs(unused_keys=json.dumps({name: unused[name] for name in SECTIONS}))


def recorded_sweep(dataset: xr.Dataset) -> Sweep:
    """Return the sweep of the scenarios that a dataset still holds, after any selection.

    A key that was selected with a single value is fixed at that value, and no longer swept.
    """
    if "configuration" not in dataset.attrs:
        raise InputError("scenario: this dataset does not record its configuration")
    configuration = json.loads(dataset.attrs["configuration"])
    for name, keys in json.loads(dataset.attrs.get("unused_keys", "{}")).items():
        configuration[name] = keys | configuration.get(name, {})
    whole = sweep_from_plain(_without_presets_values(configuration))
    held = {}
    axes = {}
    for axis in whole.axes:
        positions = _positions(whole, dataset, axis)
        if axis in dataset.dims:
            axes[axis] = tuple(whole.axes[axis][position] for position in positions)
        else:
            held[axis] = positions[0]
    rest = whole.holding(held)
    return replace(whole, base=rest.base, axes=axes, batch=rest.batch)


def _without_presets_values(configuration: dict[str, Any]) -> dict[str, Any]:
    """A configuration without the values that equal its preset's.

    Warnings then tell the preset's keys from the user's, as they did in the first run.
    """
    preset = Scenario(preset=configuration.get("preset"))
    for name in SECTIONS.keys() & configuration.keys():
        configuration[name] = {
            key: value
            for key, value in configuration[name].items()
            if value != json.loads(json.dumps(written(key, preset[key])))
        }
    return configuration


def _positions(whole: Sweep, dataset: xr.Dataset, axis: str) -> list[int]:
    """Return the positions of the values that a dataset still has on a swept axis.

    They are indices into that axis's list of values in the original sweep, ``whole``.
    """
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
    """The paths of a dataset's input files whose content has changed since it was made."""
    edited = []
    for name, recorded in json.loads(dataset.attrs.get("input_hashes", "{}")).items():
        with suppress(InputError):  # if one that is gone is needed, its reader says so
            if input_hash(name) != recorded:
                edited.append(name.removeprefix("./"))
    return edited


def is_whole(dataset: xr.Dataset) -> bool:
    """Whether each of a dataset's scenarios still has all its variables, at their full size."""
    swept = json.loads(dataset.attrs["configuration"]).get("sweep", {})
    names = [str(name) for name in dataset.variables if name not in swept]
    sizes = {str(dim): size for dim, size in dataset.sizes.items() if dim not in swept}
    return bool(contents_hash(names, sizes) == dataset.attrs.get("contents_hash"))


def with_inputs_found(dataset: xr.Dataset) -> xr.Dataset:
    """A dataset whose recorded paths work from the present folder, such as a notebook's.

    The paths were relative to the folder of the run. That is taken to be the present folder or one
    above the dataset's file, whichever holds most of the input files.
    """
    hashes = json.loads(dataset.attrs.get("input_hashes", "{}"))
    relative = {name: digest for name, digest in hashes.items() if name.startswith("./")}
    parents = Path(dataset.encoding.get("source", "")).parents
    folder = max([Path.cwd(), *parents], key=lambda candidate: _likeness(candidate, relative))
    if folder == Path.cwd():
        return dataset

    attrs = {
        name: json.dumps(with_absolute_paths(json.loads(dataset.attrs[name]), folder))
        for name in dataset.attrs.keys() & {"configuration", "unused_keys"}
    }
    moved = {name: portable(path_from(folder, name)) for name in relative}
    hashes = {moved.get(name, name): digest for name, digest in hashes.items()}
    return dataset.assign_attrs(attrs, input_hashes=json.dumps(hashes))


def _likeness(folder: Path, hashes: dict[str, str]) -> tuple[int, int]:
    """Count the files that a folder holds unchanged, and those that it holds at all.

    ``hashes`` gives the recorded SHA-256 of each file, by its path relative to the folder.
    """
    are_same = []
    for name, digest in hashes.items():
        with suppress(InputError):
            are_same.append(input_hash(str(folder / name)) == digest)
    return sum(are_same), len(are_same)
