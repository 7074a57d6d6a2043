"""The values of swept keys at which a goal is reached."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.errors import joined
from depthsearch.method.reporting.yields import Yields
from depthsearch.notes import Note, warning
from depthsearch.numerics.counts import normal_deviates
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import three_digits_towards, unit_text
from depthsearch.scenarios.dependencies import facts_in, keys_needed, keys_used, uses_up_to
from depthsearch.scenarios.sweep import Sweep

_CROSSES = "the count crosses the goal more than once"


class Crossing(NamedTuple):
    bound: str
    """`at_least` or `at_most` the value; or the goal is `always` or `never` met in the sweep."""
    value: float = math.nan
    error: float = math.nan
    """That of the value, if it comes from simulated missions."""


class Requirement(NamedTuple):
    """What one key must be, at one setting of the other swept keys."""

    key: str
    others: dict[str, Any]
    span: tuple[float, float]
    """The least and the greatest swept value."""
    crossings: list[Crossing]
    confidence: float | None = None
    is_flown: bool = False
    """Whether the chance is that of the simulated missions, and not the plan's."""


def safe_amount(key: str, crossing: Crossing) -> str:
    """A crossing's value and unit, rounded to the side on which the goal is met."""
    rounding = ROUND_CEILING if crossing.bound == "at_least" else ROUND_FLOOR
    error = f" ± {float(f'{crossing.error:.1g}'):g}" if crossing.error > 0 else ""
    return f"{three_digits_towards(rounding, crossing.value)}{error} {unit_text(key)}".rstrip()


def find_requirements(yields: Yields) -> Iterator[Requirement]:
    """For each confidence, numeric swept key and setting of the others, where the goal is met.

    A key gets none where it has no effect.
    """
    if not yields.goal:
        return
    if not yields.confidence:
        yield from _requirements(yields, yields.counts, yields.goal, None)
    for confidence in yields.confidence:
        level = float(normal_deviates(np.array(confidence)))
        yield from _requirements(yields, normal_deviates(yields.chances), level, confidence)
        if flown := yields.flown:
            measure = normal_deviates(flown.never_sure)
            errors = flown.error * math.sqrt(2 * math.pi) * np.exp(measure**2 / 2)
            yield from _requirements(yields, measure, level, confidence, errors)


def _requirements(
    yields: Yields,
    measure: Floats,
    level: float,
    confidence: float | None,
    errors: Floats | None = None,
) -> Iterator[Requirement]:
    """Where a measure reaches a level: the mean count, or with a confidence Φ⁻¹ of the chance.

    Only a measure from simulated missions has ``errors``.
    """
    is_flown = errors is not None
    errors = np.full(measure.shape, np.nan) if errors is None else errors
    idle = np.broadcast_to(yields.idle_keys, measure.shape)
    for at, key in enumerate(yields.axes):
        numbers = _numbers_of(key, yields)
        if len(numbers) < 2 or key == "simulated_missions":
            continue
        values = list(numbers)
        places = list(numbers.values())
        rest = {name: labels for name, labels in yields.axes.items() if name != key}
        curves = _along(measure, at, places).tolist()
        settings = product(*rest.values())
        each = zip(
            settings, curves, _along(errors, at, places), _along(idle, at, places), strict=True
        )
        for labels, curve, own_errors, idle_keys in each:
            if any(map(math.isnan, curve)):  # these scenarios have no rates, or no missions
                continue
            others = dict(zip(rest, labels, strict=True))
            if min(curve) == max(curve):
                is_idle = all(key in text.split() for text in idle_keys)
                if is_idle or not _is_used(yields.sweep, key, others, is_flown):
                    continue
            crossings = list(_crossings(values, curve, own_errors, level, is_count=not confidence))
            if not crossings:
                crossings = [Crossing("always" if curve[0] >= level else "never")]
            yield Requirement(key, others, (values[0], values[-1]), crossings, confidence, is_flown)


def _along(array: Any, axis: int, places: list[int]) -> Any:
    """(setting of the other keys, place): an array's curves along one swept key."""
    return np.moveaxis(array, axis, -1).reshape(-1, array.shape[axis])[:, places]


def _numbers_of(key: str, yields: Yields) -> dict[Any, int]:
    """A swept key's numeric values in rising order, each with its place on the axis.

    Beside a null or a file, numbers are labelled as text.
    """
    values = labels = yields.axes[key]
    if isinstance(labels[0], str) and yields.sweep and key in yields.sweep.axes:
        by_label = dict(zip(yields.sweep.labels[key], yields.sweep.axes[key], strict=True))
        values = [by_label.get(label) for label in labels]
    numbers = {value: place for place, value in enumerate(values) if type(value) in (int, float)}
    return dict(sorted(numbers.items()))


def _is_used(sweep: Sweep | None, key: str, others: dict[str, Any], is_flown: bool) -> bool:
    """Whether any scenario with these values of some swept keys uses a key."""
    if not sweep:
        return True
    facts = sweep.facts_at(sweep.index_of(others))
    uses = uses_up_to("distribution") | ({"schedule", "missions"} if is_flown else set())
    return key in keys_needed(uses, facts)


def crossing_notes(yields: Yields) -> list[Note]:
    """Why the count crosses the goal more than once, where it does."""
    jagged = dict[str, None]()
    others = dict[str, None]()
    for requirement in find_requirements(yields):
        if len(requirement.crossings) > 1 and not requirement.is_flown:
            group = jagged if _has_fixed_goal(yields.sweep, requirement.others) else others
            group[requirement.key] = None
    notes = []
    if jagged:
        remedy = "`allocation: max_yield`"
        if yields.sweep and PUBLISHED in yields.sweep.studies:
            remedy += " with `method: corrected`"
        notes.append(
            warning(
                "goal_crossed_by_jagged_count",
                f"{_CROSSES} along {joined(jagged)}. Under `allocation: fixed` it is jagged, because "
                "whole stars enter and leave a list that is chosen for c_k and not for detections. "
                f"Rely only on where the goal is always met, or use {remedy}, which is smooth.",
                is_prominent=True,
            )
        )
    if others:
        notes.append(
            warning(
                "goal_crossed_repeatedly",
                f"{_CROSSES} along {joined(others)}. It has a peak or a dip there, or stays within the "
                "optimiser's noise of the goal, which is about 0.3%.",
                is_prominent=True,
            )
        )
    return notes


def _has_fixed_goal(sweep: Sweep | None, others: dict[str, Any]) -> bool:
    if not sweep:
        return False
    scenario = sweep.scenario(sweep.index_of(others))
    return "kappa" in keys_used("selection", facts_in(scenario.__getitem__))


def takes_logarithms(least_value: float, least_measure: float, is_count: bool) -> bool:
    return bool(least_value > 0 and (least_measure > 0 or not is_count))


def _crossings(
    values: list[Any], curve: list[float], errors: Floats, level: float, is_count: bool
) -> Iterator[Crossing]:
    """Between neighbours a count is a power law of the key, and Φ⁻¹(chance) is linear in ln key.

    Where a logarithm cannot be taken, either is linear in the key.
    """
    points = zip(values, curve, errors, strict=True)
    for (low, before, first_error), (high, after, second_error) in pairwise(points):
        if (before >= level) == (after >= level):
            continue
        share = (level - before) / (after - before)
        if not takes_logarithms(low, min(before, after), is_count):
            value = low + (high - low) * share
            per_share = high - low
        else:
            share = math.log(level / before) / math.log(after / before) if is_count else share
            value = low * (high / low) ** share
            per_share = value * math.log(high / low)
        error = math.hypot((1 - share) * first_error, share * second_error) / abs(after - before)
        value = min(max(value, low), high)
        rises = after > before
        if isinstance(low, int):
            value = math.ceil(value) if rises else math.floor(value)
        yield Crossing("at_least" if rises else "at_most", value, error * per_share)
