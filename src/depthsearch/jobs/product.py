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
from depthsearch.report.page.sections import SectionData
from depthsearch.scenarios.sweep import Sweep

When = Callable[[Sweep], bool]


def always(sweep: Sweep) -> bool:
    return True


def never(sweep: Sweep) -> bool:
    return False


def nothing(sweep: Sweep) -> tuple[()]:
    return ()


class Rule(NamedTuple):
    """What Snakemake is told. Paths are within the results folder, and may hold a wildcard."""

    name: str
    about: str
    outputs: Sequence[str]
    is_quick: bool = True
    """Whether it runs on a cluster's login node."""
    reported: Mapping[str, Mapping[str, str]] = {}
    """The outputs that Snakemake's report shows, each with its labels."""
    wildcards: Mapping[str, str] = {}
    """Patterns for its wildcards, where another rule's outputs look the same."""


@dataclass(frozen=True, eq=False)
class Step(ABC):
    """Some jobs that do the same work. `pipeline.steps` has the usual kinds."""

    name: str
    """Also that of its rule, unless it shares one."""
    about: str
    _: KW_ONLY
    is_wanted: When = always
    is_default: When = never
    """Whether a plain run makes it even if nothing else needs it."""
    code: Code = SCIENCE
    """The code that its jobs depend on, besides that of its own capability."""
    imports: Sequence[str] = ()
    """Slow modules that its work imports in its own body. A run loads them once for all jobs."""
    counted_as: str = ""
    """What a run calls its jobs, if it counts them before it starts."""
    category: str = "Tables"
    """Its place in Snakemake's report, if its rule reports it."""
    caption: str = ""
    """What that report says of it, if not ``about``."""
    last_lines: Callable[[Path], list[str]] | None = None
    """From the results folder, what a run that has made it prints at its end."""

    @property
    @abstractmethod
    def rule(self) -> Rule: ...

    @abstractmethod
    def jobs(self, graph: "JobGraph") -> Iterable["Job"]: ...

    @abstractmethod
    def run(self, job: RunningJob) -> None: ...

    def warm_up(self, job: RunningJob) -> None:
        """Load what all its jobs will need, such as slow packages, before the first is forked."""
        for module in self.imports:
            import_module(module)


@dataclass(frozen=True)
class Target:
    """A word that users can ask for. Several products can add their steps to one."""

    name: str
    steps: Sequence[Step]
    is_possible: When = always
    needs: str = ""
    """What it lacks when it is not possible, as words that follow "needs"."""
    also: Callable[["JobGraph"], list[str]] = lambda graph: []
    """Outputs of other products that it makes too."""
    reported_once: str = ""
    """An output. Once that has been made, Snakemake's report takes in the whole target."""


@dataclass(frozen=True)
class Section:
    """A part of the page. In its capability's `page/`, it is <name>.html, and any <name>.js."""

    name: str
    data: SectionData
    source: Step
    """The step whose dataset it shows."""
    is_read: When = always
    """If not, the dataset is not made for the page, and ``data`` says what is left out."""
    imports: Sequence[str] = ()
    """Slow modules that ``data`` imports in its own body. A run loads them beforehand."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Product:
    """Something that a run can give."""

    name: str
    capability: str
    """The folder that declares it. All its jobs depend on the code there."""
    position: int
    """Its place among all products' sections, links and last lines. The lowest comes first."""
    steps: Sequence[Step]
    is_wanted: When = always
    targets: Sequence[Target] = field(default_factory=list)
    section: Section | None = None
    adds_to_summary: Stage | None = None
    """A stage whose totals and notes join the summary, if the product is wanted."""
    arrange_tables: Callable[[Any], Any] | None = None
    """Lays out the results table in its own way, or returns None to leave the usual layout."""
    check: Callable[[Sweep], Iterable[Note]] = nothing
    """Raises an InputError or gives warnings, before any job starts, even if it is not wanted."""
    takes_names: When = always
    """When no design may have a column's name. A release must leave free the names that were."""
    other_keys: Callable[[Sweep], Collection[str]] = nothing
    """Keys that it uses outside any stage, and that therefore have an effect."""


@dataclass(frozen=True, eq=False)
class Job:
    step: Step
    outputs: Sequence[str]
    sources: Sequence["Job"]
    """The jobs whose first outputs it reads."""
    describe: Callable[[], Settings]
    scenarios: int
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
        return fingerprint(self.settings)


class JobGraph:
    """The jobs that some products have for a sweep. Each step's are listed when first asked for."""

    def __init__(self, sweep: Sweep, products: Sequence[Product]) -> None:
        self.sweep = sweep
        self.products = products
        self.paths = StagePaths(sweep)
        self._owners = {step: product for product in products for step in product.steps}
        self._listed: dict[Step, dict[str, Job]] = {}

    @cached_property
    def steps(self) -> list[Step]:
        """Those that are wanted."""
        wanted = [product for product in self.products if product.is_wanted(self.sweep)]
        return [step for product in wanted for step in product.steps if step.is_wanted(self.sweep)]

    def jobs_of(self, step: Step) -> dict[str, Job]:
        """By the first output of each. A step that is not wanted has none."""
        if step not in self._listed:
            jobs = step.jobs(self) if step in self.steps else ()
            self._listed[step] = {job.outputs[0]: job for job in jobs}
        return self._listed[step]

    @cached_property
    def jobs(self) -> dict[str, Job]:
        """Every job that a target could need, by each of its outputs."""
        every = (job for step in self.steps for job in self.jobs_of(step).values())
        return {output: job for job in every for output in job.outputs}

    def new_job(
        self,
        step: Step,
        outputs: Sequence[str],
        sources: Sequence[Job],
        describe: Callable[[], Settings] = dict,
        scenarios: int = 1,
    ) -> Job:
        code = step.code.using(self._owners[step].capability)
        return Job(step, outputs, sources, describe, scenarios, code)

    def outputs_of(self, steps: Iterable[Step]) -> list[str]:
        jobs = (job for step in steps for job in self.jobs_of(step).values())
        return [output for job in jobs for output in job.outputs]

    @property
    def default_steps(self) -> list[Step]:
        """Those that a plain run asks for."""
        return [step for step in self.steps if step.is_default(self.sweep)]

    def default_outputs(self) -> list[str]:
        return self.outputs_of(self.default_steps)

    def target_outputs(self, target: Target) -> list[str]:
        if not target.is_possible(self.sweep):
            raise InputError(f"the target `{target.name}` needs {target.needs}")
        return self.outputs_of(target.steps) + target.also(self)
