"""Stages and their inputs: the one route by which jobs and the Python functions run the science."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, Self, TypeVar

from depthsearch.config.results import Result
from depthsearch.io.tables.advice import RefusalError
from depthsearch.notes import Note, join_notes
from depthsearch.scenarios import dependencies
from depthsearch.scenarios.dependencies import Facts, keys_needed
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scenarios.sweep import Index, Sweep


class BaseInputs:
    """A scenario's settings and files, read into the values that the science takes.

    Calling this class, or any subclass, gives an instance of the subclass that the scenario's kind
    of study declares, just as ``pathlib.Path`` gives a ``PosixPath``. Those subclasses start from
    `method.inputs.Inputs`, and they hold all that differs between the kinds of study.
    """

    def __new__(cls, scenario: Scenario) -> Self:
        of_study = resolve_name(study_of(scenario).inputs_class)
        return super().__new__(of_study if issubclass(of_study, cls) else cls)

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.study = study_of(scenario)
        self.notes: list[Note] = []
        """What the user should know about everything that has been read so far."""
        self.idle: dict[str, str] = {}
        """Keys that this kind of study uses, but not with the files that have been read. Each has
        its reason, as words that follow "has no effect"."""

    def load_compiled_code(self) -> None:
        """Load any compiled loops that this kind of study uses, so that forked jobs need not."""

    def unused_keys(self) -> dict[str, str]:
        """Every key that has no effect, as far as the files read so far show, with the reason."""
        return self.idle | self._unused_by_study

    @property
    def _unused_by_study(self) -> dict[str, str]:
        """The keys that the scenario's settings alone show to have no effect, with the reasons."""
        return dependencies.unused_keys(dependencies.facts_in(self.scenario.__getitem__))


Value = TypeVar("Value")
Earlier = Mapping[str, Result]
"""One scenario's results so far, by the name of their stage."""


@dataclass(frozen=True, eq=False)
class Stage:
    """A piece of science that turns one scenario into one result."""

    name: str
    """The name by which keys declare that this stage uses them, and the folder of its datasets."""
    prepare: Callable[[Any], Callable[..., Result]]
    """Takes the `Inputs`, reads all that the stage needs, and returns the work.
    `depthsearch check` only prepares."""
    result: type[Result]
    """The class of the result that the work returns."""
    starts_from: Sequence["Stage"] = ()
    """The stages whose results are the work's arguments, in order."""
    also_uses: Sequence[str] = ()
    """Other names under which keys are declared that this stage depends on, such as
    "count rates".
    """

    @cached_property
    def uses(self) -> frozenset[str]:
        """Every name under which a key can be declared that affects this stage or an
        earlier one.
        """
        names = frozenset([self.name, *self.also_uses])
        return names.union(*(earlier.uses for earlier in self.starts_from))

    def keys(self, fact_sets: Iterable[Facts]) -> set[str]:
        """The configuration keys that the stage must be given, for scenarios with these facts."""
        return keys_needed(self.uses, fact_sets)

    def ready(self, inputs: BaseInputs) -> Callable[..., Result]:
        """Read the stage's files and return its work. If a file is refused, the error advises a
        fix.
        """
        return advising(
            lambda scenario: self.prepare(
                inputs if scenario is inputs.scenario else BaseInputs(scenario)
            ),
            inputs.scenario,
        )

    def run(self, inputs: BaseInputs, earlier: Earlier) -> Result:
        """Run the stage for one scenario, given the results of the ``earlier`` stages.

        The result also gets the notes and the unused keys of the inputs and of the stage before.
        """
        sources = [earlier[stage.name] for stage in self.starts_from]
        work = self.ready(inputs)
        result = work(*sources)
        before = sources[-1] if sources else Result()
        without_effect = {*(before.idle_keys or "").split(), *inputs.idle}
        notes = join_notes(before.notes, *inputs.notes, result.notes)
        return replace(result, notes=notes, idle_keys=" ".join(sorted(without_effect)) or None)


def advising(read: Callable[[Scenario], Value], scenario: Scenario) -> Value:
    """Return ``read(scenario)``. If it refuses a file, raise an error that advises a fix.

    Each change of keys that might help is first tried with ``read``, and only one that works is
    advised.
    """
    try:
        return read(scenario)
    except RefusalError as refusal:
        raise refusal.with_keys_tried(scenario, read) from None


def run_stages(
    stages: Sequence[Stage], sweep: Sweep, earlier: Callable[[Index], Earlier] = lambda _: {}
) -> Iterator[tuple[Index, list[Any]]]:
    """For each scenario of a sweep, yield its index and the results of the stages, in their order.

    ``earlier`` gives, for an index, the results that the first stage starts from.
    """
    for index in sweep.indices():
        yield index, run_in_turn(stages, BaseInputs(sweep.scenario(index)), earlier(index))


def run_in_turn(stages: Sequence[Stage], inputs: BaseInputs, earlier: Earlier) -> list[Any]:
    """Run stages one after another for one scenario, and return their results in the same order."""
    results = dict(earlier)
    for stage in stages:
        results[stage.name] = stage.run(inputs, results)
    return [results[stage.name] for stage in stages]
