"""Run one stage, on the dataset of the stage before."""

import json
from collections.abc import Callable
from typing import Any

import xarray as xr

from depthsearch.api.arguments import Given, scenario_given
from depthsearch.api.notes import with_warnings
from depthsearch.config.results import Result
from depthsearch.io.datasets import labelled, provenance
from depthsearch.io.datasets.provenance import unchanged_inputs
from depthsearch.io.datasets.recorded import with_inputs_found
from depthsearch.io.datasets.variables import flatten
from depthsearch.jobs.settings import hashes_now
from depthsearch.method.results import DepthMap, Selection
from depthsearch.revisions.resume import Resumption
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario, is_from_user
from depthsearch.scenarios.sweep import Sweep


def compute_depth(targets: xr.Dataset, scenario: Given = None, **keys: Any) -> xr.Dataset:
    """Map the depth of search of some targets, which keep their times and limits.

    Parameters
    ----------
    targets : xarray.Dataset
        From `select_targets`. It may be cut to some of its stars, or have some unselected.
    scenario : Scenario or path, optional
        By default the one that ``targets`` records.
    **keys
        Configuration keys to change, such as those of the planets and the grid. One that only
        selection uses keeps its earlier value, with a warning.

    Returns
    -------
    xarray.Dataset
        The ``depth`` by spectral type, size and semi-major axis, and the targets' totals.
        `convolve_occurrence` takes it.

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
    return _resumed("depth", targets, resumption, "evolution", lambda: resumption.depth(selection))


def convolve_occurrence(mapped: xr.Dataset, scenario: Given = None, **keys: Any) -> xr.Dataset:
    """Count the planets that a depth of search finds in a population.

    Parameters
    ----------
    mapped : xarray.Dataset
        From `compute_depth`, or from `run_scenario`. The second still holds the targets, and so
        lets the map and the spectra be worked out again for other planets.
    scenario : Scenario or path, optional
        By default the one that ``mapped`` records.
    **keys
        Configuration keys to change, such as ``occurrence``. One that cannot take effect keeps its
        earlier value, and a number that cannot be worked out again is NaN. Both give a warning.

    Returns
    -------
    xarray.Dataset
        The ``detections`` in each bin, their totals, and a distribution that is Poisson only.

    Examples
    --------
    >>> mapped = ds.compute_depth(ds.select_targets(preset="wfirst"))
    >>> found = ds.convolve_occurrence(mapped, occurrence="sag13")
    >>> round(found.total_detections.item(), 1)
    17.0
    """
    depth_map = labelled.to_result(mapped, DepthMap, "depth")
    selection = None
    if "selected" in mapped and mapped.star_type.isin(mapped.spectral_type.values).all():
        selection = labelled.to_result(mapped, Selection, "selected")
    mapped = with_inputs_found(mapped)
    resumption = _resumption(mapped, scenario, keys)
    return _resumed(
        "detections",
        mapped,
        resumption,
        "occurrence",
        lambda: resumption.detections(depth_map, selection),
    )


def _resumption(source: xr.Dataset, given: Given, keys: dict[str, Any]) -> Resumption:
    if given is None:
        before = start = provenance.scenario_of(source.attrs, source.coords)
    else:
        start, keys = scenario_given(given, keys)
        before = _as_recorded(start, source)
    return Resumption(before, start.replace(**keys), _hashes_of(source))


def _as_recorded(scenario: Scenario, source: xr.Dataset) -> Scenario:
    """A job's dataset records only the keys that it used, and an edited one may record none."""
    if "configuration" not in source.attrs:
        return scenario
    recorded = provenance.scenario_of(source.attrs, source.coords)
    return scenario.replace(**{key: recorded[key] for key in KEYS if is_from_user(recorded, key)})


def _hashes_of(source: xr.Dataset) -> dict[str, str]:
    return dict(json.loads(source.attrs.get("input_hashes", "{}")))


def _resumed(
    stage: str,
    source: xr.Dataset,
    resumption: Resumption,
    file_key: str,
    work: Callable[[], Result],
) -> xr.Dataset:
    """``file_key`` names the file that the stage reads. The source's own may be gone by now."""
    wanted = Sweep(resumption.scenario)
    with unchanged_inputs(wanted, wanted.keys_of(stage) & {file_key, *resumption.changed}):
        result = work()
        sweep = Sweep(resumption.scenario)
        read = sweep.keys_of(stage) & {file_key, *resumption.changed}
        replaced = hashes_now(resumption.before, resumption.changed)
        hashes = {name: each for name, each in _hashes_of(source).items() if name not in replaced}
        hashes |= provenance.input_hashes(sweep, read)
    attrs = provenance.attributes(stage, sweep_to_plain(sweep), hashes)
    return with_warnings(labelled.to_dataset(flatten(result), attrs), resumption.warnings)
