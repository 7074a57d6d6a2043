"""What it takes to reach the goal, as a table and as CSV."""

from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

from depthsearch.config.keys import KEYS
from depthsearch.report.captions import key_name, settings_text
from depthsearch.report.tables.layout import Block
from depthsearch.report.yields import Requirement, Yields, find_requirements

_MAX_LINES_A_KEY = 40
_WORDS = {"at_least": "at least", "at_most": "at most"}


def requirement_rows(yields: Yields) -> Iterator[list[Any]]:
    """The headings, then a row for each requirement. The column of its own key is empty."""
    yield ["key", "bound", "value", *yields.axes]
    for key, others, bound, value in find_requirements(yields):
        yield [key, bound, value, *(others.get(name, "") for name in yields.axes)]


def requirement_blocks(yields: Yields) -> list[Block]:
    """One block, or none where there is no goal or no numeric swept key."""
    groups = []
    for key, own in groupby(find_requirements(yields) if yields.goal else (), lambda r: r.key):
        lines = {}
        settings = groupby(own, lambda requirement: requirement.others)
        for others, answers in islice(settings, _MAX_LINES_A_KEY):
            where = settings_text(others)
            texts = (_text(answer, yields.axes[key]) for answer in answers)
            lines[f"at {where}" if where else ""] = ["; ".join(texts)]
        if next(settings, None):
            lines["and more"] = ["in requirements.csv"]
        groups.append((key_name(key), lines))
    title = f"Requirements for {yields.goal or 0:g} expected {yields.name}"
    return [Block(title, [["Needed"]], groups)] if groups else []


def _text(requirement: Requirement, swept: list[Any]) -> str:
    unit = f" {KEYS[requirement.key].unit}".rstrip()
    if requirement.bound in _WORDS:
        return f"{_WORDS[requirement.bound]} {float(f'{requirement.value:.3g}'):g}{unit}"
    verdict = "met" if requirement.bound == "always" else "not met"
    return f"{verdict} from {min(swept):g} to {max(swept):g}{unit}"
