"""Time every star for one flux ratio, and choose among them (the paper's sections 2 to 4)."""

from dataclasses import replace

import numpy as np

from depthsearch.errors import abridge
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import NO_STARS, as_selection
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import join_notes, remark
from depthsearch.numerics.knapsack import select_exact, select_genetic
from depthsearch.numerics.units import Bools, Floats

METRIC_OFFSET = 0.01
"""The share of the least positive c_k that every candidate gains, so that spare time is used."""


def select_for_goal(
    stars: Stars, instrument: Instrument, survey: Survey, planet: TypicalPlanet
) -> Selection:
    """Time every star for one flux ratio, and choose the list of greatest summed c_k."""
    angle, flux_ratio = instrument.goal(survey)
    days = instrument.integration_days(stars, angle, flux_ratio)
    candidate = days < survey.max_days_per_target
    curves = instrument.limits(stars.take(candidate), days[candidate])
    floor = instrument.residual(float(instrument.coronagraph.unstable_contrast.min()))
    metrics = planet.metrics(stars.take(candidate), curves.separation, floor)
    result = choose(stars, days, candidate, curves, metrics, survey)
    if instrument.resolved and survey.kappa > 1 and (lost := stars.name[np.isinf(days)]).size:
        note = (
            "The goal is set for a point-like star, and lies under the speckle floor of these "
            f"resolved ones: {abridge(lost)}. allocation: max_yield gives each its own goal."
        )
        result = replace(result, notes=join_notes(note, result.notes))
    throughput = instrument.coronagraph.core_throughput
    share = instrument.coronagraph.at(angle).core_throughput[0] / throughput.max()
    if survey.contrast_case != "best" or share > 0.45:
        return result
    note = (
        f"The least contrast, which sets the goal, is at {angle:g} λ/D, where the throughput is "
        f"{share:.0%} of its peak. iwa_lod and owa_lod can leave that row out."
    )
    return replace(result, notes=join_notes(note, result.notes))


def choose(
    stars: Stars,
    all_days: Floats,
    candidate: Bools,
    curves: Curves,
    metrics: tuple[Floats, Floats],
    survey: Survey,
    offset: float = METRIC_OFFSET,
) -> Selection:
    """The best list within the budget. ``curves`` and ``metrics`` are for the candidates alone."""
    c_k, days = metrics[1], all_days[candidate]
    value = c_k + (offset * c_k[c_k > 0].min() if c_k.any() else 0.0)
    problem = (value, survey.cost(days), survey.total_days)
    if survey.solver == "genetic":
        effort = (survey.genetic_population, survey.genetic_generations)
        selected = select_genetic(*problem, *effort, survey.seed)
    else:
        selected = select_exact(*problem, always_cbc=survey.solver == "cbc")
    stars = replace(
        stars.take(candidate), listed_types=(*stars.listed_types, *set(stars.spectral_type))
    )
    result = as_selection(stars, days, selected, curves, metrics, survey.cost(days))
    return result if selected.any() else replace(result, notes=(_obstacle(all_days, c_k, survey),))


def _obstacle(days: Floats, c_k: Floats, survey: Survey) -> str:
    if not days.size:
        return NO_STARS
    if np.isinf(days).all():
        why = "the goal lies under the speckle floor, so no time is enough"
        why += " (kappa must be above 1)" if survey.kappa <= 1 else ""
    elif not c_k.size:
        why = f"the quickest star needs {days.min():.3g} days, over max_days_per_target"
    elif not c_k.any():
        why = "c_k is zero for every candidate, so a typical planet is too faint or out of view"
    elif (quickest := survey.cost(days).min()) > survey.total_days:
        why = f"the quickest star needs {quickest:.3g} days, over total_days"
    else:
        why = "the genetic solver found no list within total_days"
    return remark("no_targets", f"No targets: {why}.", is_prominent=True)
