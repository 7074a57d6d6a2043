"""Run a sweep without Snakemake, and find its requirements and its sensitivity to each key."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from depthsearch.api.arguments import ScenarioSource, changed_sweep, dataset_from, sweep_from
from depthsearch.api.notes import (
    issue_warnings,
    known_planets_left_out,
    table_with_notes,
    with_warnings,
)
from depthsearch.api.scenarios import run_one_scenario
from depthsearch.engine.check import check_inputs
from depthsearch.engine.in_process import Runner, write_results
from depthsearch.errors import InputError, abridge
from depthsearch.io.datasets import labelled
from depthsearch.io.datasets.labelled import InMemory
from depthsearch.io.datasets.netcdf import AlongAxes
from depthsearch.io.datasets.provenance import fingerprint, input_files, input_path
from depthsearch.io.datasets.recorded import (
    edited_files,
    is_whole,
    recorded_sweep,
    with_unused_keys,
)
from depthsearch.io.datasets.scenarios import notes_of
from depthsearch.io.datasets.variables import Arrays, flatten, notes_in
from depthsearch.jobs.catalogue import all_products
from depthsearch.jobs.code import code_attributes
from depthsearch.jobs.product import JobGraph
from depthsearch.jobs.settings import Settings
from depthsearch.jobs.stages import Earlier
from depthsearch.known_planets.dataset import for_users
from depthsearch.known_planets.steps import CHANCES, has_known_planets, known_planet_settings
from depthsearch.method.reporting.yields import coverage_notes, read_yields
from depthsearch.method.stages import (
    chain_of,
    summary_keys,
    summary_of,
    summary_stages,
    with_chance,
)
from depthsearch.method.steps import summary_settings
from depthsearch.notes import Note, stored_form, warning, warnings_among
from depthsearch.scenarios.load import checked_aim, sweep_from_plain, written
from depthsearch.scenarios.scenario import Scenario, plain_value
from depthsearch.scenarios.sweep import Index, Sweep
from depthsearch.summary.tables.results import sweep_warnings
from depthsearch.trades.sensitivity import chosen_keys, find_exponents, gather_exponents
from depthsearch.trades.steps import sensitivity_settings
from depthsearch.trades.tables.requirements import requirement_rows
from depthsearch.trades.tables.sensitivity import sensitivity_rows


def run_sweep(
    scenario: ScenarioSource = None,
    *,
    sweep: Mapping[str, Any] | None = None,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
    processes: int = 1,
    progress: bool = True,
    checkpoint: str | os.PathLike[str] | None = None,
    **keys: Any,
) -> xr.Dataset:
    """Run a scenario for every combination of the values of some swept keys.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or a summary from `run_sweep`. The other
        arguments replace its values. By default every key has its default value.
        Scenarios that a summary already holds are not computed again.
    sweep : mapping, optional
        The keys to sweep, each with a list of values, as in ``{"snr": [5, 7]}``. A name that is not
        a key makes a dimension of designs. Its value is a mapping from each design's label to that
        design's keys, the path of a table of designs, or a ``DataFrame`` indexed by their labels.
    goal : float, optional
        The number of planets that the survey should reach, for `requirements` and the figures.
    confidence : float or list of float, optional
        The probability, between 0 and 1, with which the goal should be reached. Without one, the
        goal is for the mean count.
    processes : int, default 1
        The number of processes that share the scenarios. A script that asks for several must guard
        its own code with ``if __name__ == "__main__":``.
    progress : bool, default True
        Whether to show a progress bar.
    checkpoint : path, optional
        A folder in which to keep each finished scenario. If the call is interrupted, the same call
        goes on from there. A scenario whose keys, input files or code have changed is run again.
    **keys
        A ``preset``, and any configuration keys to change, each in its own unit or as an Astropy
        quantity.

    Returns
    -------
    xarray.Dataset
        The contents of ``summary.nc``: the totals, maps and distribution that `run_scenario` gives,
        with a dimension for each swept key. With a goal it has ``chance_of_goal``. The numbers that
        designs set are coordinates along their dimension.

    Examples
    --------
    >>> summary = ds.run_sweep(preset="wfirst", sweep={"diameter_m": [2.4, 4]}, progress=False)
    >>> summary.total_detections.round(1).values.tolist()
    [6.8, 21.4]
    """
    stored = dataset_from(scenario)
    earlier = None if stored is None else EarlierSummary(stored)
    full_sweep = changed_sweep(earlier.sweep if earlier else sweep_from(scenario), sweep, keys)
    goal, levels = checked_aim(goal, confidence)
    levels = full_sweep.confidence if levels is None else levels
    full_sweep = replace(
        full_sweep, goal=goal or full_sweep.goal, confidence=levels, sensitivity=()
    )
    runner = Runner(processes, progress, checkpoint)
    warnings = input_warnings(full_sweep) + known_planets_left_out(full_sweep)

    new_indices = [
        index
        for index in full_sweep.indices()
        if not (earlier and earlier.has(full_sweep.scenario(index)))
    ]
    results = runner.run(
        full_sweep,
        summary_stages(full_sweep),
        partial(_summary_arrays, full_sweep.stages[-1]),
        new_indices,
    )
    if earlier and len(new_indices) < full_sweep.size:
        # Warnings about the earlier sweep as a whole may not be true of this one.
        earlier_warnings = {*input_warnings(earlier.sweep), *known_planets_left_out(earlier.sweep)}
        results = chain(earlier.results(full_sweep, earlier_warnings), results)
    results = ((index, with_chance(full_sweep.goal, arrays)) for index, arrays in results)
    summary = _as_dataset(
        "summary", full_sweep, summary_settings(full_sweep), results, full_sweep.design_values
    )
    return with_warnings(with_unused_keys(summary, full_sweep, summary_keys(full_sweep)), warnings)


def known_planets(
    scenario: ScenarioSource = None,
    *,
    sweep: Mapping[str, Any] | None = None,
    processes: int = 1,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """Compute the probability of imaging each known planet on each date.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or a summary from `run_sweep`. The other
        arguments replace its values. By default every key has its default value.
    sweep : mapping, optional
        The keys to sweep, each with a list of values, as in ``{"snr": [5, 7]}``. A name that is not
        a key makes a dimension of designs. Its value is a mapping from each design's label to that
        design's keys, the path of a table of designs, or a ``DataFrame`` indexed by their labels.
    processes : int, default 1
        The number of processes that share the scenarios. A script that asks for several must guard
        its own code with ``if __name__ == "__main__":``.
    progress : bool, default True
        Whether to show a progress bar.
    **keys
        A ``preset``, and any configuration keys to change. ``known_planets`` is the path of the
        file of planets, and must be set.

    Returns
    -------
    xarray.Dataset
        The contents of ``known_planets.nc``. ``chance`` is the probability of detection, from 0 to
        1, by ``planet``, ``date`` and any swept keys. Each planet also has its ``best_date``, its
        ``best_chance`` on that date, and the integration time in days that it then needs.

    Examples
    --------
    With the file that ``depthsearch init --example roman`` copies:

    >>> result = ds.known_planets(
    ...     preset="roman",
    ...     known_planets="roman/known_planets.csv",
    ...     sweep={"albedo": [0.2, 0.5]},
    ...     progress=False,
    ... )
    >>> result.best_chance.max("planet").round(1).values.tolist()
    [0.2, 1.0]
    """
    full_sweep = changed_sweep(sweep_from(scenario), sweep, keys)
    runner = Runner(processes, progress)
    if not has_known_planets(full_sweep):
        raise InputError(
            "known_planets: give that key a file of planets. Known planets also need an "
            "instrument, and cannot be used with `limits`."
        )
    if not full_sweep.axes:
        dataset, warnings = run_one_scenario([CHANCES], full_sweep.base)
    else:
        warnings = input_warnings(replace(full_sweep, sensitivity=()))
        results = runner.run(full_sweep, [CHANCES])
        dataset = _as_dataset(
            "known planets", full_sweep, known_planet_settings(full_sweep), results
        )
    return for_users(with_warnings(dataset, warnings))


def sensitivity(
    scenario: ScenarioSource = None,
    *,
    keys: str | Sequence[str] | None = None,
    sweep: Mapping[str, Any] | None = None,
    processes: int = 1,
    progress: bool = True,
    **changes: Any,
) -> pd.DataFrame:
    """Find which keys matter most, by their exponents d ln(count)/d ln(key).

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or a summary from `run_sweep`. The other
        arguments replace its values. By default every key has its default value.
    sweep : mapping, optional
        The keys to sweep, each with a list of values, as in ``{"snr": [5, 7]}``. A name that is not
        a key makes a dimension of designs. Its value is a mapping from each design's label to that
        design's keys, the path of a table of designs, or a ``DataFrame`` indexed by their labels.
    keys : list of str or "all", optional
        The numeric keys whose exponents to find. By default, those that the configuration file
        lists under ``sensitivity``, or else all that have an effect.
    processes : int, default 1
        The number of processes that share the scenarios. A script that asks for several must guard
        its own code with ``if __name__ == "__main__":``.
    progress : bool, default True
        Whether to show a progress bar.
    **changes
        A ``preset``, and any configuration keys to change, each in its own unit or as an Astropy
        quantity.

    Returns
    -------
    pandas.DataFrame
        The contents of ``sensitivity.csv``: a row for each scenario and ``key``, with the swept
        keys, the key's ``value`` in its own unit, and its ``exponent``. An exponent of 2 means that
        1% more of the key gives 2% more planets. Each scenario's rows start with the exponent of
        greatest magnitude. ``attrs["notes"]`` holds any warnings.

    Examples
    --------
    >>> table = ds.sensitivity(
    ...     preset="wfirst", allocation="max_metric", keys=["occurrence_factor"], progress=False
    ... )
    >>> table.exponent.round(2).tolist()
    [1.0]
    """
    given = sweep_from(scenario)
    chosen = sweep_from_plain({"sensitivity": plain_value("", keys)}).sensitivity
    given = replace(given, sensitivity=chosen or given.sensitivity or "all")
    full_sweep = changed_sweep(given, sweep, changes)
    runner = Runner(processes, progress)
    warnings = input_warnings(full_sweep)
    exponents = runner.run(
        full_sweep, chain_of(full_sweep), partial(find_exponents, chosen_keys(full_sweep))
    )
    results = (
        (index, flatten(gather_exponents(full_sweep, full_sweep.scenario(index), by_key)))
        for index, by_key in exponents
    )
    source = labelled.InMemory(
        _as_dataset("sensitivity", full_sweep, sensitivity_settings(full_sweep), results)
    )
    return _as_table(sensitivity_rows(source), warnings + notes_of(source))


def requirements(
    summary: xr.Dataset,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
) -> pd.DataFrame:
    """Find the value of each numeric swept key at which a goal is reached.

    Parameters
    ----------
    summary : xarray.Dataset
        The result of `run_sweep`, or a stored ``summary.nc``.
    goal : float, optional
        The number of planets to reach. By default, the goal that the summary records.
    confidence : float or list of float, optional
        The probability, between 0 and 1, with which to reach the goal. By default, the confidence
        that the summary records. With ``[]``, the goal is for the mean count.

    Returns
    -------
    pandas.DataFrame
        The contents of ``requirements.csv``: a row for each place where the count crosses the goal.
        The ``key`` must be ``at_least`` or ``at_most`` (the ``bound``) the ``value``, in the key's
        own unit, when the other swept keys have the values in their columns. The bound is
        ``always`` or ``never`` if the goal is met at every swept value or at none.
        ``attrs["notes"]`` holds any warnings.

    Examples
    --------
    >>> summary = ds.run_sweep(preset="wfirst", sweep={"diameter_m": [2.4, 4]}, progress=False)
    >>> needed = ds.requirements(summary, goal=10)
    >>> needed.bound.tolist(), needed.value.round(1).tolist()
    (['at_least'], [2.8])
    """
    yields = read_yields(labelled.InMemory(summary), *checked_aim(goal, confidence))
    if not yields.goal:
        raise InputError("goal: this sweep has no goal, so give one, as in goal=10")
    notes = sweep_warnings(yields)
    if yields.confidence:
        notes += coverage_notes(yields)
    rows = ([np.nan if cell == "" else cell for cell in row] for row in requirement_rows(yields))
    return _as_table(rows, notes)


def _summary_arrays(last_of_chain: str, scenario: Scenario, results: Earlier) -> Arrays:
    """Return one scenario's variables for the summary, given its ``results`` by stage.

    They come from the stage ``last_of_chain``, which gives the count, and from any scheduling
    stages after it.
    """
    first = list(results).index(last_of_chain)
    return summary_of(list(results.values())[first:])


def input_warnings(sweep: Sweep) -> list[Note]:
    """Check a sweep's inputs as the workflow does before its first job, and return the warnings."""
    notes = check_inputs(JobGraph(sweep, all_products()))
    return warnings_among(notes)


def _as_dataset(
    title: str,
    sweep: Sweep,
    settings: Settings,
    results: Iterable[tuple[Index, Arrays]],
    along: AlongAxes | None = None,
) -> xr.Dataset:
    """Join each scenario's variables into one dataset over the swept keys.

    They go through a temporary file, because the workflow's writer knows how to lay out scenarios
    whose arrays differ in shape.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.nc")
        write_results(path, title, sweep, settings, results, along)
        return labelled.load(path)


def _as_table(rows: Iterable[list[Any]], notes: list[Note]) -> pd.DataFrame:
    """Return a table whose headings are the first of ``rows``, and issue the notes' warnings."""
    headings, *body = rows
    return table_with_notes(pd.DataFrame(body, columns=headings), notes)


class EarlierSummary:
    """A summary from an earlier sweep, whose scenarios a new sweep need not compute again.

    If the code or an input file has changed since, a warning is issued and no scenario is reused.
    """

    def __init__(self, summary: xr.Dataset) -> None:
        """Index the scenarios that ``summary`` holds, or warn that it is out of date."""
        self.sweep, notes = recorded_sweep(summary)
        issue_warnings(notes)
        self._index_by_identity: dict[str, Index] = {}
        is_joined = any(note.code == "coordinates_override_keys" for note in notes)
        reason = (
            "this summary was joined from several" if is_joined else _why_stale(summary, self.sweep)
        )
        if reason:
            issue_warnings(
                [warning("summary_not_reused", f"{reason}, so every scenario is computed again.")]
            )
            return
        self._stored = InMemory(summary)
        for index in self.sweep.indices():
            self._index_by_identity[_identity(self.sweep.scenario(index))] = index

    def has(self, scenario: Scenario) -> bool:
        """Whether the summary holds a usable result for a scenario."""
        return _identity(scenario) in self._index_by_identity

    def results(self, sweep: Sweep, dropped_notes: set[Note]) -> Iterator[tuple[Index, Arrays]]:
        """Yield the index and the stored variables of each scenario of ``sweep`` that is held here.

        The ``dropped_notes`` are removed from each scenario's notes.
        """
        for index in sweep.indices():
            if (
                earlier_index := self._index_by_identity.get(_identity(sweep.scenario(index)))
            ) is not None:
                arrays = self._stored.read(earlier_index)
                notes = (note for note in notes_in(arrays) if note not in dropped_notes)
                yield index, arrays | stored_form(notes)


def _why_stale(summary: xr.Dataset, sweep: Sweep) -> str:
    """Return the reason why a summary of ``sweep`` cannot be reused, or "" if it can."""
    if summary.attrs.get("title") != "summary":
        return "this dataset is not the summary of a sweep"
    if summary.attrs.get("code_hash") != code_attributes()["code_hash"]:
        return "depthsearch's code has changed since this summary was made"
    recorded = json.loads(summary.attrs["input_hashes"])
    added = [name for name in input_files(sweep, summary_keys(sweep)) if name not in recorded]
    gone = [name for name in recorded if not input_path(name).exists()]
    if changed := [*edited_files(summary), *added, *gone]:
        return f"{abridge(changed)} changed after this summary was made"
    if not is_whole(summary):
        return "this summary's variables have been cut or added to"
    # `where` turns whole numbers into floats, so that it can put NaN among them.
    return "" if summary.total_targets.dtype.kind == "i" else "this summary has been masked"


def _identity(scenario: Scenario) -> str:
    """Return a hash that is equal for scenarios that differ only in keys which they do not use."""
    used = sorted(summary_keys(Sweep(scenario)))
    return fingerprint([(key, written(key, scenario[key])) for key in used])
