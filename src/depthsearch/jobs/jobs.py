"""Every job of a sweep: the files that it reads and writes, and the settings that it depends on.

Paths are relative to the results folder.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from depthsearch.errors import InputError
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.code import Code, code_version
from depthsearch.jobs.paths import StagePaths
from depthsearch.jobs.product import Product, Step, Target
from depthsearch.jobs.settings import Settings
from depthsearch.scenarios.sweep import Sweep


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
        code = (*step.code, f"products/{self._owners[step].name}.py")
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
