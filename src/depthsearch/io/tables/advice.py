"""Try advice before giving it.

A problem carries the changes to the configuration that might end it. Each is tried, and is printed
only if the file then reads, and raises no doubt about what was changed.
"""

import json
import re
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

from depthsearch.config.values import Source
from depthsearch.errors import InputError
from depthsearch.scenarios.scenario import Scenario

_MOST_TRIALS = 32
_ROWS_IN_ALL_TRIALS = 200_000  # a longer file gets one trial, which is quicker than parsing it
_PLAIN_YAML = re.compile(r"(?!(?i:null|true|false|yes|no|on|off)$)[A-Za-z_]\w*|[1-9]\d*")


class Remedy(NamedTuple):
    """A change to the configuration. As text it is a line of YAML."""

    part: str
    """`columns` or `units` of the file's mapping; or nothing, for a key of the scenario."""
    key: str
    value: str
    file_key: str = ""
    """The scenario's key for the file, if it is not the file that has the problem."""
    needs: tuple["Remedy", ...] = ()
    """What a trial showed that the file then needs too."""

    def __str__(self) -> str:
        value = self.value
        if not _PLAIN_YAML.fullmatch(value):
            value = json.dumps(value, ensure_ascii=False).replace("`", r"\u0060")
        line = f"{self.part}: {{{self.key}: {value}}}" if self.part else f"{self.key}: {value}"
        return " with ".join([f"`{line}`", *map(str, self.needs)])

    @property
    def is_for_the_file(self) -> bool:
        return bool(self.part and not self.file_key)

    def as_keys(self, scenario: Scenario) -> dict[str, Any]:
        if not self.file_key:
            return {self.key: self.value}
        given = scenario[self.file_key]
        mapping: dict[str, Any] = {"path": given} if isinstance(given, str) else given.model_dump()
        mapping[self.part] = mapping.get(self.part, {}) | {self.key: self.value}
        return {self.file_key: mapping}


Wording = Callable[[Sequence[Remedy]], str]
"""Gives the end of a message from the remedies that work, which may be none."""


def _nothing(_working: Sequence[Remedy]) -> str:
    return ""


def offering(lead: str, otherwise: str = "") -> Wording:
    """The wording that lists the remedies after ``lead``."""
    return lambda working: f"{lead} {' or '.join(map(str, working))}." if working else otherwise


class Problem(NamedTuple):
    text: str
    remedies: tuple[Remedy, ...] = ()
    """Any one of these might end it."""
    wording: Wording = _nothing
    working: tuple[Remedy, ...] = ()
    """Those that have been tried, and do."""

    def __str__(self) -> str:
        return self.text + self.wording(self.working)

    @property
    def for_the_file(self) -> list[Remedy]:
        return [remedy for remedy in self.remedies if remedy.is_for_the_file]

    @property
    def for_the_scenario(self) -> list[Remedy]:
        return [remedy for remedy in self.remedies if not remedy.is_for_the_file]


class RefusalError(InputError):
    """All of one file's problems."""

    def __init__(self, path: str, problems: Sequence[Problem]) -> None:
        super().__init__(path)
        self.path = path
        self.problems = problems

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)  # its wordings are functions, which cannot be pickled

    def __str__(self) -> str:
        lines = list(map(str, self.problems))
        if len(lines) > 1:
            text = f": {len(lines)} problems." + "".join(f"\n- {line}" for line in lines)
        elif re.match(r"(line|row) \d", lines[0]):
            text = f", {lines[0]}"
        else:
            text = f": {lines[0]}"
        if re.search("`(columns|units)", text):
            text += "\nTo set `columns` or `units`, give the file as a mapping of them and `path`."
        return self.path + text

    def with_keys_tried(self, scenario: Scenario, read: Callable[[Scenario], object]) -> InputError:
        """The error with the scenario's keys that let the file be read, if there are any."""
        offers = [problem.for_the_scenario for problem in self.problems]
        if not all(offers):
            return InputError(str(self))
        try:
            keys = {k: v for first, *_ in offers for k, v in first.as_keys(scenario).items()}
            read(scenario.replace(**keys))
        except InputError as error:
            if self.path in str(error):  # else another file has a fault of its own
                return InputError(str(self))
        problems = [
            each._replace(working=(*each.working, each.for_the_scenario[0]))
            for each in self.problems
        ]
        return InputError(str(RefusalError(self.path, problems)))


class Outcome(NamedTuple):
    """How a trial ended."""

    problems: Sequence[Problem]
    doubted: set[str]
    """The keys of the quantities whose values were questioned."""


class _TooManyTrialsError(Exception):
    pass


class Trials:
    """Tries changes to one file's `columns` and `units`."""

    def __init__(self, source: Source, read: Callable[[Source], Outcome], rows: int) -> None:
        self._source = source
        self._read = read
        self._most = min(max(_ROWS_IN_ALL_TRIALS // rows, 1), _MOST_TRIALS)
        self._outcomes: dict[Source, Outcome] = {}

    def tried(self, problem: Problem, others: Sequence[Problem] = ()) -> Problem:
        """A problem with those of its remedies that work, once the ``others`` are ended too."""
        if len(problem.for_the_file) > self._most:
            return problem
        working = []
        try:
            for remedy in problem.for_the_file:
                needs = self._further_needs((remedy,), others)
                if needs is not None:
                    working.append(remedy._replace(needs=needs))
        except _TooManyTrialsError:  # one that was not tried might be the right one
            return problem
        return problem._replace(working=tuple(working))

    def _further_needs(
        self, applied: tuple[Remedy, ...], problems: Sequence[Problem]
    ) -> tuple[Remedy, ...] | None:
        """What else the file is sure to need after these; None if nothing lets it be read."""
        for choice in product(*(problem.for_the_file for problem in problems)):
            remedies = (*applied, *choice)
            if len({(each.part, each.key) for each in remedies}) < len(set(remedies)):
                continue  # it would undo one
            left, doubted = self._outcome(remedies)
            if doubted & {remedy.key for remedy in remedies}:
                continue
            if not left:
                return ()
            offers = [problem.for_the_file for problem in left]
            if any(remedy in remedies for some in offers for remedy in some):
                continue  # it did not help
            later = self._further_needs(remedies, left)
            if later is not None:
                return (*(some[0] for some in offers if len(some) == 1), *later)
        return None

    def _outcome(self, remedies: Sequence[Remedy]) -> Outcome:
        parts = {"columns": dict(self._source.columns), "units": dict(self._source.units)}
        for remedy in remedies:
            parts[remedy.part][remedy.key] = remedy.value
        source = self._source.model_copy(update=parts)
        if source not in self._outcomes:
            if len(self._outcomes) == self._most:
                raise _TooManyTrialsError
            self._outcomes[source] = self._read(source)
        return self._outcomes[source]
