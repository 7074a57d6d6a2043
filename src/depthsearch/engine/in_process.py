"""Run a whole sweep without Snakemake. As in the workflow, scenarios share the stages they can."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from depthsearch.config.results import Result
from depthsearch.errors import InputError
from depthsearch.io.datasets import netcdf, provenance
from depthsearch.io.datasets.unchanged import unchanged_inputs
from depthsearch.io.datasets.variables import Arrays, flatten
from depthsearch.jobs.code import code_attributes
from depthsearch.jobs.paths import StagePaths
from depthsearch.jobs.settings import Settings
from depthsearch.jobs.stages import Earlier, Stage
from depthsearch.method.inputs import Inputs
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Index, Sweep

Finish = Callable[[Scenario, Earlier], Any]
"""Makes what is wanted of a scenario from its results. It runs in the scenario's own process."""


def last_result(scenario: Scenario, results: Earlier) -> Arrays:
    return flatten(list(results.values())[-1])


class _Task(NamedTuple):
    place: Index
    scenario: Scenario
    paths: list[str]
    """For each stage. Scenarios with the same path have the same result."""


@dataclass(frozen=True)
class Runner:
    processes: int
    progress: bool

    def __post_init__(self) -> None:
        if not isinstance(self.processes, int) or self.processes < 1:
            raise InputError(
                f"processes: expected a whole number from 1 up; got {self.processes!r}"
            )

    def run(
        self,
        sweep: Sweep,
        stages: Sequence[Stage],
        finish: Finish = last_result,
        indices: Sequence[Index] | None = None,
    ) -> Iterator[tuple[Index, Any]]:
        """Some scenarios, by default all. Those that share their first stage go to one process."""
        indices = list(sweep.indices()) if indices is None else indices
        paths = StagePaths(Sweep(sweep.base, sweep.axes))
        groups: dict[str, list[Index]] = {}
        for index in indices:
            groups.setdefault(paths.path(stages[0], index), []).append(index)

        def task(index: Index) -> _Task:
            own = [paths.path(stage, index) for stage in stages]
            return _Task(index, sweep.scenario(index), own)

        tasks = (list(map(task, group)) for group in groups.values())
        pool = ProcessPoolExecutor(self.processes) if self.processes > 1 else None
        try:
            done = (pool.map if pool else map)(partial(_run_group, stages, finish), tasks)
            each = chain.from_iterable(done)
            is_quiet = not (self.progress and indices)
            yield from tqdm(each, total=len(indices), unit="scenario", disable=is_quiet)
        finally:
            if pool:
                pool.shutdown(cancel_futures=True)


def _run_group(
    stages: Sequence[Stage], finish: Finish, tasks: list[_Task]
) -> list[tuple[Index, Any]]:
    made: dict[str, Result] = {}
    done = []
    for index, scenario, paths in tasks:
        own: dict[str, Result] = {}
        for stage, path in zip(stages, paths, strict=True):
            if path not in made:
                made[path] = stage.run(Inputs(scenario), own)
            own[stage.name] = made[path]
        done.append((index, finish(scenario, own)))
    return done


def write_results(
    path: Path,
    title: str,
    sweep: Sweep,
    settings: Settings,
    results: Iterable[tuple[Index, Arrays]],
) -> None:
    """Store results as they arrive, if their input files stay those of the settings."""
    attrs = partial(provenance.attributes, title, settings["configuration"], settings["inputs"])
    with unchanged_inputs(sweep, settings["input_keys"], settings["inputs"]):
        netcdf.write(path, sweep.labels, results, lambda: attrs() | code_attributes())
