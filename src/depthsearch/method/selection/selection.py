"""Choose the targets of a survey of single visits, and describe them as a `Selection`.

`select_for_goal` is the paper's procedure, in which every star is timed for one flux ratio.
`optimise_times` chooses the stars and their times together. The other functions build the result,
however the times were chosen.
"""

import math
from dataclasses import replace

import numpy as np

from depthsearch.errors import abridge
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.instruments.instrument import Imager, Instrument
from depthsearch.method.results import Selection, Totals
from depthsearch.method.selection.allocation import TARGET_GAP, Allocation, ValueFunction, allocate
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal, metric_value, yield_value
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import SPECTRAL_TYPES, Stars, giants_note, indices_of_names
from depthsearch.notes import Note, join_notes, remark
from depthsearch.numerics.knapsack import select_exact, select_genetic
from depthsearch.numerics.units import Bools, Floats, Ints

METRIC_OFFSET = 0.01
"""The fraction of the least positive c_k that is added to every candidate's value, so that spare
time is used on stars whose c_k is 0."""

_LOW_THROUGHPUT = 0.45
"""A note is given if the goal is set where the throughput is at most this fraction of its peak."""
NO_STARS = remark("no_targets", "No targets: no star passes the filters.", is_prominent=True)
"""The note for a selection that had no stars to choose from."""


def select_for_goal(
    stars: Stars, instrument: Instrument, survey: Survey, planet: TypicalPlanet
) -> Selection:
    """Time every star for one flux ratio, and choose the list with the greatest sum of c_k.

    This is the paper's procedure (sections 2 to 4), and `allocation: fixed`. Candidates are the
    stars that reach the flux ratio in under `max_days_per_target`.
    """
    goal_lod, flux_ratio = instrument.goal(survey)
    days = instrument.integration_days(stars, goal_lod, flux_ratio)
    is_candidate = days < survey.max_days_per_target
    curves = instrument.limits(stars.take(is_candidate), days[is_candidate])
    # The metrics take the best contrast after post-processing as C_min, for every star.
    floor = instrument.residual(float(instrument.coronagraph.unstable_contrast.min()))
    metrics = planet.metrics(stars.take(is_candidate), curves.separation, floor)
    result = choose_target_list(stars, days, is_candidate, curves, metrics, survey)
    if instrument.resolved and survey.kappa > 1 and (too_wide := stars.name[np.isinf(days)]).size:
        note = remark(
            "goal_under_floor_of_resolved_stars",
            "The goal is set for a point-like star, and lies under the speckle floor of these "
            f"resolved stars: {abridge(too_wide)}. `allocation: max_yield` gives each star its own "
            "goal.",
        )
        result = replace(result, notes=join_notes(note, result.notes))
    throughput = instrument.coronagraph.core_throughput
    fraction_of_peak = instrument.coronagraph.at(goal_lod).core_throughput[0] / throughput.max()
    if survey.contrast_case != "best" or fraction_of_peak > _LOW_THROUGHPUT:
        return result
    note = remark(
        "goal_at_low_throughput",
        f"The least contrast, which sets the goal, is at {goal_lod:g} λ/D, where the throughput is "
        f"only {fraction_of_peak:.0%} of its peak. Set iwa_lod or owa_lod to leave that "
        "separation out.",
    )
    return replace(result, notes=join_notes(note, result.notes))


def choose_target_list(
    stars: Stars,
    all_days: Floats,
    is_candidate: Bools,
    curves: Curves,
    metrics: tuple[Floats, Floats],
    survey: Survey,
    offset: float = METRIC_OFFSET,
) -> Selection:
    """Choose the candidates with the greatest sum of c_k within the budget (equations 54 and 55).

    ``all_days`` is the integration time of each of ``stars``, and ``is_candidate`` is a mask over
    them. ``curves`` (the detection limits) and ``metrics`` (c_g and c_k) are for the candidates
    alone. ``offset`` is as `METRIC_OFFSET` describes.
    """
    c_k, days = metrics[1], all_days[is_candidate]
    value = c_k + (offset * c_k[c_k > 0].min() if c_k.any() else 0.0)
    problem = (value, survey.cost(days), survey.total_days)
    if survey.solver == "genetic":
        effort = (survey.genetic_population, survey.genetic_generations)
        selected = select_genetic(*problem, *effort, survey.seed)
    else:
        selected = select_exact(*problem, always_cbc=survey.solver == "cbc")
    # Keep every spectral type in the result, even one that has no candidate.
    stars = replace(
        stars.take(is_candidate), listed_types=(*stars.listed_types, *set(stars.spectral_type))
    )
    result = as_selection(stars, days, selected, curves, metrics, survey.cost(days))
    return (
        result
        if selected.any()
        else replace(result, notes=(_no_targets_note(all_days, c_k, survey),))
    )


def _no_targets_note(days: Floats, c_k: Floats, survey: Survey) -> Note:
    """Return a note on why no star was chosen, from all stars' times and the candidates' c_k."""
    if not days.size:
        return NO_STARS
    if np.isinf(days).all():
        reason = "the goal lies under the speckle floor, so no time is enough"
        reason += " (kappa must be above 1)" if survey.kappa <= 1 else ""
    elif not c_k.size:
        reason = f"the quickest star needs {days.min():.3g} days, over max_days_per_target"
    elif not c_k.any():
        reason = "c_k is zero for every candidate, so a typical planet is too faint or out of view"
    elif (quickest := survey.cost(days).min()) > survey.total_days:
        reason = f"the quickest star needs {quickest:.3g} days, over total_days"
    else:
        reason = "the genetic solver found no list within total_days"
    return remark("no_targets", f"No targets: {reason}.", is_prominent=True)


def optimise_times(
    stars: Stars,
    imager: Imager,
    survey: Survey,
    planet: TypicalPlanet,
    goal: YieldGoal | None,
) -> Selection:
    """Choose stars, integration times and bands together, for one visit to each target.

    With a ``goal`` this maximises expected detections (`allocation: max_yield`). With None it
    maximises the sum of c_g·c_k (`allocation: max_metric`).
    """
    by_band = [
        yield_value(stars, band, goal, is_rough=True) if goal else metric_value(stars, band, planet)
        for band in imager.bands
    ]
    best = allocate(best_of(by_band), len(stars), *budget_of(survey))
    if len(by_band) > 1 and len(stars):
        # A star that is not observed gets the band that would be best at the longest time.
        days = np.where(best.days > 0, best.days, survey.max_days_per_target)
        band_index = np.argmax([value(np.arange(len(stars)), days) for value in by_band], axis=0)
        stars = replace(stars, wavelength_nm=imager.wavelengths[band_index])
    result = selection_of_times(stars, imager, survey, planet, best.days, goal)
    totals = replace(result.totals, optimality_gap=best.gap)
    return replace(result, totals=totals, notes=join_notes(result.notes, large_gap_note(best)))


def large_gap_note(allocation: Allocation) -> Note | None:
    """Return a note if an allocation is not proved to be within `TARGET_GAP` of the best."""
    if not (allocation.gap > TARGET_GAP and allocation.days.any()):
        return None
    text = f"The allocation is proved only to be within {allocation.gap:.1%} of the best possible."
    return remark("large_optimality_gap", text)


def budget_of(survey: Survey) -> tuple[float, float, float]:
    """Return the budget, the longest integration and the overhead, in days, for `allocate`.

    That optimiser takes a visit to cost its integration plus a fixed overhead, so the budget and
    the overhead are divided by `overhead_factor`.
    """
    factor = survey.overhead_factor
    return survey.total_days / factor, survey.max_days_per_target, survey.overhead_days / factor


def best_of(by_band: list[ValueFunction]) -> ValueFunction:
    """Combine a value function for each band into one that gives each star's greatest value."""

    def value(star: Ints, days: Floats) -> Floats:
        return np.max([band_value(star, days) for band_value in by_band], axis=0)

    return value


def selection_of_times(
    stars: Stars,
    imager: Imager,
    survey: Survey,
    planet: TypicalPlanet,
    days: Floats,
    goal: YieldGoal | None,
) -> Selection:
    """Make a `Selection` from each star's integration time in ``days``, which is 0 if unobserved.

    Every star is a candidate, and those with a time are the targets. ``goal`` serves only to
    explain why there are no targets.
    """
    selected = days > 0
    curves = imager.limits(stars, days)
    # fmin and fmax skip the NaN that pads the curves of stars in different bands.
    faintest_limit = np.fmin.reduce(curves.limit.astype(np.float32), axis=1, initial=np.inf).astype(
        float
    )
    inner = curves.separation[..., 0]
    outer = np.fmax.reduce(curves.separation, axis=-1)
    metrics = planet.metrics(stars, np.stack([inner, outer], axis=-1), faintest_limit)
    result = as_selection(stars, days, selected, curves, metrics, survey.cost(days))
    if imager.is_by_star:
        wavelengths = imager.wavelengths[imager.nearest(stars.wavelength_nm)]
        result = replace(result, star_wavelength=wavelengths)
    if selected.any() or not len(stars):
        return result
    reason = goal.obstacle(stars) if goal else ""
    if not reason:
        reason = "no star shows a planet within total_days, overhead_days and max_days_per_target"
    return replace(
        result, notes=(remark("no_targets", f"No targets: {reason}.", is_prominent=True),)
    )


def as_selection(
    stars: Stars,
    days: Floats,
    selected: Bools,
    curves: Curves,
    metrics: tuple[Floats, Floats],
    cost_days: Floats,
) -> Selection:
    """Assemble a `Selection` from arrays that have a value for each of the candidate ``stars``.

    ``days`` are integration times, and ``cost_days`` the same with overheads. ``selected`` is the
    mask of the targets, ``curves`` holds the detection limits, and ``metrics`` is c_g and c_k.
    """
    types = {*stars.spectral_type, *stars.listed_types} or {"unknown"}
    days_used = math.fsum(cost_days[selected])
    has_shared_separations = curves.separation.ndim == 1
    giants = stars.is_giant[selected].sum()
    note = giants_note(giants, f"the {selected.sum():,} targets") if giants else None
    return Selection(
        totals=Totals(len(stars), int(selected.sum()), days_used, optimality_gap=np.nan),
        spectral_type=np.array(
            [star_type for star_type in SPECTRAL_TYPES if star_type in types], dtype=object
        ),
        star=stars.name,
        star_type=stars.spectral_type,
        distance=stars.distance,
        luminosity=stars.luminosity,
        integration_days=days,
        c_g=metrics[0],
        c_k=metrics[1],
        selected=selected,
        limit=curves.limit.astype(np.float32),
        separation=curves.separation if has_shared_separations else None,
        star_separation=None if has_shared_separations else curves.separation,
        notes=join_notes(note if len(stars) else NO_STARS),
    )


def candidates_of(selection: Selection, stars: Stars) -> Stars:
    """Return the ``stars`` that are a selection's candidates, in its order and in its bands."""
    candidates = stars.take(indices_of_names(selection.star, stars.name))
    wavelengths = selection.star_wavelength
    return candidates if wavelengths is None else replace(candidates, wavelength_nm=wavelengths)
