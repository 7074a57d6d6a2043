"""The usual kinds of step: a stage for each scenario, a dataset of the whole sweep, and a table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from depthsearch.jobs.code import TABLES, Code
from depthsearch.jobs.inputs import BaseInputs
from depthsearch.jobs.product import Job, JobGraph, Rule, Step, When, always
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, no_settings, settings_of
from depthsearch.jobs.stages import Stage
from depthsearch.numerics.knapsack import load_cbc
from depthsearch.report.columns import Column
from depthsearch.scenarios.sweep import Index, Sweep


@dataclass(frozen=True, eq=False, kw_only=True)
class EachScenario(Step):
    """Runs a stage, with a job for each set of the swept values that it depends on."""

    stage: Stage
    is_quick: bool = False
    check: Callable[[Sweep, Any], None] | None = None
    """Raises an InputError for a scenario that this sweep cannot have."""

    @property
    def rule(self) -> Rule:
        return Rule(self.name, self.about, [f"{self.stage.name}/{{swept}}.nc"], self.is_quick)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        paths = graph.paths

        def describe(index: Index, keys: set[str]) -> Settings:
            return settings_of(paths.part(index), keys)

        for path, index in paths.paths(self.stage).items():
            keys = paths.keys(self.stage, index)
            sources = [job_at(graph, earlier, index) for earlier in self.stage.starts_from]
            size = paths.size(index, keys)
            yield graph.new_job(self, [path], sources, partial(describe, index, keys), size)

    def run(self, job: RunningJob) -> None:
        job.run_stage(self.stage)

    def warm_up(self, job: RunningJob) -> None:
        """The first stage reads the built-in stars, and may load CBC. A user's files are left."""
        super().warm_up(job)
        if self.stage.starts_from:
            return
        if "cbc" in job.sweep.values("solver"):
            load_cbc()
        if job.settings["inputs"].keys() <= {"exocat"}:
            self.stage.ready(BaseInputs(job.sweep.scenario({})))


def job_at(graph: JobGraph, stage: Stage, index: Index) -> Job:
    """The job that runs a stage for one scenario."""
    return graph.jobs_of(step_running(graph, stage))[graph.paths.path(stage, index)]


def step_running(graph: JobGraph, stage: Stage) -> Step:
    return next(s for s in graph.steps if isinstance(s, EachScenario) and s.stage is stage)


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset(Step):
    """One job for the whole sweep."""

    files: Sequence[str]
    work: Callable[[RunningJob], None]
    """Writes the files. It imports slow packages, such as xarray, in its own body."""
    sources: Sequence[Step] | Callable[[Sweep], Sequence[Stage]] = ()
    """It reads the first output of each job of these steps, or of those that run these stages."""
    settings: Callable[[Sweep], Settings] = no_settings
    is_quick: bool = True
    reported: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The files that Snakemake's report shows, each with its labels."""

    @property
    def rule(self) -> Rule:
        return Rule(self.name, self.about, self.files, self.is_quick, self.reported)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        steps = self.sources
        if callable(steps):
            steps = [step_running(graph, stage) for stage in steps(graph.sweep)]
        sources = [job for step in steps for job in graph.jobs_of(step).values()]
        describe = partial(self.settings, graph.sweep)
        yield graph.new_job(self, self.files, sources, describe, graph.sweep.size)

    def run(self, job: RunningJob) -> None:
        self.work(job)


@dataclass(frozen=True, eq=False, kw_only=True)
class Table(Dataset):
    """Text files for people. A plain run makes them, and the page carries copies."""

    columns: Mapping[str, Sequence[Column]]
    """Of each CSV file. The docs list them, and no design can take their names."""
    code: Code = TABLES
    is_default: When = always


def default_tables(graph: JobGraph) -> list[str]:
    """The tables for users that a plain run writes. What it writes under `logs/` is none."""
    outputs = graph.outputs_of(step for step in graph.default_steps if isinstance(step, Table))
    return [output for output in outputs if not output.startswith("logs/")]
