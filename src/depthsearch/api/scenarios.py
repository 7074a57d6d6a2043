"""Run one scenario."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from depthsearch.api.arguments import Given, changed_scenario
from depthsearch.api.notes import known_planets_left_out, scenario_warnings, with_warnings
from depthsearch.errors import InputError
from depthsearch.io.datasets import labelled, provenance
from depthsearch.io.datasets.provenance import unchanged_inputs
from depthsearch.io.datasets.variables import flatten
from depthsearch.jobs.stages import Stage, run_in_turn
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import SELECTION, summary_of, summary_stages
from depthsearch.method.steps.targets import TARGETS
from depthsearch.notes import Note
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario, preset_of
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.steps import unused_dates


def run_scenario(scenario: Given = None, **keys: Any) -> xr.Dataset:
    """Select targets, map their depth of search and count the planets that it finds.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    **keys
        A ``preset``, and any configuration keys to change. Of a file's sweep they must choose one
        scenario, with a value for each swept key and a label for designs.

    Returns
    -------
    xarray.Dataset
        The results of every stage: the stars, ``depth``, ``detections``, ``total_detections``
        and the count's distribution, with the totals of any schedule, missions and programme.
        Its ``notes`` say what was read.

    Examples
    --------
    >>> found = ds.run_scenario(preset="wfirst")
    >>> round(found.total_detections.item(), 2), found.total_targets.item()
    (6.67, 50)
    """
    chosen = changed_scenario(scenario, keys)
    return _survey(summary_stages(Sweep(chosen)), chosen)


def select_targets(scenario: Given = None, **keys: Any) -> xr.Dataset:
    """Time the stars, and choose those to observe.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    **keys
        A ``preset``, and any configuration keys to change. Of a file's sweep they must choose one
        scenario, with a value for each swept key and a label for designs.

    Returns
    -------
    xarray.Dataset
        Every candidate star with its ``integration_days``, its ``limit``, and whether it is
        ``selected``. `compute_depth` takes it.

    Examples
    --------
    >>> targets = ds.select_targets(preset="wfirst")
    >>> targets.selected.sum().item()
    50
    """
    return _survey([SELECTION], changed_scenario(scenario, keys))


def list_targets(scenario: Given = None, **keys: Any) -> xr.Dataset:
    """List the observed stars, with what each adds to the count.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    **keys
        A ``preset``, and any configuration keys to change. Of a file's sweep they must choose one
        scenario, with a value for each swept key and a label for designs.

    Returns
    -------
    xarray.Dataset
        Over ``star``: ``target_visits``, ``integration_days``, ``target_detections`` and more.

    Examples
    --------
    >>> stars = ds.list_targets(preset="wfirst")
    >>> round(stars.target_detections.sum().item(), 2)
    6.67
    """
    return _survey([SELECTION, TARGETS], changed_scenario(scenario, keys), is_last_alone=True)


def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a stored result whole, and check it.

    Parameters
    ----------
    path : path
        A NetCDF file that a run wrote, or that was saved from one of these functions.

    Returns
    -------
    xarray.Dataset
        In memory. A damaged file raises an `InputError` that names it.

    Examples
    --------
    >>> ds.run_scenario(preset="wfirst").to_netcdf("wfirst.nc")
    >>> ds.open_dataset("wfirst.nc").total_targets.item()
    50
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected the path of a dataset; got {type(path).__name__}")
    return labelled.load(Path(path))


def _survey(stages: Sequence[Stage], scenario: Scenario, is_last_alone: bool = False) -> xr.Dataset:
    sweep = Sweep(scenario)
    dataset, warnings = run_alone(stages, scenario, is_last_alone)
    return with_warnings(dataset, warnings + known_planets_left_out(sweep) + unused_dates(sweep))


def run_alone(
    stages: Sequence[Stage], scenario: Scenario, is_last_alone: bool = False
) -> tuple[xr.Dataset, list[Note]]:
    """The results of some stages as one dataset, and the warnings about the scenario."""
    sweep = Sweep(scenario)
    inputs = Inputs(scenario)
    keys = {key for stage in stages for key in stage.keys(sweep.facts)}
    with unchanged_inputs(sweep, keys):
        results = run_in_turn(stages, inputs, {})
        hashes = provenance.input_hashes(sweep, keys)
    configuration = preset_of(scenario) | sweep_to_plain(sweep)
    attrs = provenance.attributes(stages[-1].name, configuration, hashes)
    arrays = flatten(results[-1]) if is_last_alone else summary_of(results)
    return labelled.to_dataset(arrays, attrs), scenario_warnings(inputs)
