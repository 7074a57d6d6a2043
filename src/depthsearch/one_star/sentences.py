"""The wording of `explain`: sentences that say what a survey does with one star."""

from collections.abc import Iterator

import numpy as np

from depthsearch.errors import counted, joined
from depthsearch.method.results import TargetList
from depthsearch.method.stars.stars import Cut, Stars
from depthsearch.missions.results import MissionTargets
from depthsearch.numerics.units import in_hours
from depthsearch.one_star.verdict import Obstacle, RateComparison
from depthsearch.proposals.results import ProposedTargets
from depthsearch.report.captions import three_digits
from depthsearch.surveys.results import YoungStarTargets

AT_THE_MARGIN = (
    "So the star is at the margin, where the choice depends on which visits fit the budget."
)
"""Ends the account of a star that is left out, though it yields as much per day as a target."""


def introduction(catalogue: Stars, row: int) -> str:
    """Introduce a star, as in "HIP 8102 (tau Cet) is a G star of V = 3.49 at 3.65 pc"."""
    kind = catalogue.spectral_type[row]
    words = "a star"
    if len(kind) == 1:
        words = f"{'an' if kind in 'OAFM' else 'a'} {kind} star"
    if np.isfinite(v_mag := catalogue.v_mag[row]):
        words += f" of V = {v_mag:.2f}"
    if np.isfinite(distance := catalogue.distance[row]):
        words += f" at {three_digits(distance)} pc"
    return f"{catalogue.title(row)} is {words}."


def about_cuts(cuts: list[Cut]) -> Iterator[str]:
    """Yield a sentence for each of the ``cuts`` that a star fails, with its key and reason."""
    for place, cut in enumerate(cuts):
        verb = "would cut it too" if place else "cuts it"
        yield f"The key {cut.key} {verb}: it is {cut.reason}."


def about_obstacle(obstacle: Obstacle, planets: str) -> str:
    """Return a sentence on why none of the planets sought at a star can be observed.

    ``planets`` is the plural name of those planets, such as "exo-Earths".
    """
    step, wavelength, cause, nearest, needed = obstacle
    kind = {"image": "the image", "spectrum": "the spectrum"}.get(step.name)
    kind = f"{kind or f'the spectrum {step.name!r}'} at {wavelength:g} nm"
    if cause.endswith("angle"):
        side, end = (
            ("inside the inner", "most") if nearest < needed else ("past the outer", "least")
        )
        return (
            f"Its {planets} lie {side} working angle: they are at {end} "
            f"{three_digits(1000 * nearest)} mas from it, and that angle is "
            f"{three_digits(1000 * needed)} mas for {kind}."
        )
    if cause == "floor":
        return (
            f"Its {planets} are under the speckle floor: the best that is in view has a flux ratio "
            f"of {nearest:.2e}, and {kind} needs {needed:.2e} there, however long it takes."
        )
    return (
        f"Its {planets} take too long: the quickest needs {three_digits(nearest)} days for {kind}, "
        f"and {step.limiting_key} is {needed:g}."
    )


def about_fixed_goal(days: float, flux_ratio: float, max_days: float) -> str:
    """Return a sentence on why a star is no candidate under `allocation: fixed`.

    ``days`` is the integration that the star needs to reach the goal's ``flux_ratio``, and is
    infinite if no time is enough. ``max_days`` is the value of `max_days_per_target`.
    """
    goal = f"the goal, a flux ratio of {flux_ratio:.2e},"
    if np.isinf(days):
        return f"For this star {goal} is under the speckle floor, so no time is enough."
    if days < max_days:
        return "The first cut of `method: published` removes it."
    return (
        f"To reach {goal} takes {three_digits(days)} days, and the key max_days_per_target cuts "
        f"it at {max_days:g}."
    )


def about_comparison(comparison: RateComparison, measure: str, stars: Stars) -> Iterator[str]:
    """Yield sentences that compare a rejected star's rate with that of the worst target.

    ``measure`` names the quantity per day by which targets are chosen, such as "metric c_k".
    """
    yield f"Targets are chosen for their {measure} per day of observing."
    yield (
        f"It would give {comparison.rate:.3g} a day, against {comparison.worst_rate:.3g} for "
        f"{_worst_target_title(comparison, stars)}, the last star chosen."
    )
    if comparison.rate >= comparison.worst_rate:
        yield AT_THE_MARGIN


def about_planets_a_day(comparison: RateComparison, what: str, stars: Stars) -> str:
    """Return a sentence that compares a star's yield per day with that of the worst target.

    It is for surveys that choose their targets by a metric, and not by yield. ``what`` names the
    thing counted, such as "spectra of exo-Earths".
    """
    return (
        f"In {what} a day, it would give {comparison.rate:.3g}, and the poorest target, "
        f"{_worst_target_title(comparison, stars)}, gives {comparison.worst_rate:.3g}."
    )


def _worst_target_title(comparison: RateComparison, stars: Stars) -> str:
    """Return the display name of a comparison's worst target, such as "HIP 8102 (tau Cet)"."""
    return stars.title(list(stars.name).index(comparison.worst_target))


def about_target(targets: TargetList, name: str, what: str, is_timed: bool) -> Iterator[str]:
    """Yield sentences on the named target's rank, visits, lowest mass limit and yield.

    ``what`` names the thing counted, such as "spectra of exo-Earths". Visits are described only if
    ``is_timed``, which means that the study has integration times, and not given limits.
    """
    at = list(targets.star).index(name)
    own = targets.target_yield[at]
    if np.isfinite(own):
        rank = 1 + np.sum(targets.target_yield > own)
        yield f"It is a target, and ranks {rank:,} of {targets.star.size:,} by yield."
    else:
        yield f"It is one of {counted(targets.star.size, 'target')}."

    if is_timed and (visits := int(targets.target_visits[at])):
        days = three_digits(targets.integration_days[at])
        band = "" if (each := targets.star_wavelength) is None else f" at {each[at]:g} nm"
        yield f"It gets {counted(visits, 'visit')}, with {days} days of integration in all{band}."
        yield from _about_other_costs(targets, at)
    elif is_timed:
        yield "It is visited only for planets that are known beforehand."
    elif isinstance(targets, ProposedTargets):
        assert targets.hours_with_overheads is not None
        exposure = in_hours(targets.integration_days[at])
        charged = three_digits(targets.hours_with_overheads[at])
        yield f"It gets one visit, with an exposure of {exposure}, or {charged} h with overheads."
    limits = targets.least_mass_limit if isinstance(targets, YoungStarTargets) else None
    if limits is not None and np.isfinite(limits[at]):
        yield f"Its lowest mass limit is {three_digits(limits[at])} Jupiter masses."

    if np.isfinite(own):
        total = three_digits(np.nansum(targets.target_yield))
        yield f"It gives {own:.3g} of the survey's {total} {what}."
    else:
        yield "There are no occurrence rates for it, so it adds nothing to the count."


def _about_other_costs(targets: TargetList, at: int) -> Iterator[str]:
    """Yield a sentence on what a mission's target, in row ``at``, costs besides its images."""
    if not isinstance(targets, MissionTargets) or targets.yields is None:
        return
    costs = {
        "days of overheads": targets.yields.star_image_overhead_days,
        "expected days of follow-up visits": targets.yields.star_follow_up_days,
        "expected days of spectra": targets.yields.star_spectrum_days,
    }
    parts = [
        f"{three_digits(days[at])} {what}"
        for what, days in costs.items()
        if days is not None and days[at] > 0
    ]
    if parts:
        yield f"It also costs {joined(parts)}."
