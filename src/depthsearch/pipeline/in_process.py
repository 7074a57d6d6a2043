"""Run a whole sweep without Snakemake. As in the workflow, scenarios share the stages they can."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from depthsearch.config.scenario import Scenario
from depthsearch.config.sweep import Index, Sweep
from depthsearch.inputs.scenario import Inputs
from depthsearch.pipeline.paths import StagePaths
from depthsearch.pipeline.sensitivity import chosen_keys, find_exponent, gather_exponents
from depthsearch.pipeline.settings import sensitivity_settings, summary_settings
from depthsearch.pipeline.stages import run_in_turn
from depthsearch.stages.results import Exponents, Result
from depthsearch.store import netcdf, provenance
from depthsearch.store.unchanged import unchanged_inputs
from depthsearch.store.variables import flatten


class _Task(NamedTuple):
    place: Index
    scenario: Scenario
    paths: dict[str, str]
    """By stage. Scenarios with the same path have the same result."""


class _Done(NamedTuple):
    place: Index
    last: Result
    exponents: dict[str, Exponents]


def write_summary(sweep: Sweep, path: Path, processes: int, progress: bool) -> None:
    done = _run_all(sweep, [], processes, progress)
    scenarios = ((each.place, flatten(each.last)) for each in done)
    _write(path, "summary", sweep, summary_settings(sweep), scenarios)


def write_sensitivity(sweep: Sweep, path: Path, processes: int, progress: bool) -> None:
    done = _run_all(sweep, chosen_keys(sweep), processes, progress)
    scenarios = (
        (index, flatten(gather_exponents(sweep, sweep.scenario(index), exponents)))
        for index, _, exponents in done
    )
    _write(path, "sensitivity", sweep, sensitivity_settings(sweep), scenarios)


def _write(
    path: Path, title: str, sweep: Sweep, settings: dict[str, Any], scenarios: netcdf.Stream
) -> None:
    attrs = partial(provenance.attributes, title, settings["configuration"], settings["inputs"])
    with unchanged_inputs(sweep, settings["input_keys"], settings["inputs"]):
        netcdf.write(path, sweep.labels, scenarios, attrs)


def _run_all(sweep: Sweep, keys: list[str], processes: int, progress: bool) -> Iterator[_Done]:
    paths, groups = StagePaths(Sweep(sweep.base, sweep.axes)), dict[str, list[Index]]()
    for index in sweep.indices():
        groups.setdefault(paths.path("selection", index), []).append(index)

    def task(index: Index) -> _Task:
        own = {stage: paths.path(stage, index) for stage in sweep.stages}
        return _Task(index, sweep.scenario(index), own)

    tasks = (list(map(task, indices)) for indices in groups.values())
    pool = ProcessPoolExecutor(processes) if processes > 1 else None
    try:
        done = (pool.map if pool else map)(partial(_run_group, keys), tasks)
        yield from tqdm(
            chain.from_iterable(done), total=sweep.size, unit="scenario", disable=not progress
        )
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def _run_group(keys: list[str], tasks: list[_Task]) -> list[_Done]:
    """Scenarios that have one selection, each with its exponents for some keys."""
    made, done = dict[str, Result](), []
    for index, scenario, paths in tasks:
        own: dict[str, Result] = {}
        for stage, path in paths.items():
            if path not in made:
                (made[path],) = run_in_turn([stage], Inputs(scenario), own)
            own[stage] = made[path]
        exponents = {key: find_exponent(key, scenario, own) for key in keys}
        done.append(_Done(index, own[stage], exponents))
    return done
