"""Products, the steps that they declare, and the graph of jobs that those give for a sweep.

Rules, targets and the page all follow from these declarations. Paths are relative to the results
folder.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from depthsearch.errors import InputError
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.code import SCIENCE, Code, code_version
from depthsearch.jobs.paths import StagePaths
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings
from depthsearch.jobs.stages import Stage
from depthsearch.notes import Note
from depthsearch.report.captions import showing_hours
from depthsearch.report.page import SectionData
from depthsearch.scenarios.sweep import Sweep

When = Callable[[Sweep], bool]
"""A test of whether something applies to a sweep."""


def always(sweep: Sweep) -> bool:
    """The test that is true of every sweep."""
    return True


def never(sweep: Sweep) -> bool:
    """The test that is true of no sweep."""
    return False


def nothing(sweep: Sweep) -> tuple[()]:
    """An empty list for every sweep: the default of a product's warnings and other keys."""
    return ()


class Rule(NamedTuple):
    """What Snakemake is told of a step. Paths are within the results folder and may hold a
    wildcard.
    """

    name: str
    about: str
    """One sentence on what the rule does."""
    outputs: Sequence[str]
    is_quick: bool = True
    """Whether its jobs are short enough to run on a cluster's login node."""
    reported: Mapping[str, Mapping[str, str]] = {}
    """The outputs that Snakemake's report shows, each with its labels."""
    wildcards: Mapping[str, str] = {}
    """Patterns for its wildcards, where another rule's outputs look the same."""


@dataclass(frozen=True, eq=False)
class Step(ABC):
    """A group of jobs that do the same work. `jobs.steps` has the usual kinds."""

    name: str
    """The step's name, and that of its Snakemake rule unless several steps share one."""
    about: str
    """One sentence on what the step does, or a figure's caption."""
    _: KW_ONLY
    is_wanted: When = always
    """Whether a sweep has this step at all."""
    is_default: When = never
    """Whether a run without targets makes the step's outputs, even if nothing else needs them."""
    code: Code = SCIENCE
    """The code that its jobs depend on, besides that of its own capability."""
    imports: Sequence[str] = ()
    """Slow modules that its work imports in its own body. A run loads them once for all jobs."""
    counted_as: str = ""
    """The word under which a run counts the step's jobs before it starts; empty if it does not."""
    category: str = "Tables"
    """The heading in Snakemake's report under which the step's outputs stand, if they are
    reported.
    """
    caption: str = ""
    """The outputs' caption in Snakemake's report. By default ``about``."""
    last_lines: Callable[[Path], list[str]] | None = None
    """Takes the results folder, and returns the lines that a run prints of this step at its end."""

    @property
    @abstractmethod
    def rule(self) -> Rule:
        """The Snakemake rule that runs the step's jobs."""

    @abstractmethod
    def jobs(self, graph: "JobGraph") -> Iterable["Job"]:
        """The step's jobs for the graph's sweep."""

    @abstractmethod
    def run(self, job: RunningJob) -> None:
        """Do one job's work, and write its output files."""

    def perform(self, job: RunningJob) -> None:
        """Run one job, with times shown in hours if it presents the results of a proposal."""
        with showing_hours(job.settings.get("hours", False)):
            self.run(job)

    def warm_up(self, job: RunningJob) -> None:
        """Load what all the step's jobs need, such as slow packages, before the first job is
        forked.
        """
        for module in self.imports:
            import_module(module)


@dataclass(frozen=True)
class Target:
    """A word that users can ask a run for, such as `table`. Several products can add
    steps to one.
    """

    name: str
    steps: Sequence[Step]
    is_possible: When = always
    """Whether a sweep can give this target. If not, asking for it is an error."""
    needs: str = ""
    """What a sweep lacks if the target is not possible, as words that follow "needs"."""
    also: Callable[["JobGraph"], list[str]] = lambda graph: []
    """Gives the outputs of other products that the target makes too."""
    reported_once: str = ""
    """An output's path. Once that file exists, Snakemake's report includes the whole target."""


@dataclass(frozen=True)
class PageSection:
    """A part of the page. In its capability's `page/`, it is <name>.html, and any <name>.js."""

    name: str
    data: SectionData
    source: Step
    """The step whose dataset the section shows."""
    is_read: When = always
    """Whether that dataset is made for the page. If not, ``data`` gets None and says what is left
    out."""
    imports: Sequence[str] = ()
    """Slow modules that ``data`` imports in its own body. A run loads them beforehand."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Product:
    """Something that a run can give, such as the target list: its steps, targets and page
    section.
    """

    name: str
    capability: str
    """The folder that declares it. All its jobs depend on the code there."""
    position: int
    """Its place among all products' sections, links and last lines. The lowest comes first."""
    steps: Sequence[Step]
    is_wanted: When = always
    """Whether a sweep has any of this product's steps."""
    targets: Sequence[Target] = field(default_factory=list)
    section: PageSection | None = None
    adds_to_summary: Stage | None = None
    """A stage whose totals and notes join the summary, if the product is wanted."""
    arrange_tables: Callable[[Any], Any] | None = None
    """Lays out the results table in its own way, or returns None to leave the usual layout."""
    check: Callable[[Sweep], Iterable[Note]] = nothing
    """Raises an InputError or returns warnings before any job starts, even if the product is not
    wanted."""
    takes_names: When = always
    """Whether a dimension of designs is refused if it has the name of one of the product's columns.
    A new product takes names only when it is wanted, so that old configurations keep working."""
    other_keys: Callable[[Sweep], Collection[str]] = nothing
    """Gives the keys that the product uses outside any stage, which therefore have an effect."""


@dataclass(frozen=True, eq=False)
class Job:
    """One run of a step: the files that it reads and writes, and all that its result depends on."""

    step: Step
    outputs: Sequence[str]
    sources: Sequence["Job"]
    """The jobs whose first outputs this job reads."""
    describe: Callable[[], Settings]
    """Gives the settings that are particular to the job. It is called late, since it
    hashes files.
    """
    scenarios: int
    """The number of scenarios that the job works through, from which its time is estimated."""
    code: Code

    @cached_property
    def settings(self) -> Settings:
        """All that the job's result depends on. The job runs again when this changes."""
        return self.describe() | {
            "step": self.step.name,
            "outputs": self.outputs,
            "sources": {source.outputs[0]: source.fingerprint for source in self.sources},
            "code": code_version(self.code),
        }

    @cached_property
    def fingerprint(self) -> str:
        """A short hash of the job's settings."""
        return fingerprint(self.settings)


class JobGraph:
    """The jobs that some products have for a sweep. A step's jobs are listed when first
    asked for.
    """

    def __init__(self, sweep: Sweep, products: Sequence[Product]) -> None:
        self.sweep = sweep
        self.products = products
        self.paths = StagePaths(sweep)
        self._owners = {step: product for product in products for step in product.steps}
        self._listed: dict[Step, dict[str, Job]] = {}

    @cached_property
    def steps(self) -> list[Step]:
        """The steps that the sweep has."""
        wanted = [product for product in self.products if product.is_wanted(self.sweep)]
        return [step for product in wanted for step in product.steps if step.is_wanted(self.sweep)]

    def jobs_of(self, step: Step) -> dict[str, Job]:
        """A step's jobs, each under the path of its first output. Empty if the sweep lacks the
        step.
        """
        if step not in self._listed:
            jobs = step.jobs(self) if step in self.steps else ()
            self._listed[step] = {job.outputs[0]: job for job in jobs}
        return self._listed[step]

    @cached_property
    def jobs(self) -> dict[str, Job]:
        """Every job that a target could need, under the path of each of its outputs."""
        all_jobs = (job for step in self.steps for job in self.jobs_of(step).values())
        return {output: job for job in all_jobs for output in job.outputs}

    def new_job(
        self,
        step: Step,
        outputs: Sequence[str],
        sources: Sequence[Job],
        describe: Callable[[], Settings] = dict,
        scenarios: int = 1,
    ) -> Job:
        """Make a job of a step. It depends on the step's declared code and on that of its
        capability.
        """
        code = step.code.using(self._owners[step].capability)
        if code.roles and self.sweep.has_proposals:  # the job presents a proposal's results
            return Job(
                step, outputs, sources, lambda: describe() | {"hours": True}, scenarios, code
            )
        return Job(step, outputs, sources, describe, scenarios, code)

    def outputs_of(self, steps: Iterable[Step]) -> list[str]:
        """The paths of all the files that some steps write."""
        jobs = (job for step in steps for job in self.jobs_of(step).values())
        return [output for job in jobs for output in job.outputs]

    @property
    def default_steps(self) -> list[Step]:
        """The steps that a run without targets asks for."""
        return [step for step in self.steps if step.is_default(self.sweep)]

    def default_outputs(self) -> list[str]:
        """The paths of the files that a run without targets asks for."""
        return self.outputs_of(self.default_steps)

    def target_outputs(self, target: Target) -> list[str]:
        """The paths of the files that a target asks for. Raises an InputError if the sweep cannot
        give it.
        """
        if not target.is_possible(self.sweep):
            raise InputError(f"the target `{target.name}` needs {target.needs}")
        return self.outputs_of(target.steps) + target.also(self)
