"""What it takes to reach the goal, as a table and as CSV."""

from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

from depthsearch.config.keys import KEYS
from depthsearch.report.captions import key_name, settings_text, three_digits
from depthsearch.report.columns import names_of
from depthsearch.report.columns.requirements import CONFIDENCE, OF_A_CROSSING, VALUE
from depthsearch.report.requirements import Requirement, find_requirements
from depthsearch.report.tables.layout import Block
from depthsearch.report.yields import Yields

_MAX_LINES_A_KEY = 40
_WORDS = {"at_least": "at least", "at_most": "at most"}


def requirement_rows(yields: Yields) -> Iterator[list[Any]]:
    """The headings, then a row for each crossing. The column of its own key is empty."""
    last = [CONFIDENCE.name] if yields.confidence else []
    yield [*names_of(OF_A_CROSSING), *yields.axes, *last]
    for requirement in find_requirements(yields):
        others = [requirement.others.get(name, "") for name in yields.axes]
        if yields.confidence:
            others.append(requirement.confidence)
        for bound, value in requirement.crossings:
            yield [requirement.key, bound, value, *others]


def requirement_blocks(yields: Yields) -> list[Block]:
    """A block for each confidence, or one for the mean; none without a goal or a numeric key."""
    blocks = []
    for confidence, own in groupby(find_requirements(yields), lambda each: each.confidence):
        title = f"Requirements for {yields.goal:g} expected {yields.name}"
        if confidence:
            chance = f"a chance of {100 * confidence:.10g}% ({yields.coverage})"
            title = f"Requirements for {yields.goal:g} {yields.name} with {chance}"
        by_key = groupby(own, lambda each: each.key)
        groups = [(key_name(key), _lines(each)) for key, each in by_key]
        blocks.append(Block(title, [[VALUE.label]], groups))
    return blocks


def _lines(requirements: Iterator[Requirement]) -> dict[str, list[str]]:
    lines = {}
    for requirement in islice(requirements, _MAX_LINES_A_KEY):
        where = settings_text(requirement.others)
        lines[f"at {where}" if where else ""] = [requirement_text(requirement)]
    if next(requirements, None):
        lines["and more"] = ["in requirements.csv"]
    return lines


def requirement_text(requirement: Requirement) -> str:
    unit = KEYS[requirement.key].unit
    least, most = requirement.span
    first, last = requirement.crossings[0], requirement.crossings[-1]

    def amount(value: float) -> str:
        return f"{three_digits(value)} {unit}".rstrip()

    if first.bound not in _WORDS:
        verdict = "met" if first.bound == "always" else "not met"
        return f"{verdict} from {least:g} to {most:g} {unit}".rstrip()
    if len(requirement.crossings) == 1:
        return f"{_WORDS[first.bound]} {amount(first.value)}"
    if len(requirement.crossings) == 2 and first.bound == "at_least":
        return f"met only from {amount(first.value)} to {amount(last.value)}"
    sure = []
    if first.bound == "at_most":
        sure.append(f"always met up to {amount(first.value)}")
    if last.bound == "at_least":
        sure.append(f"always met from {amount(last.value)}")
    if len(requirement.crossings) > 2:
        sure.append(f"on and off from {amount(first.value)} to {amount(last.value)}")
    return "; ".join(sure)
