"""Run one stage of the method on the dataset of the stage before, which may have been edited."""

import json
from collections.abc import Callable
from typing import Any

import xarray as xr

from depthsearch.api.arguments import ScenarioSource, scenario_from
from depthsearch.api.notes import with_warnings
from depthsearch.config.results import Result
from depthsearch.errors import InputError
from depthsearch.io.datasets import labelled, provenance
from depthsearch.io.datasets.provenance import unchanged_inputs
from depthsearch.io.datasets.recorded import recorded_scenario, with_inputs_found
from depthsearch.io.datasets.repair import repaired
from depthsearch.io.datasets.variables import flatten
from depthsearch.jobs.settings import hashes_now
from depthsearch.method.results import DepthMap, Selection
from depthsearch.own_physics.tabulate import with_shared_tables
from depthsearch.revisions.resume import Resumption
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario, is_from_user
from depthsearch.scenarios.sweep import Sweep


def compute_depth(targets: xr.Dataset, scenario: ScenarioSource = None, **keys: Any) -> xr.Dataset:
    """Map the depth of search of targets that are already selected.

    The targets keep their integration times and their detection limits.

    Parameters
    ----------
    targets : xarray.Dataset
        The result of `select_targets`. You may drop stars from it, or set ``selected`` to false.
    scenario : Scenario or path, optional
        A `Scenario` or a configuration file. By default, the scenario that ``targets`` records.
    **keys
        Configuration keys to change, such as those of the planets and the grid. A key that
        only target selection uses keeps its earlier value, with a warning.

    Returns
    -------
    xarray.Dataset
        The ``depth`` in each bin of (``spectral_type``, ``radius`` in Earth radii, ``sma`` in AU):
        the number of planets detected if every target had one in that bin. For young stars, mass
        takes the place of radius. The dataset also holds the targets' totals. Pass it to
        `convolve_occurrence`.

    Examples
    --------
    >>> targets = ds.select_targets(preset="wfirst")
    >>> near = targets.sel(star=targets.distance < 6)
    >>> ds.compute_depth(near, eccentricity="beta").total_targets.item()
    3
    """
    selection = labelled.to_result(targets, Selection, "selected")
    targets = with_inputs_found(targets)
    resumption = _resumption(targets, scenario, keys)
    return _run_stage(
        "depth", targets, resumption, "evolution", lambda: resumption.depth(selection)
    )


def convolve_occurrence(
    mapped: xr.Dataset, scenario: ScenarioSource = None, **keys: Any
) -> xr.Dataset:
    """Multiply a depth of search by occurrence rates, to give the expected detections.

    Parameters
    ----------
    mapped : xarray.Dataset
        The result of `compute_depth` or of `run_scenario`. That of `run_scenario` still holds the
        targets, so its depth and its spectra can be computed again for other planets.
    scenario : Scenario or path, optional
        A `Scenario` or a configuration file. By default, the scenario that ``mapped`` records.
    **keys
        Configuration keys to change, such as ``occurrence``. A key that cannot take effect keeps
        its earlier value, and a result that cannot be computed again is NaN. Both give a warning.

    Returns
    -------
    xarray.Dataset
        The expected number of ``detections`` in each bin of the depth's grid, their sum
        ``total_detections``, and the count's distribution, which has Poisson noise only.

    Examples
    --------
    >>> mapped = ds.compute_depth(ds.select_targets(preset="wfirst"))
    >>> result = ds.convolve_occurrence(mapped, occurrence="sag13")
    >>> round(result.total_detections.item(), 1)
    17.0
    """
    depth_map = labelled.to_result(mapped, DepthMap, "depth")
    mapped = repaired(mapped)
    selection = None
    # The targets can be used only if none belongs to a spectral type that was cut from the map.
    if "selected" in mapped and mapped.star_type.isin(mapped.spectral_type.values).all():
        selection = labelled.to_result(mapped, Selection, "selected")
    mapped = with_inputs_found(mapped)
    resumption = _resumption(mapped, scenario, keys)
    return _run_stage(
        "detections",
        mapped,
        resumption,
        "occurrence",
        lambda: resumption.detections(depth_map, selection),
    )


def _resumption(source: xr.Dataset, given: ScenarioSource, keys: dict[str, Any]) -> Resumption:
    """Pair the scenario that made the dataset ``source`` with the one that the user now wants.

    The wanted scenario is ``given``, or else the recorded one, with ``keys`` changed.
    """
    if given is None:
        start, notes = recorded_scenario(source)
        before = start
    else:
        start, keys = scenario_from(given, keys)
        before, notes = _with_recorded_keys(start, source), []
    (wanted,) = with_shared_tables(start.replace(**keys))
    resumption = Resumption(before, wanted, _recorded_hashes(source))
    resumption.warnings += notes
    return resumption


def _with_recorded_keys(scenario: Scenario, source: xr.Dataset) -> Scenario:
    """Return the best guess at the scenario that made ``source``: ``scenario``, with recorded keys.

    A job's dataset records only the keys that the job used, and an edited or joined dataset may
    record none that is its own.
    """
    try:
        recorded, _ = recorded_scenario(source)
    except InputError:
        return scenario
    return scenario.replace(**{key: recorded[key] for key in KEYS if is_from_user(recorded, key)})


def _recorded_hashes(source: xr.Dataset) -> dict[str, str]:
    """Return the hashes of a dataset's input files, by their names, as the dataset records them."""
    return dict(json.loads(source.attrs.get("input_hashes", "{}")))


def _run_stage(
    stage: str,
    source: xr.Dataset,
    resumption: Resumption,
    file_key: str,
    work: Callable[[], Result],
) -> xr.Dataset:
    """Call ``work``, and return its result as the dataset of ``stage``, with warnings issued.

    ``source`` is the earlier stage's dataset. ``resumption`` holds the scenario that made it and
    the scenario now wanted, and collects the warnings while ``work`` runs.

    ``file_key`` is the key that names the file which the stage reads. Only that file and those of
    changed keys are hashed again, because the other inputs of ``source`` may no longer exist.
    """
    wanted = Sweep(resumption.scenario)
    with unchanged_inputs(wanted, wanted.keys_of(stage) & {file_key, *resumption.changed}):
        result = work()
        # The work has put back any key that could not take effect, so read the scenario again.
        sweep = Sweep(resumption.scenario)
        keys_read = sweep.keys_of(stage) & {file_key, *resumption.changed}
        replaced = hashes_now(resumption.before, resumption.changed)
        hashes = {
            name: digest
            for name, digest in _recorded_hashes(source).items()
            if name not in replaced
        }
        hashes |= provenance.input_hashes(sweep, keys_read)
    attrs = provenance.attributes(stage, sweep_to_plain(sweep), hashes)
    return with_warnings(labelled.to_dataset(flatten(result), attrs), resumption.warnings)
