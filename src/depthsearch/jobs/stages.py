"""The one route from scenarios to results, for jobs and for Python alike."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from depthsearch.config.results import Result
from depthsearch.io.tables.advice import RefusalError
from depthsearch.jobs.inputs import BaseInputs
from depthsearch.notes import join_notes
from depthsearch.scenarios.dependencies import Facts, keys_needed
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Index, Sweep

Value = TypeVar("Value")
Earlier = Mapping[str, Result]
"""Results by the name of their stage."""


@dataclass(frozen=True, eq=False)
class Stage:
    """A piece of science that turns one scenario into one result."""

    name: str
    """Keys name it among their uses, and its datasets go in a folder of this name."""
    prepare: Callable[[Any], Callable[..., Result]]
    """Takes the `Inputs`, reads all that the stage needs, and returns the work.
    `depthsearch check` only prepares."""
    result: type[Result]
    starts_from: Sequence["Stage"] = ()
    """The work is called with the results of these."""
    also_uses: Sequence[str] = ()
    """Other uses whose keys it depends on, such as "count rates"."""

    @cached_property
    def uses(self) -> frozenset[str]:
        own = frozenset([self.name, *self.also_uses])
        return own.union(*(earlier.uses for earlier in self.starts_from))

    def keys(self, fact_sets: Iterable[Facts]) -> set[str]:
        """The keys that it must be given, for scenarios with these facts."""
        return keys_needed(self.uses, fact_sets)

    def ready(self, inputs: BaseInputs) -> Callable[..., Result]:
        """Prepare it, with advice if a file is refused."""
        return advising(
            lambda own: self.prepare(inputs if own is inputs.scenario else BaseInputs(own)),
            inputs.scenario,
        )

    def run(self, inputs: BaseInputs, earlier: Earlier) -> Result:
        """Its result, with what is known from its inputs and from the stage before."""
        sources = [earlier[stage.name] for stage in self.starts_from]
        work = self.ready(inputs)
        result = work(*sources)
        before = sources[-1] if sources else Result()
        without_effect = {*(before.idle_keys or "").split(), *inputs.idle}
        notes = join_notes(before.notes, *inputs.notes, result.notes)
        return replace(result, notes=notes, idle_keys=" ".join(sorted(without_effect)) or None)


def advising(read: Callable[[Scenario], Value], scenario: Scenario) -> Value:
    """If a file is refused, the keys that might help are tried, and then advised."""
    try:
        return read(scenario)
    except RefusalError as refusal:
        raise refusal.with_keys_tried(scenario, read) from None


def run_stages(
    stages: Sequence[Stage], sweep: Sweep, earlier: Callable[[Index], Earlier] = lambda _: {}
) -> Iterator[tuple[Index, list[Any]]]:
    """Each scenario's results from some stages. ``earlier`` gives those that they start from."""
    for index in sweep.indices():
        yield index, run_in_turn(stages, BaseInputs(sweep.scenario(index)), earlier(index))


def run_in_turn(stages: Sequence[Stage], inputs: BaseInputs, earlier: Earlier) -> list[Any]:
    """One scenario's results from some stages."""
    results = dict(earlier)
    for stage in stages:
        results[stage.name] = stage.run(inputs, results)
    return [results[stage.name] for stage in stages]
