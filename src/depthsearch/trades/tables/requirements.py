"""What it takes to reach the goal, as a table and as CSV."""

from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

from depthsearch.method.reporting.yields import Yields
from depthsearch.report.captions import key_in_full, settings_text, unit_text
from depthsearch.report.columns import names_of
from depthsearch.report.tables.formats import Block
from depthsearch.trades.requirements import Requirement, find_requirements, safe_amount
from depthsearch.trades.tables.requirement_columns import (
    CONFIDENCE,
    OF_A_CROSSING,
    OF_MISSIONS,
    VALUE,
)

_MAX_LINES_A_KEY = 40
_WORDS = {"at_least": "at least", "at_most": "at most"}


def requirement_rows(yields: Yields) -> Iterator[list[Any]]:
    """The headings, then a row for each crossing. The column of its own key is empty."""
    last = [CONFIDENCE] if yields.confidence else []
    if last and yields.flown:
        last += OF_MISSIONS
    yield [*names_of(OF_A_CROSSING), *yields.axes, *names_of(last)]
    for requirement in find_requirements(yields):
        others = [requirement.others.get(name, "") for name in yields.axes]
        basis = "flown" if requirement.is_flown else "planned"
        for bound, value, error in requirement.crossings:
            more = [requirement.confidence, basis, error][: len(last)]
            yield [requirement.key, bound, value, *others, *more]


def requirement_blocks(yields: Yields) -> list[Block]:
    """A block for each confidence, or one for the mean; none without a goal or a numeric key."""
    blocks = []
    grouped = groupby(find_requirements(yields), lambda each: (each.confidence, each.is_flown))
    for (confidence, is_flown), own in grouped:
        title = f"Requirements for {yields.goal:g} expected {yields.name}"
        if confidence:
            chance = f"a chance of {100 * confidence:.10g}% ({yields.coverage})"
            title = f"Requirements for {yields.goal:g} {yields.name} with {chance}"
            title += ", in simulated missions" if is_flown else ""
        by_key = groupby(own, lambda each: each.key)
        groups = [(key_in_full(key), _lines(each)) for key, each in by_key]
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
    key, crossings = requirement.key, requirement.crossings
    first, last = crossings[0], crossings[-1]
    if first.bound not in _WORDS:
        verdict = "met" if first.bound == "always" else "not met"
        least, most = requirement.span
        return f"{verdict} from {least:g} to {most:g} {unit_text(key)}".rstrip()
    if len(crossings) == 1:
        return f"{_WORDS[first.bound]} {safe_amount(key, first)}"

    start, end = (safe_amount(key, each._replace(error=0)) for each in (first, last))
    if len(crossings) == 2 and first.bound == "at_least":
        is_narrow = float(start.split()[0]) > float(end.split()[0])
        middle = f"{(first.value + last.value) / 2:.6g} {unit_text(key)}".rstrip()
        return f"met only at about {middle}" if is_narrow else f"met only from {start} to {end}"
    sure = []
    if first.bound == "at_most":
        sure.append(f"always met up to {start}")
    if last.bound == "at_least":
        sure.append(f"always met from {end}")
    if len(crossings) > 2:
        sure.append(f"on and off from {start} to {end}")
    return "; ".join(sure)
