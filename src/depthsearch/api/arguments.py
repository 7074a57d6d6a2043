"""What the functions take as a scenario or a sweep."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from depthsearch.api.notes import issue
from depthsearch.errors import InputError, abridge
from depthsearch.io.configuration import load_sweep, read_design_tables
from depthsearch.io.datasets import labelled
from depthsearch.io.datasets.recorded import edited_files, recorded_sweep, with_inputs_found
from depthsearch.notes import warning
from depthsearch.scenarios.given_tables import is_table, saved
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario, plain_value
from depthsearch.scenarios.sweep import Sweep

Given = Scenario | xr.Dataset | str | os.PathLike[str] | None
"""A scenario, a dataset that records some, the path of either, or None for the defaults."""


def dataset_given(given: Given) -> xr.Dataset | None:
    """None if it is no dataset, nor the path of one."""
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() in (".nc", ".nc4"):
        given = labelled.load(Path(given))
    return with_inputs_found(given) if isinstance(given, xr.Dataset) else None


def sweep_given(given: Given) -> Sweep:
    if given is None or isinstance(given, Scenario):
        return Sweep(given or Scenario(), name="sweep")
    if (dataset := dataset_given(given)) is not None:
        sweep = recorded_sweep(dataset)
        if edited := edited_files(dataset):
            issue(
                [
                    warning(
                        "inputs_edited", f"{abridge(edited)}: changed since this dataset was made."
                    )
                ]
            )
        return sweep
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            "scenario: expected a Scenario or the path of a configuration file, or a summary; got "
            f"{type(given).__name__}"
        )
    return load_sweep([given])


def scenario_given(given: Given, keys: dict[str, Any]) -> tuple[Scenario, dict[str, Any]]:
    """The one scenario that is meant, and the keys that are still to be changed in it.

    ``keys`` must settle a file's sweep: with one of each axis's labels, or any value of a key.
    """
    sweep = sweep_given(given)
    keys = dict(keys)
    source = "this dataset" if isinstance(given, xr.Dataset) else given
    index = {}
    for axis, labels in sweep.labels.items():
        if axis not in keys:
            if len(labels) > 1:
                raise InputError(
                    f"{source}: it sweeps {axis}, and this function takes one scenario. Give each "
                    f"swept key a value, as in {axis}={labels[0]!r}, or call run_sweep."
                )
        elif axis in KEYS:
            keys[axis] = _value_meant(keys[axis], sweep, axis)
        else:
            label = str(keys.pop(axis))
            if label not in labels:
                raise InputError(f"{axis}: {source} has no '{label}', but {abridge(labels)}")
            index[axis] = labels.index(label)
    return sweep.scenario(index), keys


def _value_meant(given: Any, sweep: Sweep, key: str) -> Any:
    """A swept value's label stands for it, unless a file has that name."""
    labels = sweep.labels[key]
    is_label = isinstance(given, str) and given in labels and not os.path.isfile(given)  # noqa: PTH113
    return sweep.axes[key][labels.index(given)] if is_label else given


def changed_sweep(given: Sweep, axes: Mapping[str, Any] | None, keys: dict[str, Any]) -> Sweep:
    """A file's sweep with a function's arguments in place of its own axes and keys."""
    axes = {} if axes is None else axes
    if not (isinstance(axes, Mapping) and all(isinstance(name, str) for name in axes)):
        raise InputError("sweep: expected a mapping of keys to values, as in {'snr': [5, 7]}")
    own = sweep_to_plain(given)["sweep"]
    kept = {name: values for name, values in own.items() if name not in keys}
    added, notes = read_design_tables(
        {name: _plain_axis(name, each) for name, each in axes.items()}
    )
    batch = tuple(name for name in given.batch if name in kept | added)
    whole = Sweep.checked(given.base.replace(**keys), kept | added, batch, given.name)
    return replace(
        given, base=whole.base, axes=whole.axes, batch=batch, notes=(*given.notes, *notes)
    )


def _plain_axis(name: str, given: Any) -> Any:
    if isinstance(given, pd.DataFrame):  # of designs, which its index labels
        if not given.index.is_unique:
            raise InputError(f"sweep.{name}: a label is repeated")
        given = {label: row.dropna().to_dict() for label, row in given.iterrows()}
    elif is_table(given) and name not in KEYS:  # of designs, whose first column labels them
        given = saved("designs", given)
    return plain_value(name, given)


def changed_scenario(given: Given, keys: dict[str, Any]) -> Scenario:
    scenario, changes = scenario_given(given, keys)
    return scenario.replace(**changes)
