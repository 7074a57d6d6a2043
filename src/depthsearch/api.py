"""Run a scenario, or one stage of it, from Python.

Each function takes a :class:`Scenario` (by default the defaults), and a ``preset`` or any
configuration keys to change in it. It returns an :class:`xarray.Dataset`.
"""

import json
import os
from pathlib import Path
from typing import Any

import xarray as xr

from depthsearch.config.dependencies import stage_keys
from depthsearch.config.load import sweep_to_plain
from depthsearch.config.scenario import Scenario
from depthsearch.config.sweep import Sweep
from depthsearch.pipeline.stages import CHAIN, run_stages
from depthsearch.stages.results import DepthMap, Selection
from depthsearch.store import labelled, provenance
from depthsearch.store.variables import flatten


def run_scenario(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """All three stages in one dataset, as in ``run_scenario(preset="wfirst", snr=7)``."""
    return _run(CHAIN, (scenario or Scenario()).replace(**keys))


def select_targets(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """Every candidate star, its time and limit, and whether it is ``selected``."""
    return _run(("selection",), (scenario or Scenario()).replace(**keys))


def compute_depth(
    targets: xr.Dataset, scenario: Scenario | None = None, /, **keys: Any
) -> xr.Dataset:
    """The ``depth`` of search of a selection, by spectral type, radius and semi-major axis.

    Without a scenario, it is the one that made ``targets``.
    """
    scenario = scenario or provenance.scenario_of(targets.attrs, targets.coords)
    earlier = labelled.to_result(targets, Selection, "selected")
    return _run(("depth",), scenario.replace(**keys), earlier, targets)


def convolve_occurrence(
    mapped: xr.Dataset, scenario: Scenario | None = None, /, **keys: Any
) -> xr.Dataset:
    """The ``detections`` that a depth of search gives for a population of planets.

    Without a scenario, it is the one that made ``mapped``.
    """
    scenario = scenario or provenance.scenario_of(mapped.attrs, mapped.coords)
    earlier = labelled.to_result(mapped, DepthMap, "depth")
    return _run(("detections",), scenario.replace(**keys), earlier, mapped)


def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a stored result whole. A damaged file raises an :class:`InputError` that names it."""
    return labelled.load(Path(path))


def _run(
    stages: tuple[str, ...],
    scenario: Scenario,
    earlier: Selection | DepthMap | None = None,
    source: xr.Dataset | None = None,
) -> xr.Dataset:
    sweep = Sweep(scenario)
    ((_, results),) = run_stages(stages, sweep, lambda _: earlier)
    keys, hashes = stage_keys(stages[-1], sweep.values), {}
    if source is not None:  # it has the hashes of its own files, which may be gone by now
        keys &= {"occurrence"} if "detections" in stages else set()
        hashes = json.loads(source.attrs.get("input_hashes", "{}"))
    hashes |= provenance.input_hashes(sweep, keys)
    attrs = provenance.attributes(stages[-1], sweep_to_plain(sweep), hashes)
    return labelled.to_dataset(flatten(*results), attrs)
