"""Try advice before giving it.

A problem carries the changes to the configuration that might solve it. Each is tried, and is
printed only if the file then reads, and raises no doubt about what was changed.
"""

import json
import re
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

from depthsearch.config.values import Source
from depthsearch.errors import InputError, with_tables_named
from depthsearch.scenarios.scenario import Scenario

_MAX_TRIALS = 32
"""The most times that one file is read again to try advice."""
_ROWS_IN_ALL_TRIALS = 200_000
"""The most rows to read in all trials. A longer file gets one trial, which is quicker than parsing
it.
"""
_PLAIN_YAML = re.compile(r"(?!(?i:null|true|false|yes|no|on|off)$)[A-Za-z_]\w*|[1-9]\d*")
"""Matches a value that needs no quotes in YAML."""


class Remedy(NamedTuple):
    """A change to the configuration that might solve a problem. As text it is a line of YAML."""

    part: str
    """`columns` or `units`, for an entry of the file's mapping; empty for a key of the scenario."""
    key: str
    """The quantity or the scenario's key to set."""
    value: str
    """The heading, unit or value to set it to."""
    file_key: str = ""
    """The scenario's key for the file to change, if that is not the file with the problem."""
    needs: tuple["Remedy", ...] = ()
    """Further remedies that a trial showed the file to need as well."""

    def __str__(self) -> str:
        """Return the line of YAML in backquotes, followed by any further remedies that it needs."""
        value = self.value
        if not _PLAIN_YAML.fullmatch(value):
            value = json.dumps(value, ensure_ascii=False).replace("`", r"\u0060")
        line = f"{self.part}: {{{self.key}: {value}}}" if self.part else f"{self.key}: {value}"
        return " with ".join([f"`{line}`", *map(str, self.needs)])

    @property
    def is_for_the_file(self) -> bool:
        """Whether this changes the `columns` or `units` of the file that has the problem."""
        return bool(self.part and not self.file_key)

    def as_keys(self, scenario: Scenario) -> dict[str, Any]:
        """Return the keys to replace in a scenario to apply this remedy."""
        if not self.file_key:
            return {self.key: self.value}
        current = scenario[self.file_key]
        mapping: dict[str, Any] = (
            {"path": current} if isinstance(current, str) else current.model_dump()
        )
        mapping[self.part] = mapping.get(self.part, {}) | {self.key: self.value}
        return {self.file_key: mapping}


Wording = Callable[[Sequence[Remedy]], str]
"""A function that writes the end of a message from the remedies that work, which may be none."""


def _no_advice(_working: Sequence[Remedy]) -> str:
    """Add nothing to a message. This is the default wording of a problem."""
    return ""


def offer_remedies(lead: str, otherwise: str = "") -> Wording:
    """Return a function that writes the advice at the end of a problem's message.

    The advice is ``lead`` followed by the remedies that work, or ``otherwise`` if none works.
    """
    return lambda working: f"{lead} {' or '.join(map(str, working))}." if working else otherwise


class Problem(NamedTuple):
    """Something wrong with a file, with the changes to the configuration that might solve it."""

    text: str
    """What is wrong, without the file's name or any advice."""
    remedies: tuple[Remedy, ...] = ()
    """The remedies to try. Any one of them might solve the problem."""
    wording: Wording = _no_advice
    """Writes the advice that follows ``text``."""
    working: tuple[Remedy, ...] = ()
    """The remedies that have been tried and do solve the problem."""

    def __str__(self) -> str:
        """Return the problem's text, followed by advice on the remedies that work."""
        return self.text + self.wording(self.working)

    @property
    def file_remedies(self) -> list[Remedy]:
        """The remedies that change the file's own `columns` or `units`."""
        return [remedy for remedy in self.remedies if remedy.is_for_the_file]

    @property
    def scenario_remedies(self) -> list[Remedy]:
        """The remedies that change another key of the scenario."""
        return [remedy for remedy in self.remedies if not remedy.is_for_the_file]


class RefusalError(InputError):
    """The error that refuses a file, and lists all its problems."""

    def __init__(self, path: str, problems: Sequence[Problem]) -> None:
        """Refuse the file at ``path`` for these problems, of which there must be at least one."""
        super().__init__(path)
        self.path = path
        """The path of the refused file."""
        self.problems = problems
        """Everything that is wrong with the file."""

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        """Pickle as a plain InputError with the same message."""
        return InputError, (str(self),)  # its wordings are functions, which cannot be pickled

    def __str__(self) -> str:
        """Return the file's path, followed by each problem with its advice."""
        lines = list(map(str, self.problems))
        if len(lines) > 1:
            text = f": {len(lines)} problems." + "".join(f"\n- {line}" for line in lines)
        elif re.match(r"(line|row) \d", lines[0]):
            text = f", {lines[0]}"
        else:
            text = f": {lines[0]}"
        if re.search("`(columns|units)", text):
            text += "\nTo set `columns` or `units`, give the file as a mapping of them and `path`."
        return with_tables_named(self.path + text)

    def with_keys_tried(self, scenario: Scenario, read: Callable[[Scenario], object]) -> InputError:
        """Return the error to show, with advice on the scenario's keys if that advice works.

        Each problem's first remedy for the scenario is applied, and is advised if the file can then
        be read. ``read`` reads the inputs of a scenario.
        """
        offers = [problem.scenario_remedies for problem in self.problems]
        if not all(offers):
            return InputError(str(self))
        try:
            keys = {
                key: value for first, *_ in offers for key, value in first.as_keys(scenario).items()
            }
            read(scenario.replace(**keys))
        except InputError as error:
            if with_tables_named(self.path) in str(
                error
            ):  # else another file has a fault of its own
                return InputError(str(self))
        problems = [
            problem._replace(working=(*problem.working, problem.scenario_remedies[0]))
            for problem in self.problems
        ]
        return InputError(str(RefusalError(self.path, problems)))


class TrialOutcome(NamedTuple):
    """The result of reading a file again with some remedies applied."""

    problems: Sequence[Problem]
    """The problems that remained."""
    doubted: set[str]
    """The keys of the quantities whose values were questioned."""


class _TooManyTrialsError(Exception):
    """The file has been read again as many times as is allowed."""

    pass


class Trials:
    """Tries changes to one file's `columns` and `units`, by reading the file again."""

    def __init__(
        self, source: Source, read: Callable[[Source], TrialOutcome], row_count: int
    ) -> None:
        """Prepare to try changes to ``source``, a file's path with its `columns` and `units`.

        ``read`` reads the file with a changed source. The greater the file's ``row_count``, the
        fewer trials are allowed.
        """
        self._source = source
        self._read = read
        self._max_trials = min(max(_ROWS_IN_ALL_TRIALS // row_count, 1), _MAX_TRIALS)
        self._outcomes: dict[Source, TrialOutcome] = {}

    def tried(self, problem: Problem, others: Sequence[Problem] = ()) -> Problem:
        """Return a problem with its working remedies filled in.

        Each remedy is tried on the assumption that the ``others``, the file's other problems, are
        solved too. If the trials run out, the problem is returned unchanged.
        """
        if len(problem.file_remedies) > self._max_trials:
            return problem
        working = []
        try:
            for remedy in problem.file_remedies:
                needs = self._further_needs((remedy,), others)
                if needs is not None:
                    working.append(remedy._replace(needs=needs))
        except _TooManyTrialsError:  # a remedy that was not tried might be the right one
            return problem
        return problem._replace(working=tuple(working))

    def _further_needs(
        self, applied: tuple[Remedy, ...], problems: Sequence[Problem]
    ) -> tuple[Remedy, ...] | None:
        """Return the remedies that the file is sure to need besides those in ``applied``.

        ``problems`` are the file's other problems. Returns None if no choice among their remedies
        lets the file be read.
        """
        # Try each way of choosing one remedy for every other problem.
        for choice in product(*(problem.file_remedies for problem in problems)):
            remedies = (*applied, *choice)
            if len({(remedy.part, remedy.key) for remedy in remedies}) < len(set(remedies)):
                continue  # two remedies set the same entry to different values
            remaining, doubted = self._run_trial(remedies)
            if doubted & {remedy.key for remedy in remedies}:
                continue
            if not remaining:
                return ()
            offers = [problem.file_remedies for problem in remaining]
            if any(remedy in remedies for offer in offers for remedy in offer):
                continue  # a remedy that was applied is still asked for, so it did not help
            # The trial revealed new problems. One with a single remedy is sure to need it.
            later_needs = self._further_needs(remedies, remaining)
            if later_needs is not None:
                return (*(offer[0] for offer in offers if len(offer) == 1), *later_needs)
        return None

    def _run_trial(self, remedies: Sequence[Remedy]) -> TrialOutcome:
        """Read the file with some remedies applied, or return the cached outcome of doing so."""
        parts = {"columns": dict(self._source.columns), "units": dict(self._source.units)}
        for remedy in remedies:
            parts[remedy.part][remedy.key] = remedy.value
        source = self._source.model_copy(update=parts)
        if source not in self._outcomes:
            if len(self._outcomes) == self._max_trials:
                raise _TooManyTrialsError
            self._outcomes[source] = self._read(source)
        return self._outcomes[source]
