"""What every stage is given: a scenario, and a record of what reading its files has shown."""

from pkgutil import resolve_name
from typing import Self

from depthsearch.notes import Note
from depthsearch.scenarios import dependencies
from depthsearch.scenarios.scenario import Scenario, study_of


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

    def unused_keys(self) -> dict[str, str]:
        """Every key that has no effect, as far as the files read so far show, with the reason."""
        return self.idle | self._unused_by_study

    @property
    def _unused_by_study(self) -> dict[str, str]:
        """The keys that the scenario's settings alone show to have no effect, with the reasons."""
        return dependencies.unused_keys(dependencies.facts_in(self.scenario.__getitem__))
