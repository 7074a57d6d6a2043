"""The result in sentences: for a whole sweep, for each scenario, and as a run's last lines."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from depthsearch.errors import counted, joined
from depthsearch.method.reporting.columns import region_prefix
from depthsearch.method.reporting.counted import kinds_of_count, planets_in, what_is_counted
from depthsearch.method.reporting.yields import Yields
from depthsearch.notes import Note
from depthsearch.numerics.units import Bools, Floats
from depthsearch.report.captions import key_in_full, rough_chance, settings_text, three_digits
from depthsearch.report.columns import Row
from depthsearch.report.tables.formats import Block, markdown_block
from depthsearch.summary.tables.results import Results, is_null_forecast
from depthsearch.trades.requirements import Requirement, find_requirements
from depthsearch.trades.tables.requirements import requirement_text

_ONLY_BLIND = "These counts are for the blind survey."
_MAX_NAMED_DESIGNS = 8
"""The most designs that the answer names."""
_MAX_NAMED_SCENARIOS = 4
"""The most scenarios that it names in full, by their designs and their other swept values."""


def in_short(results: Results) -> list[str]:
    """The lines of the section "In short": what is counted, and then the answer."""
    answer = overall(results) or headlines(results)[0]
    counted = f"{_counted_throughout(results.yields)} {basis_of_counts(results.yields)}".strip()
    return [*filter(None, [counted]), answer]


def basis_of_counts(yields: Yields) -> str:
    """A sentence on what planned, scheduled and simulated counts are, for the kinds that there are.

    It is empty unless every scenario plans a survey, and something is counted.
    """
    if yields.simulated:
        return (
            "Simulated counts are what missions on the calendar achieve; planned ones ignore dates."
        )
    if yields.has_calendar:
        return "Scheduled counts are for visits on the calendar; planned ones ignore dates."
    is_planned = yields.sweep and yields.sweep.is_planned
    if is_planned and np.isfinite(yields.counts).any():
        return "The counts are planned ones, with no calendar."
    return ""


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
    if bound := _bound_on_the_swept_key(results):
        return bound

    sentences = [_frequency_sentence(results)]
    is_proposal = results.are_null_forecasts
    if is_proposal or yields.goal or not all("frequency" in row for row in results.rows.values()):
        sentences += [
            *_calendar_sentences(results),
            _range_sentence(results),
            _goal_sentence(yields),
            _programme_sentence(results),
        ]
    if is_proposal:  # the expected planets lead
        sentences.append(sentences.pop(0))
    return " ".join(filter(None, sentences))


def _bound_on_the_swept_key(results: Results) -> str:
    """The answer if just one key is swept and the goal sets a bound on it; otherwise empty."""
    yields = results.yields
    if sum(len(labels) > 1 for labels in yields.axes.values()) != 1:
        return ""
    requirements = list(find_requirements(yields))
    planned = [need for need in requirements if not need.is_simulated]
    simulated = [need for need in requirements if need.is_simulated]
    if not _are_bounds(planned):
        return ""
    if not yields.has_calendar:
        return f"To {_requirement_words(yields, planned)}."
    if _are_bounds(simulated):
        return (
            f"For simulated missions to {_requirement_words(yields, simulated)}. "
            f"For the plan, it must be {_bounds_by_confidence(planned)}. "
            f"{_overrun_sentence(results)}"
        ).rstrip()
    for_the_plan = f"For the plan to {_requirement_words(yields, planned)}."
    return " ".join(filter(None, [*_calendar_sentences(results), for_the_plan]))


def _are_bounds(needs: list[Requirement]) -> bool:
    """Whether there are requirements, and each is a simple "at least" or "at most"."""
    return bool(needs) and all(
        len(need.crossings) == 1 and need.crossings[0].bound in ("at_least", "at_most")
        for need in needs
    )


def _requirement_words(yields: Yields, requirements: list[Requirement]) -> str:
    """Words to follow "to", on what the swept key must be for the goal to be reached."""
    aim = f"find {yields.goal:g} {yields.name}"
    name = key_in_full(requirements[0].key)
    if not yields.confidence:
        return f"{aim} on average, {name} must be {requirement_text(requirements[0])}"
    return f"{aim}, {name} must be {_bounds_by_confidence(requirements)} ({yields.coverage})"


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


def _calendar_sentences(results: Results) -> Iterator[str]:
    """Sentences on a sweep's simulated missions, or without those on its scheduled counts."""
    yields = results.yields
    if simulated := yields.simulated:
        means = _range_words(yields, simulated.mean, f"{yields.name} on average")
        yield f"Simulated missions find {means}."
        if chance := _column_range(results, "flown_chance_of_goal", rough_chance):
            yield f"Their chance of {yields.goal:g} or more is {chance}."
        yield _overrun_sentence(results)
    elif yields.scheduled is not None:
        yield f"The schedule expects {_range_words(yields, yields.scheduled, yields.name)}."


def _overrun_sentence(results: Results) -> str:
    """A sentence on the simulated missions that overrun their budget; empty if none does."""
    overrunning = {key: row for key, row in results.rows.items() if row.get("flown_overrun", 0) > 0}
    if not overrunning:
        return ""
    passive = results._replace(rows=overrunning)
    fraction = _column_range(passive, "flown_overrun", "{:.1%}".format)
    chance = _column_range(passive, "flown_chance_in_budget", "{:.1%}".format)
    ending = f", and {chance} reach the goal within it." if chance else "."
    return f"Of passive missions, {fraction} overrun the budget{ending}"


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
    if results.are_null_forecasts:
        return f"If none is found, the 95% upper limit is {limits} planets per star{ending}"
    return f"The 95% upper limit is {limits} planets per star{ending}"


def _range_sentence(results: Results) -> str:
    """Sentences on the range of the planned counts, which name the best scenario."""
    yields = results.yields
    expect = "The plan expects" if yields.has_calendar else "Expect"
    if not any(map(is_weighted, results.rows.values())):
        return f"{expect} {_range_words(yields, yields.counts, yields.name)}."
    # The paper's weights can change which scenario is best, so name it by the converged count.
    converged = np.reshape(
        [row["converged_detections"] for row in results.rows.values()], yields.counts.shape
    )
    weighted = _range_words(yields, yields.counts, yields.name, names_best=False)
    return (
        f"{expect} {weighted}, with the weights of the paper's code. For science, use the "
        f"converged detections: {_range_words(yields, converged, 'in all')}."
    )


def is_weighted(row: Row) -> bool:
    """Whether a scenario's total has the weights of the paper's code, and so is not converged."""
    return bool(abs(row.get("converged_detections", math.nan) - row["total_detections"]) > 0)


def _range_words(yields: Yields, counts: Floats, noun: str, names_best: bool = True) -> str:
    """The range of ``counts`` as "from 2 to 5 spectra, with the most at diameter = 8 m".

    ``counts`` has an axis for each swept key, and is NaN where a scenario has no such count.
    """
    least = three_digits(np.nanmin(counts))
    most = three_digits(np.nanmax(counts))
    best = np.unravel_index(np.nanargmax(counts), counts.shape)
    best_positions = zip(yields.axes.items(), best, strict=True)
    where = settings_text(
        {key: labels[position] for (key, labels), position in best_positions if labels[1:]},
        key_in_full,
    )
    if least != most:
        ending = f", with the most at {where}" if names_best else ""
        return f"from {least} to {most} {noun}{ending}"
    if np.isnan(counts).any():  # the other scenarios count nothing
        return f"{most} {noun} at {where}"
    return f"{most} {noun}"


def _goal_sentence(yields: Yields) -> str:
    """Sentences on which scenarios reach the goal: with each confidence, or else on average."""
    if not yields.goal:
        return ""
    goal = f"the goal of {yields.goal:g} is reached"

    def where(planned: Floats, simulated: Floats | None, level: float) -> str:
        in_the_plan = _scenarios_that(yields, planned >= level)
        if simulated is not None:
            in_missions = _scenarios_that(yields, simulated >= level)
            return f"by simulated missions {in_missions}. The plan reaches it {in_the_plan}"
        return f"by the plan {in_the_plan}" if yields.has_calendar else in_the_plan

    missions = yields.simulated
    if not yields.confidence:
        scenarios = where(yields.counts, missions.mean if missions else None, yields.goal)
        return f"On average, {goal} {scenarios}."
    return " ".join(
        f"With a chance of {100 * confidence:.10g}% ({yields.coverage}), {goal} "
        f"{where(yields.chances, missions.chance if missions else None, confidence)}."
        for confidence in yields.confidence
    )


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
    # If many scenarios meet the goal, name each design once, without the other keys' values.
    names: dict[str, None] = {}
    for positions in np.argwhere(is_met):
        labels = {
            axis: yields.axes[axis][position]
            for axis, position in zip(yields.axes, positions, strict=True)
        }
        design = " / ".join(labels[axis] for axis in varied if axis in designs)
        keys = settings_text(
            {key: labels[key] for key in varied if key not in designs}, key_in_full
        )
        names[f"{design} at {keys}" if keys and met <= _MAX_NAMED_SCENARIOS else design] = None
    unnamed = len(names) - _MAX_NAMED_DESIGNS
    more = f"; and {unnamed:,} more in table.csv" if unnamed > 0 else ""
    lead = ": " if len(names) == met else ", among the designs "
    return f"{how_many}{lead}{'; '.join(islice(names, _MAX_NAMED_DESIGNS))}{more}"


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
    has_schedule = not math.isnan(row.get("scheduled_count", math.nan))
    frequencies = list(_frequency_sentences(results, row))[:_MAX_FREQUENCIES]
    if "flown_mean" in row:
        yield from _simulated_sentences(row, yields)
    if "hours_used" in row:
        stars = counted(row["total_targets"], "star")
        hours = three_digits(row["hours_used"])
        yield f"The plan observes {stars} in {hours} hours, with overheads."
    if math.isnan(count):
        stars = counted(row["total_targets"], "star")
        yield f"The search covers {stars}. Without occurrence rates, nothing is counted."
    elif frequencies and not is_null_forecast(row):
        yield from frequencies
        yield f"The assumed occurrence rates would give {three_digits(count)} {yields.name}."
    elif "flown_mean" in row:
        scheduled = three_digits(row["scheduled_count"])
        yield f"The schedule expects {scheduled}, and the plan {three_digits(count)}."
    else:
        if has_schedule:
            yield f"The schedule expects {three_digits(row['scheduled_count'])} {yields.name}."
        yield from _expected_sentences(row, count, yields)
        yield from frequencies

    if yields.goal and not math.isnan(count):
        chance = "planned chance" if yields.has_calendar else "chance"
        yield f"The {chance} of {yields.goal:g} or more is {rough_chance(row['chance_of_goal'])}."
    if images := row.get("programme_detections"):
        yield f"The programme of known planets should image {images:.2g} more."
    elif images == 0:
        yield "The programme of known planets images none."


def _simulated_sentences(row: Row, yields: Yields) -> Iterator[str]:
    """Sentences on one scenario's simulated missions: their count, range, chance and overruns."""
    survey = " in the blind survey" if "programme_detections" in row else ""
    yield (
        f"Simulated missions find {three_digits(row['flown_mean'])} {yields.name}{survey} on "
        f"average, and nine in ten find {interval_text(row, 'flown')}."
    )
    if yields.goal:
        chance = rough_chance(row["flown_chance_of_goal"])
        yield f"Their chance of {yields.goal:g} or more is {chance}."
    if (overrun := row.get("flown_overrun", 0)) > 0:
        in_budget = row.get("flown_chance_in_budget")
        ending = "." if in_budget is None else f", and {in_budget:.1%} reach the goal within it."
        yield f"But {overrun:.1%} of them overrun the budget{ending}"


def interval_text(row: Row, prefix: str) -> str:
    """The range between the columns ``<prefix>_low`` and ``<prefix>_high``, as "14 to 28"."""
    return " to ".join(dict.fromkeys(f"{row[f'{prefix}_{end}']:,}" for end in ("low", "high")))


def _expected_sentences(row: Row, count: float, yields: Yields) -> Iterator[str]:
    """Sentences on one scenario's planned ``count`` and its 90% interval."""
    survey = " from the blind survey" if "programme_detections" in row else ""
    expect = "The plan expects" if yields.has_calendar else "Expect"
    yield f"{expect} {three_digits(count)} {yields.name}{survey}."
    if "count_low" in row:
        surveys = "planned surveys" if yields.has_calendar else "surveys"
        span = interval_text(row, "count")
        yield f"At least nine {surveys} in ten find {span} ({row['count_covers']})."
    if is_weighted(row):
        yield (
            "This count weights each bin by its area, as the paper's code does; for science, "
            f"use the {three_digits(row['converged_detections'])} converged detections."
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
            is_forecast = "hours_used" in row and not planets_found
            outcome = "If none is" if is_forecast else f"With {planets_found:,}"
            yield (
                f"{outcome} found, there are fewer than {limit} {planets} per star "
                f"with 95% probability (Jeffreys' prior){ending}"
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
