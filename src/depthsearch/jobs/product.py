"""What a product declares. Jobs, rules, targets and the page all follow from this."""

import dis
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from depthsearch.jobs.code import SCIENCE, Code
from depthsearch.jobs.running import RunningJob
from depthsearch.report.page.sections import SectionData
from depthsearch.scenarios.sweep import Sweep

if TYPE_CHECKING:
    from depthsearch.jobs.jobs import Job, JobGraph

When = Callable[[Sweep], bool]


def always(sweep: Sweep) -> bool:
    return True


def never(sweep: Sweep) -> bool:
    return False


def nothing(sweep: Sweep) -> tuple[str, ...]:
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

    def warm_up(self, job: RunningJob) -> None:  # noqa: B027
        """Load what all its jobs will need, such as slow packages, before the first is forked."""


def import_for(function: Callable[..., Any]) -> None:
    """Import the modules that a function imports in its own body."""
    for instruction in dis.get_instructions(function):
        if instruction.opname == "IMPORT_NAME":
            import_module(instruction.argval)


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
    """A part of the page. In `report/page/`, it is <name>.html, and <name>.js if it has one."""

    name: str
    data: SectionData
    source: Step
    """The step whose dataset it shows."""
    is_read: When = always
    """If not, the dataset is not made for the page, and ``data`` says what is left out."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Product:
    """Something that a run can give."""

    name: str
    """That of its module in `products/`."""
    steps: Sequence[Step]
    is_wanted: When = always
    targets: Sequence[Target] = field(default_factory=list)
    section: Section | None = None
    check: Callable[[Sweep], Iterable[str]] = nothing
    """Raises an InputError or gives warnings, before any job starts, even if it is not wanted."""
    takes_names: When = always
    """When no design may have a column's name. A release must leave free the names that were."""
    other_keys: Callable[[Sweep], Collection[str]] = nothing
    """Keys that it uses outside any stage, and that therefore have an effect."""
