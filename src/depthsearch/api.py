"""Run a scenario, one stage of it or a sweep from Python.

A function for a scenario takes a :class:`Scenario` (by default the defaults), and a ``preset`` or
any configuration keys to change in it. It returns an :class:`xarray.Dataset`.
"""

import json
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from depthsearch.config.cautions import WARNING, idle_keys
from depthsearch.config.load import checked_aim, sweep_from_plain, sweep_to_plain
from depthsearch.config.scenario import Scenario, baseline, plain_value
from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError
from depthsearch.inputs.configuration import load_sweep, with_tables_read
from depthsearch.inputs.scenario import Inputs
from depthsearch.pipeline.check import check_inputs
from depthsearch.pipeline.in_process import write_sensitivity, write_summary
from depthsearch.pipeline.stages import Earlier, run_in_turn
from depthsearch.report.sensitivity import sensitivity_rows
from depthsearch.report.tables.requirements import requirement_rows
from depthsearch.report.tables.results import sweep_warnings
from depthsearch.report.yields import coverage_notes, read_yields
from depthsearch.stages.results import DepthMap, Selection, join_notes
from depthsearch.store import labelled, provenance
from depthsearch.store.known_planets import for_users
from depthsearch.store.scenarios import notes_of
from depthsearch.store.unchanged import unchanged_inputs
from depthsearch.store.variables import flatten


def run_scenario(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """Every stage in one dataset, as in ``run_scenario(preset="wfirst", snr=7)``."""
    scenario = scenario or Scenario()
    return _run(Sweep(scenario.replace(**keys)).stages, scenario, keys)


def select_targets(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """Every candidate star, its time and limit, and whether it is ``selected``."""
    return _run(("selection",), scenario or Scenario(), keys)


def compute_depth(
    targets: xr.Dataset, scenario: Scenario | None = None, /, **keys: Any
) -> xr.Dataset:
    """The ``depth`` of search of a selection, by spectral type, radius and semi-major axis.

    Without a scenario, it is the one that made ``targets``.
    """
    scenario = scenario or provenance.scenario_of(targets.attrs, targets.coords)
    earlier = {"selection": labelled.to_result(targets, Selection, "selected")}
    return _run(("depth",), scenario, keys, earlier, targets)


def convolve_occurrence(
    mapped: xr.Dataset, scenario: Scenario | None = None, /, **keys: Any
) -> xr.Dataset:
    """The ``detections`` that a depth of search gives for a population of planets.

    Without a scenario, it is the one that made ``mapped``.
    """
    scenario = scenario or provenance.scenario_of(mapped.attrs, mapped.coords)
    earlier = {"depth": labelled.to_result(mapped, DepthMap, "depth")}
    return _run(("detections",), scenario, keys, earlier, mapped)


def list_targets(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """The observed stars, each with its visits, time and expected detections."""
    return _run(("selection", "targets"), scenario or Scenario(), keys)


def known_planets(scenario: Scenario | None = None, /, **keys: Any) -> xr.Dataset:
    """Each known planet's ``chance`` on each date, with its ``best_date`` and the time it needs,
    as in ``known_planets(preset="roman", known_planets="archive.csv")``."""
    scenario = scenario or Scenario()
    if not Sweep(scenario.replace(**keys)).has_known_planets:
        raise InputError(
            "known_planets: give that key a file of planets. It needs an instrument, and not "
            "`limits`."
        )
    return for_users(_run(("known_planets",), scenario, keys))


def run_sweep(
    path: str | os.PathLike[str] | None = None,
    /,
    *,
    sweep: Mapping[str, Any] | None = None,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
    processes: int = 1,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """The dataset of ``summary.nc``, without Snakemake.

    Give a configuration file, or keys as in ``run_sweep(preset="hwo", sweep={"snr": [5, 7]})``.
    With both, the arguments replace the file's values. Exponents are left to `sensitivity`.
    """
    whole = _changed(load_sweep([path]) if path else Sweep(name="sweep"), sweep or {}, keys)
    goal, levels = checked_aim(goal, confidence)
    levels = whole.confidence if levels is None else levels
    whole = replace(whole, goal=goal or whole.goal, confidence=levels, sensitivity=())
    summary, warnings = _in_process(write_summary, whole, processes, progress)
    return _with_warnings(summary, warnings + _known_planets_left_out(whole))


def sensitivity(
    study: Scenario | str | os.PathLike[str] | None = None,
    /,
    *,
    keys: str | Sequence[str] | None = None,
    sweep: Mapping[str, Any] | None = None,
    processes: int = 1,
    progress: bool = True,
    **changes: Any,
) -> pd.DataFrame:
    """Each key's ``exponent``, d ln(count)/d ln(key), in each scenario, with the greatest first.

    Give a scenario, a file, or keys as in ``sensitivity(preset="hwo", keys=["snr", "albedo"])``.
    ``keys`` is by default the file's `sensitivity`, or else "all". The columns are those of
    ``sensitivity.csv``, and ``attrs["notes"]`` holds any warnings about them.
    """
    if study is None or isinstance(study, Scenario):
        given = Sweep(study or Scenario())
    else:
        given = load_sweep([study])
    chosen = sweep_from_plain({"sensitivity": plain_value("", keys)}).sensitivity
    whole = _changed(given, sweep or {}, changes)
    whole = replace(whole, sensitivity=chosen or given.sensitivity or "all")
    dataset, warnings = _in_process(write_sensitivity, whole, processes, progress)
    source = labelled.InMemory(dataset)
    headings, *rows = sensitivity_rows(source)
    table = pd.DataFrame(rows, columns=headings)
    table.attrs["notes"] = list(dict.fromkeys(warnings + notes_of(source)))
    return table


def requirements(
    summary: xr.Dataset,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
) -> pd.DataFrame:
    """For each numeric swept key, the ``value`` at which the goal is reached: with the chance
    ``confidence``, or without one on average.

    Both are by default the sweep's own, and ``confidence=[]`` sets its own aside. The columns are
    those of ``requirements.csv``, and ``attrs["notes"]`` holds any warnings about them.
    """
    yields = read_yields(labelled.InMemory(summary), *checked_aim(goal, confidence))
    if not yields.goal:
        raise InputError("goal: this sweep has none, so give one")
    headings, *rows = requirement_rows(yields)
    cells = [[np.nan if cell == "" else cell for cell in row] for row in rows]
    table = pd.DataFrame(cells, columns=headings)
    table.attrs["notes"] = sweep_warnings(yields) + (
        coverage_notes(yields) if yields.confidence else []
    )
    return table


def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a stored result whole. A damaged file raises an :class:`InputError` that names it."""
    return labelled.load(Path(path))


def _changed(given: Sweep, axes: Mapping[str, Any], keys: dict[str, Any]) -> Sweep:
    """A file's sweep with a function's arguments in place of its own axes and keys."""
    own = sweep_to_plain(given)["sweep"]
    kept = {name: values for name, values in own.items() if name not in keys}
    added, notes = with_tables_read({name: _plain_axis(name, each) for name, each in axes.items()})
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
    return plain_value(name, given)


def _in_process(
    write: Callable[[Sweep, Path, int, bool], None], sweep: Sweep, processes: int, progress: bool
) -> tuple[xr.Dataset, list[str]]:
    """The dataset that a function writes, and the warnings about its sweep."""
    if not isinstance(processes, int) or processes < 1:
        raise InputError(f"processes: expected a whole number from 1 up; got {processes!r}")
    warnings = [note for note in check_inputs(sweep) if note.startswith(WARNING)]
    with tempfile.TemporaryDirectory() as folder:
        write(sweep, Path(folder, "result.nc"), processes, progress)
        return labelled.load(Path(folder, "result.nc")), warnings


def _run(
    stages: tuple[str, ...],
    start: Scenario,
    changes: dict[str, Any],
    earlier: Earlier | None = None,
    source: xr.Dataset | None = None,
) -> xr.Dataset:
    scenario = start.replace(**changes)
    sweep = Sweep(scenario)
    inputs = Inputs(scenario)
    keys, hashes = sweep.keys_of(stages[-1]), {}
    if source is not None:  # it has the hashes of its own files, which may be gone by now
        keys &= {"occurrence"} if "detections" in stages else {"evolution"}
        hashes = json.loads(source.attrs.get("input_hashes", "{}"))
    with unchanged_inputs(sweep, keys):
        results = run_in_turn(stages, inputs, earlier or {})
        hashes |= provenance.input_hashes(sweep, keys)
    attrs = provenance.attributes(stages[-1], sweep_to_plain(sweep), hashes)
    shown = results[-1:] if "targets" in stages else results
    dataset = labelled.to_dataset(flatten(*shown), attrs)
    # A dataset does not say which of its values came from a preset, and so raises no warning.
    start = baseline(scenario) if source is None else start
    warnings = list(idle_keys(sweep, inputs.unused_keys(), start))
    if "known_planets" not in stages and source is None:
        warnings += _known_planets_left_out(sweep)
    if stages == ("detections",) and sweep.has_spreads:
        warnings.append(
            f"{WARNING}this count's distribution is Poisson only. The other spreads need the "
            "stars and their times, so use run_scenario."
        )
    return _with_warnings(dataset, warnings + (inputs.warnings if source is None else []))


def _known_planets_left_out(sweep: Sweep) -> list[str]:
    warning = f"{WARNING}known_planets has no effect on a survey; call known_planets() for them."
    return [warning] * sweep.has_known_planets


def _with_warnings(dataset: xr.Dataset, warnings: list[str]) -> xr.Dataset:
    """The dataset with some warnings at the head of each scenario's notes."""
    if not warnings:
        return dataset
    notes = [join_notes(*warnings, own) for own in dataset.notes.values.ravel()]
    return dataset.assign(
        notes=dataset.notes.copy(data=np.array(notes, object).reshape(dataset.notes.shape))
    )
