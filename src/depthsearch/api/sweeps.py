"""Run a sweep without Snakemake, and read what its goal takes."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from depthsearch.api.arguments import Given, changed_sweep, dataset_given, sweep_given
from depthsearch.api.notes import known_planets_left_out, table_with_notes, with_warnings
from depthsearch.api.reuse import EarlierSummary
from depthsearch.api.scenarios import run_alone
from depthsearch.engine.check import check_inputs
from depthsearch.engine.in_process import Runner, write_results
from depthsearch.errors import InputError
from depthsearch.io.datasets import labelled
from depthsearch.io.datasets.recorded import with_unused_keys
from depthsearch.io.datasets.scenarios import notes_of
from depthsearch.io.datasets.variables import Arrays, flatten
from depthsearch.jobs.catalogue import all_products
from depthsearch.jobs.product import JobGraph
from depthsearch.jobs.settings import Settings
from depthsearch.jobs.stages import Earlier
from depthsearch.known_planets.dataset import for_users
from depthsearch.known_planets.steps import CHANCES, has_known_planets, known_planet_settings
from depthsearch.method.reporting.yields import coverage_notes, read_yields
from depthsearch.method.stages import chain_of, summary_keys, summary_of, summary_stages
from depthsearch.method.steps.survey import summary_settings
from depthsearch.notes import Note, warnings_among
from depthsearch.scenarios.load import checked_aim, sweep_from_plain
from depthsearch.scenarios.scenario import Scenario, plain_value
from depthsearch.scenarios.sweep import Index, Sweep
from depthsearch.summary.tables.results import sweep_warnings
from depthsearch.trades.sensitivity import chosen_keys, find_exponents, gather_exponents
from depthsearch.trades.steps import sensitivity_settings
from depthsearch.trades.tables.requirements import requirement_rows
from depthsearch.trades.tables.sensitivity import sensitivity_rows


def run_sweep(
    scenario: Given = None,
    *,
    sweep: Mapping[str, Any] | None = None,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
    processes: int = 1,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """Run every combination of some swept keys.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file or a summary. The other arguments replace its values.
        Scenarios that a summary has already are not computed again.
    sweep : mapping, optional
        Keys, each with its values. Under another name, designs: a mapping of labels to keys, the
        path of a table, or a ``DataFrame`` whose index holds their labels.
    goal : float, optional
        A number of planets to reach, for `requirements` and the figures.
    confidence : float or list of float, optional
        The chance with which to reach it.
    processes : int
        How many to work in. A script that asks for several needs ``if __name__ == "__main__":``.
    progress : bool
        Whether to show a progress bar.
    **keys
        A ``preset``, and any configuration keys to change.

    Returns
    -------
    xarray.Dataset
        That of ``summary.nc``: each scenario's totals, maps and distribution, over the swept keys.

    Examples
    --------
    >>> summary = ds.run_sweep(preset="wfirst", sweep={"diameter_m": [2.4, 4]}, progress=False)
    >>> summary.total_detections.round(1).values.tolist()
    [6.8, 21.4]
    """
    stored = dataset_given(scenario)
    earlier = None if stored is None else EarlierSummary(stored)
    whole = changed_sweep(earlier.sweep if earlier else sweep_given(scenario), sweep, keys)
    goal, levels = checked_aim(goal, confidence)
    levels = whole.confidence if levels is None else levels
    whole = replace(whole, goal=goal or whole.goal, confidence=levels, sensitivity=())
    runner = Runner(processes, progress)
    warnings = _check(whole) + known_planets_left_out(whole)

    new = [at for at in whole.indices() if not (earlier and earlier.has(whole.scenario(at)))]
    results = runner.run(whole, summary_stages(whole), partial(_summary, whole.stages[-1]), new)
    if earlier and len(new) < whole.size:
        of_old_sweep = {*_check(earlier.sweep), *known_planets_left_out(earlier.sweep)}
        results = chain(earlier.results(whole, of_old_sweep), results)
    summary = _dataset("summary", whole, summary_settings(whole), results)
    return with_warnings(with_unused_keys(summary, whole, summary_keys(whole)), warnings)


def known_planets(
    scenario: Given = None,
    *,
    sweep: Mapping[str, Any] | None = None,
    processes: int = 1,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """Find each known planet's chance of an image on each date.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file or a summary. The other arguments replace its values.
    sweep : mapping, optional
        Keys, each with its values. Under another name, designs: a mapping of labels to keys, the
        path of a table, or a ``DataFrame`` whose index holds their labels.
    processes : int
        How many to work in. A script that asks for several needs ``if __name__ == "__main__":``.
    progress : bool
        Whether to show a progress bar.
    **keys
        A ``preset``, and any configuration keys to change. ``known_planets`` names the file.

    Returns
    -------
    xarray.Dataset
        That of ``known_planets.nc``: the ``chance`` over any swept keys, ``planet`` and ``date``,
        and each planet's ``best_date``, ``best_chance`` and the time that it then needs.

    Examples
    --------
    With the file that ``depthsearch init --example roman`` copies:

    >>> found = ds.known_planets(
    ...     preset="roman",
    ...     known_planets="roman/known_planets.csv",
    ...     sweep={"albedo": [0.2, 0.5]},
    ...     progress=False,
    ... )
    >>> found.best_chance.max("planet").round(1).values.tolist()
    [0.2, 1.0]
    """
    whole = changed_sweep(sweep_given(scenario), sweep, keys)
    runner = Runner(processes, progress)
    if not has_known_planets(whole):
        raise InputError(
            "known_planets: give that key a file of planets. It needs an instrument, and not "
            "`limits`."
        )
    if not whole.axes:
        dataset, warnings = run_alone([CHANCES], whole.base)
    else:
        warnings = _check(replace(whole, sensitivity=()))
        results = runner.run(whole, [CHANCES])
        dataset = _dataset("known planets", whole, known_planet_settings(whole), results)
    return for_users(with_warnings(dataset, warnings))


def sensitivity(
    scenario: Given = None,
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
        A scenario, a configuration file or a summary. The other arguments replace its values.
    sweep : mapping, optional
        Keys, each with its values. Under another name, designs: a mapping of labels to keys, the
        path of a table, or a ``DataFrame`` whose index holds their labels.
    keys : list of str or "all", optional
        The numeric keys to try. By default the file's ``sensitivity``, or else all.
    processes : int
        How many to work in. A script that asks for several needs ``if __name__ == "__main__":``.
    progress : bool
        Whether to show a progress bar.
    **changes
        A ``preset``, and any configuration keys to change.

    Returns
    -------
    pandas.DataFrame
        That of ``sensitivity.csv``: the swept keys, ``key``, ``value`` and ``exponent``, with each
        scenario's greatest first. ``attrs["notes"]`` holds any warnings.

    Examples
    --------
    >>> table = ds.sensitivity(
    ...     preset="wfirst", allocation="max_metric", keys=["occurrence_factor"], progress=False
    ... )
    >>> table.exponent.round(2).tolist()
    [1.0]
    """
    given = sweep_given(scenario)
    chosen = sweep_from_plain({"sensitivity": plain_value("", keys)}).sensitivity
    whole = changed_sweep(given, sweep, changes)
    whole = replace(whole, sensitivity=chosen or given.sensitivity or "all")
    runner = Runner(processes, progress)
    warnings = _check(whole)
    found = runner.run(whole, chain_of(whole), partial(find_exponents, chosen_keys(whole)))
    results = ((at, flatten(gather_exponents(whole, whole.scenario(at), own))) for at, own in found)
    source = labelled.InMemory(_dataset("sensitivity", whole, sensitivity_settings(whole), results))
    return _table(sensitivity_rows(source), warnings + notes_of(source))


def requirements(
    summary: xr.Dataset,
    goal: float | None = None,
    confidence: float | Sequence[float] | None = None,
) -> pd.DataFrame:
    """Find the value of each numeric swept key at which a goal is reached.

    Parameters
    ----------
    summary : xarray.Dataset
        From `run_sweep`, or a stored ``summary.nc``.
    goal : float, optional
        The number of planets. By default the sweep's own.
    confidence : float or list of float, optional
        The chance of reaching it. By default the sweep's own; ``[]`` asks for the mean.

    Returns
    -------
    pandas.DataFrame
        That of ``requirements.csv``: ``key``, ``bound``, ``value`` and the other swept keys.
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
        raise InputError("goal: this sweep has none, so give one")
    notes = sweep_warnings(yields)
    if yields.confidence:
        notes += coverage_notes(yields)
    rows = ([np.nan if cell == "" else cell for cell in row] for row in requirement_rows(yields))
    return _table(rows, notes)


def _summary(last_of_chain: str, scenario: Scenario, results: Earlier) -> Arrays:
    """From the chain's last result, and those on the calendar that follow it."""
    first = list(results).index(last_of_chain)
    return summary_of(list(results.values())[first:])


def _check(sweep: Sweep) -> list[Note]:
    notes = check_inputs(JobGraph(sweep, all_products()))
    return warnings_among(notes)


def _dataset(
    title: str, sweep: Sweep, settings: Settings, results: Iterable[tuple[Index, Arrays]]
) -> xr.Dataset:
    """Through a file, as in the workflow, which lays out scenarios that differ in shape."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.nc")
        write_results(path, title, sweep, settings, results)
        return labelled.load(path)


def _table(rows: Iterable[list[Any]], notes: list[Note]) -> pd.DataFrame:
    headings, *body = rows
    return table_with_notes(pd.DataFrame(body, columns=headings), notes)
