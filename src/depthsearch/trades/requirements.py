"""Requirements: the values of the swept keys at which a goal for the count is reached.

They are interpolated between a sweep's scenarios, one key at a time, and never extrapolated.
"""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from itertools import compress, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.errors import joined
from depthsearch.method.reporting.yields import Yields
from depthsearch.notes import Note, remark, warning
from depthsearch.numerics.counts import normal_deviates
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import as_shown, three_digits_towards, unit_text
from depthsearch.scenarios.dependencies import facts_in, keys_needed, keys_used, uses_up_to
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Sweep

_CROSSES_REPEATEDLY = "the count crosses the goal more than once"


class Crossing(NamedTuple):
    """A value of a swept key at which the goal starts or stops being met."""

    bound: str
    """`at_least` or `at_most`: the side of the value on which the goal is met. It is `always` or
    `never` if the goal is met at every swept value or at none."""
    value: float = math.nan
    """The key's value, in the key's unit. It is NaN for `always` and `never`."""
    error: float = math.nan
    """The value's standard error if it comes from simulated missions, and otherwise NaN."""


class Requirement(NamedTuple):
    """The values that one swept key needs to reach the goal, at one setting of the other keys."""

    key: str
    others: dict[str, Any]
    """The label of each of the other swept keys."""
    span: tuple[float, float]
    """The least and the greatest swept value of the key."""
    crossings: list[Crossing]
    """In rising order of the key's value. There is always at least one."""
    confidence: float | None = None
    """The probability with which the goal must be reached; None if the mean count must reach it."""
    is_simulated: bool = False
    """Whether that probability comes from simulated missions, and not from the survey's plan."""
    best: int = 0
    """The position on the key's axis at which the count, or the probability, is greatest."""


def safe_digits(key: str, crossing: Crossing) -> str:
    """Return a crossing's value to three digits, rounded to the side on which the goal is met."""
    rounding = ROUND_CEILING if crossing.bound == "at_least" else ROUND_FLOOR
    return three_digits_towards(rounding, as_shown(key, crossing.value))


def safe_amount(key: str, crossing: Crossing) -> str:
    """Return a crossing's value with any error and the key's unit, as in "6.42 ± 0.03 m".

    The value is rounded to the side on which the goal is met.
    """
    error = f" ± {float(f'{as_shown(key, crossing.error):.1g}'):g}" if crossing.error > 0 else ""
    return f"{safe_digits(key, crossing)}{error} {unit_text(key)}".rstrip()


def find_requirements(yields: Yields) -> Iterator[Requirement]:
    """Yield a requirement for each confidence, numeric swept key and setting of the other keys.

    There are none without a goal, and none for a key where that key has no effect.
    """
    if not yields.goal:
        return
    if not yields.confidence:
        yield from _requirements(yields, yields.counts, yields.goal, None)
    for confidence in yields.confidence:
        level = float(normal_deviates(np.array(confidence)))
        yield from _requirements(yields, normal_deviates(yields.chances), level, confidence)
        if simulated := yields.simulated:
            deviates = normal_deviates(simulated.never_sure)
            # An error in a probability, divided by the normal density, is the error in its deviate.
            errors = simulated.error * math.sqrt(2 * math.pi) * np.exp(deviates**2 / 2)
            yield from _requirements(yields, deviates, level, confidence, errors)


def _requirements(
    yields: Yields,
    measure: Floats,
    level: float,
    confidence: float | None,
    errors: Floats | None = None,
) -> Iterator[Requirement]:
    """Yield the requirements for ``measure`` to reach ``level``, along each numeric swept key.

    ``measure`` has an axis for each swept key. It is the mean count or, with a ``confidence``, the
    normal deviate Φ⁻¹(p) of the probability p of reaching the goal. ``errors`` are its standard
    errors, and are given only if it comes from simulated missions.
    """
    is_simulated = errors is not None
    errors = np.full(measure.shape, np.nan) if errors is None else errors
    idle_keys = np.broadcast_to(yields.idle_keys, measure.shape)
    for axis, key in enumerate(yields.axes):
        position_of = _numeric_values(key, yields)
        if len(position_of) < 2 or key == "simulated_missions":  # which is no part of a design
            continue
        positions = list(position_of.values())
        other_axes = {name: labels for name, labels in yields.axes.items() if name != key}
        for labels, whole_curve, curve_errors, curve_idle_keys in zip(
            product(*other_axes.values()),
            _curves_along(measure, axis, positions),
            _curves_along(errors, axis, positions),
            _curves_along(idle_keys, axis, positions),
            strict=True,
        ):
            # Leave out scenarios that have no rates or no missions, or that the user has masked.
            is_known = np.isfinite(whole_curve)
            if is_known.sum() < 2:
                continue
            values = list(compress(position_of, is_known))
            curve = whole_curve[is_known].tolist()
            others = dict(zip(other_axes, labels, strict=True))
            if min(curve) == max(curve):  # a flat curve counts only if the key is really used
                is_idle = all(key in names.split() for names in curve_idle_keys[is_known])
                if is_idle or not _is_used(yields.sweep, key, others, is_simulated):
                    continue
            is_count = not confidence
            crossings = list(_crossings(values, curve, curve_errors[is_known], level, is_count))
            if not crossings:
                crossings = [Crossing("always" if curve[0] >= level else "never")]
            span = (values[0], values[-1])
            best = positions[int(np.nanargmax(np.where(is_known, whole_curve, np.nan)))]
            yield Requirement(key, others, span, crossings, confidence, is_simulated, best)


def _curves_along(array: Any, axis: int, positions: list[int]) -> Any:
    """Cut an array over the swept keys into curves along one axis, at some positions on that axis.

    The result has the axes (setting of the other keys, position).
    """
    return np.moveaxis(array, axis, -1).reshape(-1, array.shape[axis])[:, positions]


def _numeric_values(key: str, yields: Yields) -> dict[Any, int]:
    """Return a swept key's numeric values in rising order, each with its position on the axis."""
    if key not in KEYS:  # designs, or a dimension along which the user has joined summaries
        return {}
    values = labels = yields.axes[key]
    # An axis that also holds a null or a file labels its numbers as text, so look those up.
    if isinstance(labels[0], str) and yields.sweep and key in yields.sweep.swept_keys:
        by_label = dict(zip(yields.sweep.labels[key], yields.sweep.axes[key], strict=True))
        values = [by_label.get(label) for label in labels]
    position_of = {
        value: position for position, value in enumerate(values) if type(value) in (int, float)
    }
    return dict(sorted(position_of.items()))


def _is_used(sweep: Sweep | None, key: str, others: dict[str, Any], is_simulated: bool) -> bool:
    """Whether ``key`` affects the count of any scenario with the swept labels ``others``.

    With ``is_simulated``, keys of the schedule and the simulated missions count too. If the sweep
    is unknown, every key is taken to be used.
    """
    if not sweep:
        return True
    facts = sweep.facts_at(sweep.index_of(others))
    uses = uses_up_to("distribution") | ({"schedule", "missions"} if is_simulated else set())
    return key in keys_needed(uses, facts)


def why_no_requirements(yields: Yields) -> list[Note]:
    """Return a note that says why a goal gives no requirement, if it gives none."""
    if not yields.goal or next(find_requirements(yields), None):
        return []
    numeric_keys = [key for key in yields.axes if len(_numeric_values(key, yields)) > 1]
    if not numeric_keys:
        reason = "no numeric key is swept over two or more values"
    elif np.isnan(yields.counts).any():
        reason = f"fewer than two scenarios along {joined(numeric_keys)} have a count"
    else:
        reason = f"the count does not depend on {joined(numeric_keys)}"
    text = (
        f"The table of requirements is empty, because {reason}. A requirement is the value of a "
        "numeric swept key at which the goal is reached."
    )
    return [remark("no_requirements", text)]


def crossing_notes(yields: Yields) -> list[Note]:
    """Return warnings that name the keys along which the count crosses the goal more than once."""
    jagged_keys = dict[str, None]()  # dicts serve as ordered sets
    smooth_keys = dict[str, None]()
    for requirement in find_requirements(yields):
        if len(requirement.crossings) > 1 and not requirement.is_simulated:
            is_jagged = _has_fixed_allocation(yields.sweep, requirement.others)
            (jagged_keys if is_jagged else smooth_keys)[requirement.key] = None
    notes = []
    if jagged_keys:
        remedy = "`allocation: max_yield`"
        if yields.sweep and PUBLISHED in yields.sweep.studies:
            remedy += " with `method: corrected`"
        text = (
            f"{_CROSSES_REPEATEDLY} along {joined(jagged_keys)}. Under `allocation: fixed` the "
            "count is jagged, because whole stars enter and leave a target list that is chosen for "
            "c_k and not for detections. Rely only on the range where the goal is always met, or "
            f"use {remedy}, which gives a smooth count."
        )
        notes.append(warning("goal_crossed_by_jagged_count", text, is_prominent=True))
    if smooth_keys:
        text = (
            f"{_CROSSES_REPEATEDLY} along {joined(smooth_keys)}. The count has a peak or a dip "
            "there, or differs from the goal by less than the optimiser's noise of about 0.3%."
        )
        notes.append(warning("goal_crossed_repeatedly", text, is_prominent=True))
    return notes


def _has_fixed_allocation(sweep: Sweep | None, others: dict[str, Any]) -> bool:
    """Whether the scenario with the swept labels ``others`` selects by `allocation: fixed`."""
    if not sweep:
        return False
    scenario = sweep.scenario(sweep.index_of(others))
    # Some kinds of study ignore `allocation`, so ask for kappa, which only that selection uses.
    return "kappa" in keys_used("selection", facts_in(scenario.__getitem__))


def takes_logarithms(least_value: float, least_measure: float, is_count: bool) -> bool:
    """Whether a curve is interpolated in logarithms between two neighbouring swept values.

    The key's lesser value must be positive. If the measure is a count, and not a normal deviate,
    its logarithm is taken too, so its lesser value must also be positive.
    """
    return bool(least_value > 0 and (least_measure > 0 or not is_count))


def _crossings(
    values: list[Any], curve: list[float], errors: Floats, level: float, is_count: bool
) -> Iterator[Crossing]:
    """Yield the values of a key at which ``curve`` crosses ``level``, in rising order.

    ``curve`` is given at the key's rising ``values``. With ``is_count`` it is the mean count, which
    is interpolated as a power law of the key. Otherwise it is the normal deviate Φ⁻¹(p) of the
    probability p of reaching the goal, which is interpolated linearly in ln(key). Where a logarithm
    cannot be taken, either is linear in the key. The curve's standard ``errors`` give each
    crossing's error.
    """
    points = zip(values, curve, errors, strict=True)
    for (low, at_low, low_error), (high, at_high, high_error) in pairwise(points):
        if (at_low >= level) == (at_high >= level):
            continue
        # The crossing lies this fraction of the way from `low` to `high`.
        fraction = (level - at_low) / (at_high - at_low)
        if not takes_logarithms(low, min(at_low, at_high), is_count):
            value = low + (high - low) * fraction
            value_per_fraction = high - low
        else:
            if is_count:
                fraction = math.log(level / at_low) / math.log(at_high / at_low)
            value = low * (high / low) ** fraction
            value_per_fraction = value * math.log(high / low)
        # The two ends' errors are independent. The curve's slope turns them into one of `fraction`.
        curve_error = math.hypot((1 - fraction) * low_error, fraction * high_error)
        fraction_error = curve_error / abs(at_high - at_low)
        value = min(max(value, low), high)  # against rounding
        rises = at_high > at_low
        if isinstance(low, int):  # a whole number, on the side where the goal is met
            value = math.ceil(value) if rises else math.floor(value)
        bound = "at_least" if rises else "at_most"
        yield Crossing(bound, value, fraction_error * value_per_fraction)
