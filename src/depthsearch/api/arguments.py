"""Turn the arguments of the public functions into a scenario or a sweep."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from depthsearch.api.notes import issue_warnings
from depthsearch.errors import InputError, abridge
from depthsearch.io.configuration import load_sweep, read_design_tables
from depthsearch.io.datasets import labelled
from depthsearch.io.datasets.recorded import edited_files, recorded_sweep, with_inputs_found
from depthsearch.io.designs import designs_in_frame
from depthsearch.notes import Note, warning
from depthsearch.own_physics.tabulate import with_functions_tabulated, with_shared_tables
from depthsearch.scenarios.designs import is_designs
from depthsearch.scenarios.given_functions import with_labels
from depthsearch.scenarios.given_tables import is_table, saved
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario, plain_value
from depthsearch.scenarios.sweep import Sweep

ScenarioSource = Scenario | xr.Dataset | str | os.PathLike[str] | None
"""A scenario, a dataset that records scenarios, the path of such a dataset or of a configuration
file, or None for the defaults."""


def dataset_from(given: ScenarioSource) -> xr.Dataset | None:
    """Return the dataset that an argument is or names, or None if it is anything else."""
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() in (".nc", ".nc4"):
        given = labelled.load(Path(given))
    return with_inputs_found(given) if isinstance(given, xr.Dataset) else None


def sweep_from(given: ScenarioSource, *, with_search: bool = False) -> Sweep:
    """Return the sweep that a ``scenario`` argument stands for. A `Scenario` is a sweep of one.

    For a dataset, a warning is issued if its input files have changed since it was made. A file's
    `search` and `budget` are kept only ``with_search``.
    """
    if given is None or isinstance(given, Scenario):
        return Sweep(given or Scenario(), name="sweep")
    if (dataset := dataset_from(given)) is not None:
        sweep, notes = recorded_sweep(dataset)
        issue_warnings(notes)
        if edited := edited_files(dataset):
            text = f"{abridge(edited)}: changed since this dataset was made."
            issue_warnings([warning("inputs_edited", text)])
        return sweep
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            "scenario: expected a Scenario or the path of a configuration file, or a summary; got "
            f"{type(given).__name__}"
        )
    sweep = load_sweep([given])
    return sweep if with_search else replace(sweep, search=None, budget=None)


def scenario_from(given: ScenarioSource, keys: dict[str, Any]) -> tuple[Scenario, dict[str, Any]]:
    """Return the one scenario that the arguments choose, and the keys still to be changed in it.

    If ``given`` holds a sweep, ``keys`` must settle each axis that has several values: a swept key
    with any value, and a dimension of designs with one of its labels.
    """
    sweep = sweep_from(given)
    keys = dict(keys)
    source = "this dataset" if isinstance(given, xr.Dataset) else given
    index = {}
    for axis, labels in sweep.labels.items():
        # Designs may have the name of a key. The keyword then means a design, if it has its label.
        sets_the_key = (
            axis in KEYS and axis in sweep.design_axes and str(keys.get(axis)) not in labels
        )
        if axis not in keys or sets_the_key:
            if len(labels) > 1:
                raise InputError(
                    f"{source}: it sweeps {axis}, and this function takes one scenario. Give each "
                    f"swept key a value, as in {axis}={labels[0]!r}, or call run_sweep."
                )
        elif axis in sweep.swept_keys:  # a swept key, which may be given any value
            keys[axis] = _value_meant(keys[axis], sweep, axis)
        else:  # a dimension of designs, which must be given one of its labels
            label = str(keys.pop(axis))
            if label not in labels:
                raise InputError(f"{axis}: {source} has no '{label}', but {abridge(labels)}")
            index[axis] = labels.index(label)
    return sweep.scenario(index), keys


def _value_meant(given: Any, sweep: Sweep, key: str) -> Any:
    """Return the swept value of ``key`` whose label is ``given``, or else ``given`` itself.

    If a file has the same name as a label, the file is meant.
    """
    labels = sweep.labels[key]
    is_label = isinstance(given, str) and given in labels and not os.path.isfile(given)  # noqa: PTH113
    return sweep.axes[key][labels.index(given)] if is_label else given


def changed_sweep(given: Sweep, axes: Mapping[str, Any] | None, keys: dict[str, Any]) -> Sweep:
    """Return a sweep with a function's ``axes`` added and its ``keys`` changed.

    A key in ``keys`` is no longer swept, and an axis in ``axes`` replaces one of the same name.
    Users' functions are replaced by their tables.
    """
    axes = {} if axes is None else axes
    if not (isinstance(axes, Mapping) and all(isinstance(name, str) for name in axes)):
        raise InputError("sweep: expected a mapping of keys to values, as in {'snr': [5, 7]}")
    existing = sweep_to_plain(given)["sweep"]
    kept = {
        name: values
        for name, values in existing.items()
        if name not in keys or (name in given.design_axes and name in KEYS)
    }
    plain_axes = {}
    notes: list[Note] = []
    for name, given_values in axes.items():
        values = with_labels(name, given_values)
        if isinstance(values, pd.DataFrame):
            values, frame_notes = designs_in_frame(name, values)
            notes += frame_notes
        elif is_table(values):  # an Astropy table of designs, with labels in its first column
            values = saved("designs", values)
        plain_axes[name] = plain_value("" if is_designs(values) else name, values)
    added, table_notes = read_design_tables(plain_axes)
    notes += table_notes
    batch = tuple(name for name in given.batch if name in kept | added)
    checked = Sweep.checked(given.base.replace(**keys), kept | added, batch, given.name)
    all_notes = (*given.notes, *notes)
    return with_functions_tabulated(
        replace(given, base=checked.base, axes=checked.axes, batch=batch, notes=all_notes)
    )


def described_scenario(given: ScenarioSource, keys: dict[str, Any]) -> Scenario:
    """Return the one scenario that a function's ``scenario`` argument and keywords describe."""
    scenario, changes = scenario_from(given, keys)
    return scenario.replace(**changes)


def changed_scenario(given: ScenarioSource, keys: dict[str, Any]) -> Scenario:
    """Return the `described_scenario`, ready to run: with users' functions replaced by tables."""
    (scenario,) = with_shared_tables(described_scenario(given, keys))
    return scenario
