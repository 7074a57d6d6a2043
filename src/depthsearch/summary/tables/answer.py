"""What a whole sweep found, in a sentence or two."""

from collections.abc import Callable

import numpy as np

from depthsearch.errors import counted, joined
from depthsearch.method.reporting.counted import kinds_of_count, what_is_counted
from depthsearch.method.reporting.yields import Yields
from depthsearch.report.captions import key_in_full, settings_text, three_digits
from depthsearch.summary.tables.headline import headlines
from depthsearch.summary.tables.results import Results
from depthsearch.trades.requirements import Requirement, find_requirements
from depthsearch.trades.tables.requirements import requirement_text


def in_short(results: Results) -> list[str]:
    """A line on what is counted, and one with the answer."""
    answer = overall(results) or headlines(results)[0]
    return [*filter(None, [_counted_throughout(results.yields)]), answer]


def _counted_throughout(yields: Yields) -> str:
    if not yields.sweep:
        return ""
    first, *others = dict.fromkeys(map(what_is_counted, kinds_of_count(yields.sweep)[0]))
    return f"{first} That is for the first scenario, and others differ." if others else first


def overall(results: Results) -> str:
    """What the goal takes, if one key is swept; else the range. It is empty for one scenario."""
    yields = results.yields
    if len(results.rows) == 1:
        return ""
    if np.isnan(yields.counts).all():
        stars = counted(max(row["total_targets"] for row in results.rows.values()), "star")
        return f"The search covers up to {stars}. Without occurrence rates, nothing is counted."
    if sum(len(labels) > 1 for labels in yields.axes.values()) == 1:
        needs = list(find_requirements(yields))
        planned = [each for each in needs if not each.is_flown]
        flown = [each for each in needs if each.is_flown]
        if _are_bounds(planned):
            in_missions = f" In simulated missions it must be {_for_chances(flown)}."
            return _needs(yields, planned) + (in_missions if _are_bounds(flown) else "")

    sentences = [_frequency(results)]
    if yields.goal or not all("frequency" in row for row in results.rows.values()):
        sentences += [_range(yields), _goal(yields), _flown(results), _programme(results)]
    if any("converged_detections" in row for row in results.rows.values()):
        sentences.append("For science, use the converged detections.")
    return " ".join(filter(None, sentences))


def _are_bounds(needs: list[Requirement]) -> bool:
    return bool(needs) and all(requirement_text(each).startswith("at ") for each in needs)


def _needs(yields: Yields, needs: list[Requirement]) -> str:
    aim = f"To find {yields.goal:g} {yields.name}"
    name = key_in_full(needs[0].key)
    if not yields.confidence:
        return f"{aim} on average, {name} must be {requirement_text(needs[0])}."
    return f"{aim}, {name} must be {_for_chances(needs)} ({yields.coverage})."


def _for_chances(needs: list[Requirement]) -> str:
    parts = [
        f"{requirement_text(each)} for a chance of {100 * (each.confidence or 0):.10g}%"
        for each in needs
    ]
    return joined(parts) if parts else ""


def _span(results: Results, column: str, form: Callable[[float], str] = three_digits) -> str:
    """A column's least and greatest values; empty if no scenario has it."""
    values = [row[column] for row in results.rows.values() if column in row]
    return " to ".join(dict.fromkeys(map(form, (min(values), max(values))))) if values else ""


def _flown(results: Results) -> str:
    if not (mean := _span(results, "flown_mean")):
        return ""
    chance = _span(results, "flown_chance_of_goal", "{:.0%}".format)
    ending = f", and {chance} reach the goal." if chance else "."
    return f"Simulated missions average {mean}{ending}"


def _programme(results: Results) -> str:
    if not (images := _span(results, "programme_detections", "{:.2g}".format)):
        return ""
    if images == "0":
        return "That is the blind survey. The programme of known planets images none."
    return f"That is the blind survey. The programme of known planets should image {images} more."


def _frequency(results: Results) -> str:
    if not (limits := _span(results, "frequency_limit")):
        return ""
    first, *others = (labels for labels, row in results.rows.items() if "frequency" in row)
    where = settings_text(dict(zip(results.axes, first, strict=True)), key_in_full)
    ending = "." if others else f" for {where}."
    return f"The 95% upper limit is {limits} planets per star{ending}"


def _range(yields: Yields) -> str:
    least = three_digits(np.nanmin(yields.counts))
    most = three_digits(np.nanmax(yields.counts))
    best = np.unravel_index(np.nanargmax(yields.counts), yields.counts.shape)
    places = zip(yields.axes.items(), best, strict=True)
    where = settings_text({key: each[at] for (key, each), at in places if each[1:]}, key_in_full)
    if least != most:
        return f"Expect from {least} to {most} {yields.name}, with the most at {where}."
    if np.isnan(yields.counts).any():  # the other scenarios count nothing
        return f"Expect {most} {yields.name} at {where}."
    return f"Expect {most} {yields.name}."


def _goal(yields: Yields) -> str:
    if not yields.goal:
        return ""
    met = int(np.sum(yields.counts >= yields.goal))
    some = f"{met:,} of {yields.counts.size:,} scenarios" if met else "no scenario"
    return f"On average, the goal of {yields.goal:g} is reached in {some}."
