"""Run a whole sweep without Snakemake. As in the workflow, scenarios share the stages they can."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from depthsearch.config.results import Result
from depthsearch.engine.checkpoint import kept_or_computed
from depthsearch.errors import InputError
from depthsearch.io.datasets import netcdf, provenance
from depthsearch.io.datasets.netcdf import AlongAxes
from depthsearch.io.datasets.provenance import unchanged_inputs
from depthsearch.io.datasets.variables import Arrays, flatten
from depthsearch.jobs.code import code_attributes
from depthsearch.jobs.paths import StagePaths
from depthsearch.jobs.settings import Settings
from depthsearch.jobs.stages import Earlier, Stage
from depthsearch.method.inputs import Inputs
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Index, Sweep

Finish = Callable[[Scenario, Earlier], Any]
"""Takes a scenario and its results, and returns what is wanted of them. It runs in the worker."""


def last_result(scenario: Scenario, results: Earlier) -> Arrays:
    """The arrays of the last stage's result: the default way to finish a scenario."""
    return flatten(list(results.values())[-1])


class _Task(NamedTuple):
    """One scenario to run, with its index in the sweep."""

    scenario_index: Index
    scenario: Scenario
    paths: list[str]
    """The path of each stage's result. Scenarios with the same path share that result."""


@dataclass(frozen=True)
class Runner:
    """Runs a sweep's scenarios in this process or in a pool, with or without a progress bar."""

    processes: int
    progress: bool
    checkpoint: str | os.PathLike[str] | None = None
    """A folder that keeps each finished scenario's arrays, so that they are not computed again."""

    def __post_init__(self) -> None:
        if not isinstance(self.processes, int) or self.processes < 1:
            raise InputError(
                f"processes: expected a whole number from 1 up; got {self.processes!r}"
            )
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise InputError(f"checkpoint: expected a folder's path; got {self.checkpoint!r:.40}")

    def run(
        self,
        sweep: Sweep,
        stages: Sequence[Stage],
        finish: Finish = last_result,
        indices: Sequence[Index] | None = None,
    ) -> Iterator[tuple[Index, Any]]:
        """Run the stages for some scenarios, by default all. Yield each index and what ``finish``
        gives.

        Scenarios that share their first stage's result go to one process, and so come out together.
        """
        indices = list(sweep.indices()) if indices is None else indices
        paths = StagePaths(Sweep(sweep.base, sweep.axes))
        groups: dict[str, list[Index]] = {}
        for index in indices:
            groups.setdefault(paths.path(stages[0], index), []).append(index)

        def task(index: Index) -> _Task:
            stage_paths = [paths.path(stage, index) for stage in stages]
            return _Task(index, sweep.scenario(index), stage_paths)

        tasks = (list(map(task, group)) for group in groups.values())
        pool = ProcessPoolExecutor(self.processes) if self.processes > 1 else None
        try:
            folder = Path(self.checkpoint) if self.checkpoint else None
            by_group = (pool.map if pool else map)(
                partial(_run_group, stages, finish, folder), tasks
            )
            outcomes = chain.from_iterable(by_group)
            is_quiet = not (self.progress and indices)
            yield from tqdm(outcomes, total=len(indices), unit="scenario", disable=is_quiet)
        finally:
            if pool:
                pool.shutdown(cancel_futures=True)


def _run_group(
    stages: Sequence[Stage], finish: Finish, checkpoint: Path | None, tasks: list[_Task]
) -> list[tuple[Index, Any]]:
    """Run scenarios in turn, computing each shared result once, and finish each one."""
    by_path: dict[str, Result] = {}

    def compute(task: _Task) -> Any:
        results: dict[str, Result] = {}
        for stage, path in zip(stages, task.paths, strict=True):
            if path not in by_path:
                by_path[path] = stage.run(Inputs(task.scenario), results)
            results[stage.name] = by_path[path]
        return finish(task.scenario, results)

    def kept(task: _Task) -> Any:
        assert checkpoint
        return kept_or_computed(checkpoint, task.scenario, stages, partial(compute, task))

    return [(task.scenario_index, kept(task) if checkpoint else compute(task)) for task in tasks]


def write_results(
    path: Path,
    title: str,
    sweep: Sweep,
    settings: Settings,
    results: Iterable[tuple[Index, Arrays]],
    along: AlongAxes | None,
) -> None:
    """Write each scenario's arrays to a dataset as they arrive.

    ``along`` holds any further coordinates along the swept axes, such as each design's diameter.

    Raises an InputError if an input file changes meanwhile, or no longer has its hash in
    ``settings``.
    """
    attrs = partial(provenance.attributes, title, settings["configuration"], settings["inputs"])
    with unchanged_inputs(sweep, settings["input_keys"], settings["inputs"]):
        netcdf.write(path, sweep.labels, results, lambda: attrs() | code_attributes(), along)
