"""Recover the sweep and the input files that a user's dataset was made from.

This also works after the user has selected some of the dataset's scenarios. A dataset that was
joined from several has the attributes of only the first. There a coordinate that names a key wins
over the recorded value, and a scenario that nothing accounts for is refused.
"""

import json
from collections.abc import Set
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from depthsearch.errors import InputError, joined
from depthsearch.io.configuration import with_absolute_paths
from depthsearch.io.datasets.netcdf import CHECKED_TOTALS, CHECKSUMS, checksum, contents_hash
from depthsearch.io.datasets.provenance import input_hash
from depthsearch.io.datasets.repair import repaired, scenario_dimensions
from depthsearch.io.datasets.variables import VARIABLES
from depthsearch.notes import Note, warning
from depthsearch.scenarios.files import path_from
from depthsearch.scenarios.given_functions import without_functions
from depthsearch.scenarios.keys import KEYS, SECTIONS
from depthsearch.scenarios.load import portable, sweep_from_plain, sweep_to_plain, written
from depthsearch.scenarios.made_tables import carried_copies, restore_tables
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep, settings_at

_UNNAMED = (
    "names no key, and xarray keeps only the first dataset's configuration. Use the dataset from "
    "before the join, or join along a dimension that is named for the key that differs."
)
"""The end of the error about scenarios that were joined along a dimension such as `case`."""


def with_unused_keys(summary: xr.Dataset, sweep: Sweep, used: Set[str]) -> xr.Dataset:
    """A summary that also records the keys outside ``used``, since a later sweep may need them."""
    unused = sweep_to_plain(sweep, KEYS.keys() - used)
    unused_json = json.dumps({name: unused[name] for name in SECTIONS})
    copies = carried_copies(summary.attrs["configuration"] + unused_json)
    return summary.assign_attrs(copies, unused_keys=unused_json)


def recorded_sweep(dataset: xr.Dataset) -> tuple[Sweep, list[Note]]:
    """Return the sweep of the scenarios that a dataset still holds, and warnings about it.

    A key that was selected with a single value is fixed at that value, and no longer swept.
    """
    if "configuration" not in dataset.attrs:
        raise InputError("scenario: this dataset does not record its configuration")
    configuration = json.loads(dataset.attrs["configuration"])
    for name, keys in json.loads(dataset.attrs.get("unused_keys", "{}")).items():
        configuration[name] = keys | configuration.get(name, {})
    return _sweep_in(dataset, _stored_sweep(_without_presets_values(configuration)))


def recorded_scenario(dataset: xr.Dataset) -> tuple[Scenario, list[Note]]:
    """Return the one scenario that a stage's dataset holds, and warnings about it."""
    if "configuration" not in dataset.attrs:
        raise InputError("this dataset does not record its configuration; pass its scenario too")
    sweep, notes = _sweep_in(dataset, _stored_sweep(json.loads(dataset.attrs["configuration"])))
    for axis in sweep.axes:
        raise InputError(f"this dataset holds many scenarios; choose one with .sel({axis}=...)")
    return sweep.base, notes


def _stored_sweep(configuration: dict[str, Any]) -> Sweep:
    """Return the sweep of a dataset's configuration. Running it never runs a user's code."""
    return replace(sweep_from_plain(without_functions(configuration)), search=None, budget=None)


def _sweep_in(dataset: xr.Dataset, recorded: Sweep) -> tuple[Sweep, list[Note]]:
    """Return the sweep that a dataset's coordinates make of the ``recorded`` one, and warnings."""
    # The designs' own values are coordinates too, but the designs already account for them.
    dataset = repaired(dataset)
    dataset = dataset.drop_vars(
        [
            name
            for name in recorded.design_values
            if name in dataset.coords and name not in dataset.dims
        ]
    )
    named_keys = [
        str(name)
        for name in dataset.coords
        if name in KEYS and name not in recorded.axes and name not in VARIABLES
    ]
    for dim in scenario_dimensions(dataset):
        if dim not in (*recorded.axes, *named_keys):
            raise InputError(f"scenario: this dataset was joined along '{dim}', which {_UNNAMED}")
    values = {axis: _values_on(dataset, axis, recorded) for axis in (*recorded.axes, *named_keys)}
    axes = {axis: values[axis] for axis in values if axis in dataset.dims}
    held: dict[str, Any] = {}
    for axis in values.keys() - axes.keys():
        if len(set(values[axis])) > 1:
            raise InputError(
                f"scenario: this dataset's {axis} varies along {dataset[axis].dims[0]}. Choose one "
                f"scenario with .sel({dataset[axis].dims[0]}=...)."
            )
        held |= settings_at(axis, values[axis][0])
    batch = tuple(axis for axis in recorded.batch if axis in axes)
    sweep = replace(recorded, base=recorded.base.replace(**held), axes=axes, batch=batch)
    return sweep, _check_origin(dataset, sweep, recorded, values)


def _values_on(dataset: xr.Dataset, axis: str, recorded: Sweep) -> tuple[Any, ...]:
    """Return the values of a key, or the designs, that a dataset's coordinate ``axis`` lists."""
    known = dict(zip(recorded.labels.get(axis, ()), recorded.axes.get(axis, ()), strict=True))
    if axis not in dataset.coords and len(known) == 1:
        return recorded.axes[axis]
    if axis not in dataset.coords:
        raise InputError(
            f"scenario: this dataset no longer says which {axis} it is for. Select with "
            f".sel({axis}=...), and without drop=True."
        )
    labels = dataset[axis].values.ravel().tolist()
    if not labels or (axis in recorded.design_axes and not set(labels) <= known.keys()):
        raise InputError(f"scenario: this dataset's values of {axis} are not those that were run")
    try:
        return tuple(
            known[label]
            if label in known
            else recorded.base.replace(**without_functions({axis: label}))[axis]
            for label in labels
        )
    except InputError as error:
        raise InputError(f"scenario: this dataset's coordinate {error}") from None


def _check_origin(
    dataset: xr.Dataset, sweep: Sweep, recorded: Sweep, values: dict[str, tuple[Any, ...]]
) -> list[Note]:
    """Refuse scenarios that came from another run than the recorded one, unless a key says how.

    ``sweep`` holds the dataset's scenarios, and ``values`` the values on each of its coordinates
    that are swept or name a key. Returns warnings of what has to be assumed.
    """
    checksums = str(dataset.attrs.get(CHECKSUMS, "")).split()
    totals = {name: dataset[name] for name in CHECKED_TOTALS if name in dataset}
    can_check = len(checksums) == recorded.size and "notes" in dataset and bool(totals)
    shape = [len(along) for along in recorded.axes.values()]
    positions = {
        axis: {value: position for position, value in enumerate(along)}
        for axis, along in recorded.axes.items()
    }
    overriding_keys: dict[str, None] = {}
    for index in sweep.indices():
        here = {axis: along[index.get(axis, 0)] for axis, along in values.items()}
        new_keys = [
            axis
            for axis, value in here.items()
            if (value not in positions[axis] if axis in positions else value != recorded.base[axis])
        ]
        overriding_keys |= dict.fromkeys(new_keys)
        if new_keys or not can_check:
            continue
        numbers = {
            name: total.variable.isel(index, missing_dims="ignore").values.item()
            for name, total in totals.items()
        }
        position = (
            np.ravel_multi_index([positions[axis][here[axis]] for axis in positions], shape)
            if shape
            else 0
        )
        is_masked = np.isnan(list(numbers.values())).all()
        if not is_masked and checksum(numbers) != checksums[position]:
            raise InputError(
                "scenario: this dataset's totals are not those of the run that it records. If they "
                "were edited, pass the scenario itself. If it is a slice from xr.concat, the "
                f"joined dimension {_UNNAMED}"
            )

    notes = []
    if overriding_keys:
        text = (
            f"this dataset's coordinates give {joined(overriding_keys)}. All other keys are those "
            "of the first dataset that was joined, since xarray keeps no other's."
        )
        notes.append(warning("coordinates_override_keys", text))
    elif strangers := [
        str(name)
        for name in dataset.coords
        if name not in values and name not in VARIABLES and not dataset[name].ndim
    ]:
        text = (
            f"this dataset's coordinate {joined(strangers)} names no key, and changes nothing. If "
            "datasets were joined along it, the keys are those of the first."
        )
        notes.append(warning("coordinate_names_no_key", text))
    return notes


def _without_presets_values(configuration: dict[str, Any]) -> dict[str, Any]:
    """Remove from a stored configuration each key that has the value which its preset gives.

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
    above the dataset's file, whichever holds most of the input files. Tables that the dataset
    carries are saved again.
    """
    restore_tables(dataset.attrs)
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
