"""Run one scenario, or only its target selection, and open a stored result."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from depthsearch.api.arguments import ScenarioSource, changed_scenario
from depthsearch.api.notes import known_planets_left_out, scenario_warnings, with_warnings
from depthsearch.errors import InputError
from depthsearch.io.datasets import labelled, provenance
from depthsearch.io.datasets.provenance import unchanged_inputs
from depthsearch.io.datasets.variables import flatten
from depthsearch.jobs.stages import Stage, run_in_turn
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import SELECTION, summary_of, summary_stages
from depthsearch.method.steps import TARGETS
from depthsearch.method.uncertain.values import idle_uncertainties
from depthsearch.notes import Note, warning
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario, preset_of
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.steps import unused_dates


def run_scenario(scenario: ScenarioSource = None, **keys: Any) -> xr.Dataset:
    """Select targets, map their depth of search and count the planets that they yield.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    **keys
        A ``preset``, and any configuration keys to change, each in its own unit or as an Astropy
        quantity. If ``scenario`` holds a sweep, these must choose one of its scenarios, with a
        value for each swept key and a label for each dimension of designs.

    Returns
    -------
    xarray.Dataset
        The results of every stage. ``depth`` and ``detections`` are numbers of planets in each bin
        of (``spectral_type``, ``radius`` in Earth radii, ``sma`` in AU), and ``total_detections``
        is the expected number in all. The dataset also holds the stars of `select_targets`, the
        count's distribution, and the totals of any schedule, simulated missions and programme of
        known planets. ``notes`` holds any warnings, and says how input files were read.

    Examples
    --------
    >>> result = ds.run_scenario(preset="wfirst")
    >>> round(result.total_detections.item(), 2), result.total_targets.item()
    (6.67, 50)
    """
    changed = changed_scenario(scenario, keys)
    return _run_survey(summary_stages(Sweep(changed)), changed)


def select_targets(scenario: ScenarioSource = None, **keys: Any) -> xr.Dataset:
    """Compute each star's integration time, and choose the stars to observe.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    **keys
        A ``preset``, and any configuration keys to change, each in its own unit or as an Astropy
        quantity. If ``scenario`` holds a sweep, these must choose one of its scenarios, with a
        value for each swept key and a label for each dimension of designs.

    Returns
    -------
    xarray.Dataset
        Every candidate ``star``, with its ``integration_days`` and whether it is ``selected``.
        ``limit`` is the faintest planet-to-star flux ratio detected, by ``star`` and ``separation``
        in arcseconds. Pass the dataset to `compute_depth`.

    Examples
    --------
    >>> targets = ds.select_targets(preset="wfirst")
    >>> targets.selected.sum().item()
    50
    """
    return _run_survey([SELECTION], changed_scenario(scenario, keys))


def list_targets(scenario: ScenarioSource = None, **keys: Any) -> xr.Dataset:
    """List the observed stars, with the planets that each is expected to yield.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    **keys
        A ``preset``, and any configuration keys to change, each in its own unit or as an Astropy
        quantity. If ``scenario`` holds a sweep, these must choose one of its scenarios, with a
        value for each swept key and a label for each dimension of designs.

    Returns
    -------
    xarray.Dataset
        For each observed ``star``: the number of ``target_visits``, the ``integration_days``
        without overheads, the expected number of ``target_detections``, and the other columns of
        ``targets.csv``.

    Examples
    --------
    >>> stars = ds.list_targets(preset="wfirst")
    >>> round(stars.target_detections.sum().item(), 2)
    6.67
    """
    return _run_survey(
        [SELECTION, TARGETS], changed_scenario(scenario, keys), is_last_stage_only=True
    )


def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a stored result into memory, and check that it is not damaged.

    Parameters
    ----------
    path : str or path-like
        A NetCDF file that a run wrote, or to which a dataset from depthsearch was saved.

    Returns
    -------
    xarray.Dataset
        All the file's variables, in memory.

    Raises
    ------
    InputError
        If the file is missing or damaged.

    Examples
    --------
    >>> ds.run_scenario(preset="wfirst").to_netcdf("wfirst.nc")
    >>> ds.open_dataset("wfirst.nc").total_targets.item()
    50
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected the path of a dataset; got {type(path).__name__}")
    return labelled.load(Path(path))


def _run_survey(
    stages: Sequence[Stage], scenario: Scenario, is_last_stage_only: bool = False
) -> xr.Dataset:
    """Run some stages of a survey, and return their dataset with its warnings added and issued."""
    sweep = Sweep(scenario)
    # These are not errors: the scenario may come from a sweep whose other scenarios use the keys.
    idle = [warning("uncertain_without_effect", f"{text}.") for text in idle_uncertainties(sweep)]
    dataset, warnings = run_one_scenario(stages, scenario, is_last_stage_only)
    warnings += idle
    return with_warnings(dataset, warnings + known_planets_left_out(sweep) + unused_dates(sweep))


def run_one_scenario(
    stages: Sequence[Stage], scenario: Scenario, is_last_stage_only: bool = False
) -> tuple[xr.Dataset, list[Note]]:
    """Run some stages in order, and return their dataset and the warnings about the scenario.

    The dataset holds what a summary would or, with ``is_last_stage_only``, only the last stage's
    result. The warnings are not yet issued.
    """
    sweep = Sweep(scenario)
    inputs = Inputs(scenario)
    keys = {key for stage in stages for key in stage.keys(sweep.facts)}
    with unchanged_inputs(sweep, keys):
        results = run_in_turn(stages, inputs, {})
        hashes = provenance.input_hashes(sweep, keys)
    configuration = preset_of(scenario) | sweep_to_plain(sweep)
    attrs = provenance.attributes(stages[-1].name, configuration, hashes)
    arrays = flatten(results[-1]) if is_last_stage_only else summary_of(results)
    return labelled.to_dataset(arrays, attrs), scenario_warnings(inputs)
