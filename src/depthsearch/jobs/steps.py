"""The usual kinds of step: a stage for each scenario, a dataset of the whole sweep, and a table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from depthsearch.jobs.code import TABLES, Code
from depthsearch.jobs.product import Job, JobGraph, Rule, Step, When, always
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, gathered_settings, no_settings, settings_of
from depthsearch.jobs.stages import BaseInputs, Stage
from depthsearch.numerics.knapsack import load_cbc
from depthsearch.report.columns import Column, Listing
from depthsearch.report.tables.lists import write_listing
from depthsearch.scenarios.sweep import Index, Sweep


@dataclass(frozen=True, eq=False, kw_only=True)
class StageStep(Step):
    """A step that runs a stage, with a job for each combination of the swept values that
    it uses.
    """

    stage: Stage
    is_quick: bool = False
    """Whether its jobs are short enough to run on a cluster's login node."""
    check: Callable[[Sweep, Any], None] | None = None
    """Takes the sweep and one scenario's `Inputs`, and raises an InputError if they do not fit."""

    @property
    def rule(self) -> Rule:
        """A rule whose outputs are datasets in the stage's folder."""
        return Rule(self.name, self.about, [f"{self.stage.name}/{{swept}}.nc"], self.is_quick)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """A job for each of the stage's datasets, which reads those of the stages that it starts
        from.
        """
        paths = graph.paths

        def describe(index: Index, keys: set[str]) -> Settings:
            return settings_of(paths.part(index), keys)

        for path, index in paths.paths(self.stage).items():
            keys = paths.keys(self.stage, index)
            sources = [job_at(graph, earlier, index) for earlier in self.stage.starts_from]
            size = paths.size(index, keys)
            yield graph.new_job(self, [path], sources, partial(describe, index, keys), size)

    def run(self, job: RunningJob) -> None:
        """Run the stage for each of the job's scenarios, and store the results."""
        job.run_stage(self.stage)

    def warm_up(self, job: RunningJob) -> None:
        """For a first stage, load the solver CBC, any compiled loops and the built-in stars.

        A user's files are not read.
        """
        super().warm_up(job)
        if self.stage.starts_from:
            return
        if "cbc" in job.sweep.values("solver"):
            load_cbc()
        inputs = BaseInputs(job.sweep.scenario({}))
        inputs.load_compiled_code()
        if job.settings["inputs"].keys() <= {"exocat"}:
            self.stage.ready(inputs)


def job_at(graph: JobGraph, stage: Stage, index: Index) -> Job:
    """The job that runs a stage for the scenario ``index``."""
    return graph.jobs_of(step_running(graph, stage))[graph.paths.path(stage, index)]


def step_running(graph: JobGraph, stage: Stage) -> Step:
    """The step of the graph that runs a stage."""
    return next(step for step in graph.steps if isinstance(step, StageStep) and step.stage is stage)


@dataclass(frozen=True, eq=False, kw_only=True)
class DatasetStep(Step):
    """A step with one job for the whole sweep."""

    files: Sequence[str]
    """The paths of the job's outputs, within the results folder."""
    work: Callable[[RunningJob], None]
    """Writes the files. It imports slow modules in its own body, and names them in ``imports``."""
    sources: Sequence[Step] | Callable[[Sweep], Sequence[Stage | Step]] = ()
    """The steps whose jobs' first outputs it reads; or a function that gives such steps, or their
    stages."""
    settings: Callable[[Sweep], Settings] = no_settings
    """Gives the configuration and the input files that the job depends on."""
    is_quick: bool = True
    reported: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The files that Snakemake's report shows, each with its labels."""

    @property
    def rule(self) -> Rule:
        """A rule whose outputs are the step's files."""
        return Rule(self.name, self.about, self.files, self.is_quick, self.reported)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """The step's one job."""
        steps = self.sources
        if callable(steps):
            steps = [
                step_running(graph, source) if isinstance(source, Stage) else source
                for source in steps(graph.sweep)
            ]
        sources = [job for step in steps for job in graph.jobs_of(step).values()]
        describe = partial(self.settings, graph.sweep)
        yield graph.new_job(self, self.files, sources, describe, graph.sweep.size)

    def run(self, job: RunningJob) -> None:
        """Write the step's files."""
        self.work(job)


@dataclass(frozen=True, eq=False, kw_only=True)
class TableStep(DatasetStep):
    """A step that writes text files for people. A plain run makes them, and the page carries
    copies.
    """

    columns: Mapping[str, Sequence[Column]]
    """The columns of each CSV file. The docs list them, and no dimension of designs can take their
    names."""
    code: Code = TABLES
    is_default: When = always


def default_tables(graph: JobGraph) -> list[str]:
    """The tables for users that a plain run writes. What it writes under `logs/` is none."""
    outputs = graph.outputs_of(step for step in graph.default_steps if isinstance(step, TableStep))
    return [output for output in outputs if not output.startswith("logs/")]


if TYPE_CHECKING:
    import xarray as xr


def for_users(listing: Listing, stored: "xr.Dataset") -> "xr.Dataset":
    """A stored list with its variables renamed to their CSV headings, and its times as
    UTC dates.
    """
    from depthsearch.io.datasets.labelled import with_plain_names

    return with_plain_names(stored, {name: column.name for name, column in listing.items()})


def listing_steps(step: StageStep, files: Mapping[str, Listing]) -> tuple[DatasetStep, TableStep]:
    """The two steps that give users the lists in a stage's result: a dataset, and CSV files.

    ``files`` gives each CSV file's columns. The dataset is named after the stage, and its variables
    after the first file's headings.
    """
    stage = step.stage

    def settings(sweep: Sweep) -> Settings:
        return gathered_settings(sweep, stage.keys(sweep.facts))

    def gather(job: RunningJob) -> None:
        job.gather_for_users(stage, stage.name, partial(for_users, next(iter(files.values()))))

    def write(job: RunningJob) -> None:
        for path, listing in zip(job.outputs, files.values(), strict=True):
            write_listing(path, job.sweep.labels, listing, job.scenarios(stage, listing))

    dataset = DatasetStep(
        f"gather_{stage.name}",
        f"Gather every scenario's {stage.name} into one dataset.",
        files=[f"{stage.name}.nc"],
        sources=[step],
        settings=settings,
        work=gather,
        code=step.code,
        is_default=always,
    )
    table = TableStep(
        f"write_{stage.name}",
        f"Write every scenario's {stage.name} as CSV.",
        files=list(files),
        columns={file: list(listing.values()) for file, listing in files.items()},
        sources=[step],
        settings=settings,
        work=write,
        code=TABLES.using(*step.code.capabilities),
    )
    return dataset, table
