"""The result in sentences: for a whole sweep, for each scenario, and as a run's last lines."""

import math
import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from depthsearch.errors import counted, joined
from depthsearch.method.reporting.columns import region_prefix
from depthsearch.method.reporting.counted import kinds_of_count, planets_in, what_is_counted
from depthsearch.method.reporting.yields import Yields
from depthsearch.notes import Note
from depthsearch.numerics.units import Bools
from depthsearch.report.captions import key_in_full, rough_chance, settings_text, three_digits
from depthsearch.report.columns import Row
from depthsearch.report.tables.formats import Block, markdown_block
from depthsearch.summary.tables.results import Results
from depthsearch.trades.requirements import Requirement, find_requirements
from depthsearch.trades.tables.requirements import requirement_text

_ONLY_BLIND = "These counts are for the blind survey."
_MAX_NAMED_DESIGNS = 8
"""The most designs that the answer names."""


def in_short(results: Results) -> list[str]:
    """The lines of the section "In short": what is counted, and then the answer."""
    answer = overall(results) or headlines(results)[0]
    return [*filter(None, [_counted_throughout(results.yields)]), answer]


def _counted_throughout(yields: Yields) -> str:
    """What the sweep's first scenario counts, with a caveat if other scenarios differ."""
    if not yields.sweep:
        return ""
    first, *others = dict.fromkeys(map(what_is_counted, kinds_of_count(yields.sweep)[0]))
    return f"{first} This describes the first scenario; others differ." if others else first


def overall(results: Results) -> str:
    """The answer for a whole sweep; empty if it has only one scenario.

    If one key is swept and the goal sets a bound on it, the answer is that bound. Otherwise it is
    the range of the results.
    """
    yields = results.yields
    if len(results.rows) == 1:
        return ""
    if np.isnan(yields.counts).all():
        stars = counted(max(row["total_targets"] for row in results.rows.values()), "star")
        return f"The search covers up to {stars}. Without occurrence rates, nothing is counted."
    if sum(len(labels) > 1 for labels in yields.axes.values()) == 1:
        requirements = list(find_requirements(yields))
        planned = [need for need in requirements if not need.is_flown]
        simulated = [need for need in requirements if need.is_flown]
        if _are_bounds(planned):
            in_missions = f" In simulated missions it must be {_bounds_by_confidence(simulated)}."
            return _requirement_sentence(yields, planned) + (
                in_missions if _are_bounds(simulated) else ""
            )

    sentences = [_frequency_sentence(results)]
    if yields.goal or not all("frequency" in row for row in results.rows.values()):
        sentences += [
            _range_sentence(yields),
            _goal_sentence(yields),
            _simulation_sentence(results),
            _programme_sentence(results),
        ]
    if any("converged_detections" in row for row in results.rows.values()):
        sentences.append("For science, use the converged detections.")
    return " ".join(filter(None, sentences))


def _are_bounds(needs: list[Requirement]) -> bool:
    """Whether there are requirements, and each is a simple "at least" or "at most"."""
    return bool(needs) and all(
        len(need.crossings) == 1 and need.crossings[0].bound in ("at_least", "at_most")
        for need in needs
    )


def _requirement_sentence(yields: Yields, requirements: list[Requirement]) -> str:
    """A sentence on what the swept key must be for the goal to be reached."""
    aim = f"To find {yields.goal:g} {yields.name}"
    name = key_in_full(requirements[0].key)
    if not yields.confidence:
        return f"{aim} on average, {name} must be {requirement_text(requirements[0])}."
    return f"{aim}, {name} must be {_bounds_by_confidence(requirements)} ({yields.coverage})."


def _bounds_by_confidence(needs: list[Requirement]) -> str:
    """The requirements as a list of phrases like "at least 6 m for a chance of 80%"."""
    parts = [
        f"{requirement_text(need)} for a chance of {100 * (need.confidence or 0):.10g}%"
        for need in needs
    ]
    return joined(parts) if parts else ""


def _column_range(
    results: Results, column: str, form: Callable[[float], str] = three_digits
) -> str:
    """A column's range over the scenarios, as "least to greatest"; empty if none has it."""
    values = [row[column] for row in results.rows.values() if column in row]
    return " to ".join(dict.fromkeys(map(form, (min(values), max(values))))) if values else ""


def _simulation_sentence(results: Results) -> str:
    """A sentence on the results of simulated missions; empty if there are none."""
    if not (mean := _column_range(results, "flown_mean")):
        return ""
    chance = _column_range(results, "flown_chance_of_goal", "{:.0%}".format)
    ending = f", and {chance} reach the goal." if chance else "."
    return f"Simulated missions average {mean}{ending}"


def _programme_sentence(results: Results) -> str:
    """A sentence on the programme of known planets; empty if there is none."""
    if not (images := _column_range(results, "programme_detections", "{:.2g}".format)):
        return ""
    if images == "0":
        return f"{_ONLY_BLIND} The programme of known planets images none."
    return f"{_ONLY_BLIND} The programme of known planets should image {images} more."


def _frequency_sentence(results: Results) -> str:
    """A sentence on the upper limit of the planets per star; empty if none is inferred."""
    if not (limits := _column_range(results, "frequency_limit")):
        return ""
    first, *others = (labels for labels, row in results.rows.items() if "frequency" in row)
    where = settings_text(dict(zip(results.axes, first, strict=True)), key_in_full)
    ending = "." if others else f" for {where}."
    return f"The 95% upper limit is {limits} planets per star{ending}"


def _range_sentence(yields: Yields) -> str:
    """A sentence on the range of the expected counts, which names the best scenario."""
    least = three_digits(np.nanmin(yields.counts))
    most = three_digits(np.nanmax(yields.counts))
    best = np.unravel_index(np.nanargmax(yields.counts), yields.counts.shape)
    best_positions = zip(yields.axes.items(), best, strict=True)
    where = settings_text(
        {key: labels[position] for (key, labels), position in best_positions if labels[1:]},
        key_in_full,
    )
    if least != most:
        return f"Expect from {least} to {most} {yields.name}, with the most at {where}."
    if np.isnan(yields.counts).any():  # the other scenarios count nothing
        return f"Expect {most} {yields.name} at {where}."
    return f"Expect {most} {yields.name}."


def _goal_sentence(yields: Yields) -> str:
    """Sentences on which scenarios reach the goal: with each confidence, or else on average."""
    if not yields.goal:
        return ""
    goal = f"the goal of {yields.goal:g} is reached"
    if not yields.confidence:
        return f"On average, {goal} {_scenarios_that(yields, yields.counts >= yields.goal)}."
    sentences = []
    for confidence in yields.confidence:
        chance = f"a chance of {100 * confidence:.10g}% ({yields.coverage})"
        sentences.append(
            f"With {chance}, {goal} {_scenarios_that(yields, yields.chances >= confidence)}."
        )
        if yields.flown:
            in_missions = _scenarios_that(yields, yields.flown.chance >= confidence)
            sentences.append(
                f"In simulated missions, it is reached with that chance {in_missions}."
            )
    return " ".join(sentences)


def _scenarios_that(yields: Yields, is_met: Bools) -> str:
    """Words to follow "is reached", which count the scenarios in a mask and name a few of them.

    The mask has an axis for each swept key. Scenarios are named if they are designs.
    """
    if not (met := int(np.sum(is_met))):
        return "in no scenario"
    how_many = f"in {met:,} of {is_met.size:,} scenarios"
    designs = yields.sweep.design_axes if yields.sweep else frozenset()
    varied = [axis for axis, labels in yields.axes.items() if labels[1:]]
    if designs.isdisjoint(varied):
        return how_many
    names = []
    for positions in np.argwhere(is_met)[:_MAX_NAMED_DESIGNS]:
        labels = {
            axis: yields.axes[axis][position]
            for axis, position in zip(yields.axes, positions, strict=True)
        }
        design = " and ".join(labels[axis] for axis in varied if axis in designs)
        keys = settings_text(
            {key: labels[key] for key in varied if key not in designs}, key_in_full
        )
        names.append(f"{design} at {keys}" if keys else design)
    more = f"; and {met - len(names):,} more in table.csv" if met > len(names) else ""
    return f"{how_many}: {'; '.join(names)}{more}"


_MAX_FREQUENCIES = 3
"""The most regions whose planets per star a headline quotes."""


def headlines(results: Results) -> list[str]:
    """The answer of each scenario, in a few sentences."""
    counts = results.yields.counts.ravel().tolist()
    pairs = zip(results.rows.values(), counts, strict=True)
    return [" ".join(_headline_sentences(results, row, count)) for row, count in pairs]


def _headline_sentences(results: Results, row: Row, count: float) -> Iterator[str]:
    """The sentences of one scenario's headline. ``count`` is its expected number of planets."""
    yields = results.yields
    if math.isnan(count):
        stars = counted(row["total_targets"], "star")
        yield f"The search covers {stars}. Without occurrence rates, nothing is counted."
    elif frequencies := list(_frequency_sentences(results, row))[:_MAX_FREQUENCIES]:
        yield from frequencies
        yield f"The assumed occurrence rates would give {three_digits(count)} {yields.name}."
    else:
        yield from _expected_sentences(row, count, yields.name)

    if yields.goal and not math.isnan(count):
        yield f"The chance of {yields.goal:g} or more is {rough_chance(row['chance_of_goal'])}."
    if "flown_mean" in row:
        chance = row.get("flown_chance_of_goal")
        ending = "." if chance is None else f", and {chance:.0%} reach the goal."
        yield f"Simulated missions average {three_digits(row['flown_mean'])}{ending}"
    elif not math.isnan(row.get("scheduled_count", math.nan)):
        yield f"On the calendar, expect {three_digits(row['scheduled_count'])}."
    if images := row.get("programme_detections"):
        yield f"The programme of known planets should image {images:.2g} more."
    elif images == 0:
        yield "The programme of known planets images none."


def _expected_sentences(row: Row, count: float, name: str) -> Iterator[str]:
    """Sentences on one scenario's expected ``count`` and its 90% interval. ``name`` is its noun."""
    survey = " from the blind survey" if "programme_detections" in row else ""
    yield f"Expect {three_digits(count)} {name}{survey}."
    if "count_low" in row:
        span = " to ".join(dict.fromkeys(f"{row[end]:,}" for end in ("count_low", "count_high")))
        yield f"At least nine surveys in ten find {span} ({row['count_covers']})."
    converged = row.get("converged_detections", math.nan)
    if abs(converged - row["total_detections"]) > 0:
        yield (
            "This count weights each bin by its area, as the paper's code does; for science, "
            f"use the {three_digits(converged)} converged detections."
        )


def _frequency_sentences(results: Results, row: Row) -> Iterator[str]:
    """A sentence on the inferred planets per star, for the whole grid and for each region."""
    regions = {region_prefix(name, results.axes): planets_in(name) for name in results.regions}
    for prefix, planets in ({"": "such planets"} | regions).items():
        if f"{prefix}frequency" in row:
            planets_found = int(row[f"{prefix}planets_found"])
            limit = three_digits(row[f"{prefix}frequency_limit"])
            median = three_digits(row[f"{prefix}frequency"])
            ending = f", and the median is {median}." if planets_found else "."
            yield (
                f"With {planets_found:,} found, there are fewer than {limit} {planets} per star "
                f"at 95% confidence{ending}"
            )


# Limits that keep a run's last lines to about one screen.
_MAX_TABLE_LINES = 45
_MAX_REQUIREMENT_LINES = 12
_MAX_NOTES = 5


def terminal_lines(
    main: Block, requirements: Sequence[Block], notes: Sequence[Note], answer: Sequence[str]
) -> list[str]:
    """What a run prints: the main table, the requirements, the prominent notes and the answer."""
    lines = _table_lines(main, _MAX_TABLE_LINES)
    for block in requirements:
        lines += ["", block.title, *_table_lines(block, _MAX_REQUIREMENT_LINES)]
    # Of notes that differ only in their numbers, show the first.
    shown: dict[str, str] = {}
    for note in notes:
        if note.is_prominent:
            shown.setdefault(re.sub(r"[\d.,]", "", str(note)), f"- {note}")
    return [*lines, *list(shown.values())[:_MAX_NOTES], "", *answer]


def _table_lines(block: Block, max_lines: int) -> list[str]:
    """A table as lines of Markdown, cut off after ``max_lines``."""
    lines = markdown_block(block).split("\n")
    return lines if len(lines) <= max_lines else [*lines[:max_lines], "... continued in table.md"]
