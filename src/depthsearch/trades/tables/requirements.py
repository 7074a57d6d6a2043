"""The requirements for reaching a goal, as the rows of requirements.csv and as tables of text."""

from collections.abc import Iterator
from itertools import groupby, islice
from operator import attrgetter
from typing import Any

from depthsearch.method.reporting.yields import Yields
from depthsearch.report.captions import (
    amount_text,
    as_shown,
    key_in_full,
    rough_chance,
    settings_text,
    three_digits,
    unit_text,
)
from depthsearch.report.columns import Column, names_of
from depthsearch.report.tables.formats import Block
from depthsearch.trades.requirements import (
    Requirement,
    find_requirements,
    safe_amount,
    safe_digits,
)

# Requirements are computed from the summary and never stored, so their columns are declared here.
_VALUE = Column(
    "value", "Needed", "The key's value at which the goal is reached, in the key's unit"
)
_CROSSING_COLUMNS = (
    Column("key", "Key", "A numeric swept key. In its rows, the column named after it is empty."),
    Column(
        "bound",
        "Bound",
        "`at_least` or `at_most` the value, with a row for each crossing. `always` or `never` if "
        "the goal is met at every swept value or at none: nothing is extrapolated.",
    ),
    _VALUE,
)
_CONFIDENCE = Column(
    "confidence", "Confidence", "The probability of reaching the goal, if `confidence` is set"
)
_SIMULATION_COLUMNS = (
    Column(
        "basis",
        "Basis",
        "With a confidence and simulated missions: `planned` if the probability comes from the "
        "survey's plan, and `flown` if it comes from the simulated missions",
    ),
    Column(
        "value_error",
        "Error",
        "Standard error of a `flown` value, due to the finite number of simulated missions",
    ),
)
COLUMNS = (*_CROSSING_COLUMNS, _CONFIDENCE, *_SIMULATION_COLUMNS)
"""Every column that requirements.csv can have, besides those of the swept keys."""

_MAX_LINES_PER_KEY = 40
"""A table of text shows at most this many settings of the other keys. The CSV file has all."""
_BOUND_WORDS = {"at_least": "at least", "at_most": "at most"}


def requirement_rows(yields: Yields) -> Iterator[list[Any]]:
    """Yield the headings of requirements.csv, and then a row for each crossing of the goal.

    A row has a column for every swept key. That of the key which the row is about is empty.
    """
    optional_columns = [_CONFIDENCE] if yields.confidence else []
    if optional_columns and yields.simulated:
        optional_columns += _SIMULATION_COLUMNS
    yield [*names_of(_CROSSING_COLUMNS), *yields.axes, *names_of(optional_columns)]
    for requirement in find_requirements(yields):
        labels = [requirement.others.get(name, "") for name in yields.axes]
        basis = "flown" if requirement.is_simulated else "planned"
        for bound, value, error in requirement.crossings:
            optional_cells = [requirement.confidence, basis, error][: len(optional_columns)]
            yield [requirement.key, bound, value, *labels, *optional_cells]


def requirement_blocks(yields: Yields) -> list[Block]:
    """Return a table of requirements for each confidence, or else one for the mean count.

    Simulated missions get tables of their own. There is none without a goal or a numeric swept key.
    """
    blocks = []
    for (confidence, is_simulated), requirements in groupby(
        find_requirements(yields), attrgetter("confidence", "is_simulated")
    ):
        title = f"Requirements for {yields.goal:g} expected {yields.name}"
        if confidence:
            chance = f"a chance of {100 * confidence:.10g}% ({yields.coverage})"
            title = f"Requirements for {yields.goal:g} {yields.name} with {chance}"
        if yields.has_calendar:
            title += ", in simulated missions" if is_simulated else ", planned"
        by_key = groupby(requirements, attrgetter("key"))
        groups = [(key_in_full(key), _table_lines(of_key)) for key, of_key in by_key]
        blocks.append(Block(title, [[_VALUE.label]], groups))
    return blocks


def _table_lines(requirements: Iterator[Requirement]) -> dict[str, list[str]]:
    """Return the lines for one key's requirements, each labelled with the other keys' values."""
    lines = {}
    for requirement in islice(requirements, _MAX_LINES_PER_KEY):
        setting = settings_text(requirement.others)
        lines[f"at {setting}" if setting else ""] = [requirement_text(requirement)]
    if next(requirements, None):
        lines["and more"] = ["in requirements.csv"]
    return lines


def shortfall_text(yields: Yields, requirement: Requirement) -> str:
    """Say how far the best swept value falls short of the goal; empty if some value meets it."""
    if requirement.crossings[0].bound != "never" or not yields.goal:
        return ""
    key = requirement.key
    position = tuple(
        requirement.best if axis == key else labels.index(requirement.others[axis])
        for axis, labels in yields.axes.items()
    )
    missions = yields.simulated if requirement.is_simulated else None
    count = (missions.mean if missions else yields.counts)[position]
    text = f"At best ({amount_text(key, yields.axes[key][requirement.best])}), the count is "
    text += three_digits(count)
    if count < yields.goal:
        text += f", which is {three_digits(yields.goal - count)} short of {yields.goal:g}"
    if requirement.confidence:
        chance = (missions.chance if missions else yields.chances)[position]
        text += f", and the chance is {rough_chance(chance)}"
    return f"{text}."


def requirement_text(requirement: Requirement) -> str:
    """Return a requirement in words, such as "at least 6.4 m" or "not met from 2 to 4 m"."""
    key, crossings = requirement.key, requirement.crossings
    first, last = crossings[0], crossings[-1]
    if first.bound not in _BOUND_WORDS:
        verdict = "met" if first.bound == "always" else "not met"
        least, greatest = as_shown(key, requirement.span)
        return f"{verdict} from {least:g} to {greatest:g} {unit_text(key)}".rstrip()
    if len(crossings) == 1:
        return f"{_BOUND_WORDS[first.bound]} {safe_amount(key, first)}"

    start, end = (safe_amount(key, crossing._replace(error=0)) for crossing in (first, last))
    if len(crossings) == 2 and first.bound == "at_least":
        # Both ends are rounded inwards, so those of a very narrow range pass each other.
        is_narrow = float(safe_digits(key, first)) > float(safe_digits(key, last))
        middle = f"{as_shown(key, (first.value + last.value) / 2):.6g} {unit_text(key)}".rstrip()
        return f"met only at about {middle}" if is_narrow else f"met only from {start} to {end}"
    phrases = []
    if first.bound == "at_most":
        phrases.append(f"always met up to {start}")
    if last.bound == "at_least":
        phrases.append(f"always met from {end}")
    if len(crossings) > 2:
        phrases.append(f"on and off from {start} to {end}")
    return "; ".join(phrases)
