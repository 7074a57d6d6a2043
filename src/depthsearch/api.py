"""Run a scenario, or one stage of it, from Python.

Each function takes a :class:`Scenario` (by default the defaults) and a ``preset`` or any
configuration keys to change in it, and returns an :class:`xarray.Dataset`.
"""

import json
import os
from pathlib import Path
from typing import Any

import xarray as xr

from depthsearch import methods
from depthsearch.config.load import sweep_to_plain
from depthsearch.config.scenario import SECTION_OF, Scenario
from depthsearch.config.sweep import Sweep
from depthsearch.stages import depth
from depthsearch.stages.dependencies import stage_keys
from depthsearch.store import labelled, provenance
from depthsearch.store.variables import Record


def run_scenario(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """All three stages in one dataset, as in ``run_scenario(jitter_mas=0.8).total_detections``."""
    scenario = _resolve(scenario, keys)
    targets = methods.select_targets(scenario)
    mapped = depth.compute_depth(targets, scenario)
    record = targets | mapped | methods.convolve_occurrence(mapped, scenario)
    return _dataset(record, "detections", scenario)


def select_targets(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """Every candidate star, its time and limit, and whether it is ``selected``."""
    scenario = _resolve(scenario, keys)
    return _dataset(methods.select_targets(scenario), "selection", scenario)


def compute_depth(
    targets: xr.Dataset, scenario: Scenario | None = None, /, **keys: Any
) -> xr.Dataset:
    """The ``depth`` of search of a selection, by spectral type, radius and semi-major axis.

    Without a scenario, it is the one that made ``targets``.
    """
    scenario = _resolve(scenario or provenance.scenario_of(targets.attrs, targets.coords), keys)
    record = depth.compute_depth(labelled.to_record(targets, "selected"), scenario)
    return _dataset(record, "depth", scenario, targets)


def convolve_occurrence(
    mapped: xr.Dataset, scenario: Scenario | None = None, /, **keys: Any
) -> xr.Dataset:
    """The ``detections`` that a depth of search gives for a population of planets.

    Without a scenario, it is the one that made ``mapped``.
    """
    scenario = _resolve(scenario or provenance.scenario_of(mapped.attrs, mapped.coords), keys)
    record = methods.convolve_occurrence(labelled.to_record(mapped, "depth"), scenario)
    return _dataset(record, "detections", scenario, mapped)


def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a stored result whole. A damaged file raises an :class:`InputError` that names it."""
    return labelled.load(Path(path))


def _resolve(scenario: Scenario | None, keys: dict[str, Any]) -> Scenario:
    return (scenario or Scenario()).replace(**keys)


def _dataset(
    record: Record, stage: str, scenario: Scenario, source: xr.Dataset | None = None
) -> xr.Dataset:
    """The files behind a ``source`` dataset need not be there any more; it has their hashes."""
    sweep = Sweep(scenario)
    keys, hashes = stage_keys(stage, sweep.values), {}
    if source is not None:
        keys &= {"occurrence"} if stage == "detections" else set()
        hashes = json.loads(source.attrs.get("input_hashes", "{}"))
    hashes |= provenance.input_hashes(sweep, keys)
    settings = sweep_to_plain(sweep, SECTION_OF)
    return labelled.to_dataset(record, provenance.attributes(stage, settings, hashes))
