"""Select targets, and find the limit that each reaches (the paper's sections 2 to 4)."""

import math
from dataclasses import replace

import numpy as np

from depthsearch.kernels.allocation import TARGET_GAP, allocate
from depthsearch.kernels.genetic import select_genetic
from depthsearch.kernels.knapsack import select_exact
from depthsearch.kernels.units import Bools, Floats
from depthsearch.kernels.visibility import Curves
from depthsearch.model.instrument import Instrument
from depthsearch.model.stars import GIANTS, SPECTRAL_TYPES, Stars
from depthsearch.model.survey import FinishedSurvey, Survey
from depthsearch.stages.merit import TypicalPlanet, YieldGoal, metric_value, yield_value
from depthsearch.stages.results import Selection, Totals, join_notes

METRIC_OFFSET = 0.01
"""The share of the least positive c_k that every candidate gains, so that spare time is used."""
_NO_STARS = "No targets: no star passes the filters."


def select_for_goal(
    stars: Stars, instrument: Instrument, survey: Survey, planet: TypicalPlanet
) -> Selection:
    """Time every star for one flux ratio, and choose the list of greatest summed c_k."""
    angle, flux_ratio = instrument.goal(survey)
    days = instrument.integration_days(stars, angle, flux_ratio)
    candidate = days < survey.max_days_per_target
    curves = instrument.limits(stars.take(candidate), days[candidate])
    floor = float(instrument.coronagraph.contrast.min()) / instrument.post_processing
    metrics = planet.metrics(stars.take(candidate), curves.separation, floor)
    result = choose(stars, days, candidate, curves, metrics, survey)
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
    result = _selection(stars, days, selected, curves, metrics, survey.cost(days))
    return result if selected.any() else replace(result, notes=_obstacle(all_days, c_k, survey))


def _obstacle(days: Floats, c_k: Floats, survey: Survey) -> str:
    if not days.size:
        return _NO_STARS
    if np.isinf(days).all():
        why = "the goal lies under the speckle floor, so no time is enough (is kappa above 1?)"
    elif not c_k.size:
        why = f"the quickest star needs {days.min():.3g} days, over max_days_per_target"
    elif not c_k.any():
        why = "c_k is zero for every candidate, so a typical planet is too faint or out of view"
    elif (quickest := survey.cost(days).min()) > survey.total_days:
        why = f"the quickest star needs {quickest:.3g} days, over total_days"
    else:
        why = "the genetic solver found no list within total_days"
    return f"No targets: {why}."


def optimise_times(
    stars: Stars,
    instrument: Instrument,
    survey: Survey,
    planet: TypicalPlanet,
    goal: YieldGoal | None,
) -> Selection:
    """Choose stars and times together, for the goal's detections or else for the sum of c_g·c_k."""
    value = (
        yield_value(stars, instrument, goal, is_rough=True)
        if goal
        else metric_value(stars, instrument, planet)
    )
    factor = survey.overhead_factor  # dividing by it leaves a cost of time + a fixed overhead
    budget = (survey.total_days / factor, survey.max_days_per_target, survey.overhead_days / factor)
    best = allocate(value, len(stars), *budget)
    result = selection_of_times(stars, instrument, survey, planet, best.days)
    if best.gap > TARGET_GAP and best.days.any():
        note = f"The allocation is proved only to within {best.gap:.1%} of the best."
        result = replace(result, notes=join_notes(result.notes, note))
    return replace(result, totals=replace(result.totals, optimality_gap=best.gap))


def selection_of_times(
    stars: Stars, instrument: Instrument, survey: Survey, planet: TypicalPlanet, days: Floats
) -> Selection:
    """Every star is a candidate, and those with a time are the targets."""
    selected = days > 0
    limit = np.full((len(stars), instrument.separation.size), np.nan, dtype=np.float32)
    limit[selected] = instrument.limits(stars.take(selected), days[selected]).limit
    reached = np.where(selected, limit.min(axis=1), np.inf).astype(float)
    metrics = planet.metrics(stars, instrument.separation, reached)
    curves = Curves(stars.distance, instrument.separation, limit.astype(float))
    result = _selection(stars, days, selected, curves, metrics, survey.cost(days))
    note = "No targets: no star shows a planet in the time that overhead_days leaves."
    return replace(result, notes=note) if len(stars) and not selected.any() else result


def take_finished_survey(survey: FinishedSurvey, planet: TypicalPlanet) -> Selection:
    """Every star is a target already, and has no time."""
    stars, own = survey.stars, survey.limits
    if len(own) == 1:
        separation = ends = own[0].separation
        limit = np.tile(own[0].values, (len(stars), 1))
    else:
        rows = max((curve.values.size for curve in own), default=2)
        separation, limit = np.full((2, len(stars), rows), np.nan)
        for row, curve in enumerate(own):
            separation[row, : curve.values.size], limit[row, : curve.values.size] = curve
        ends = np.column_stack([separation[:, 0], np.nanmax(separation, axis=1)])
    metrics = planet.metrics(stars, ends, np.nanmin(limit, axis=1))
    days, everyone = np.full(len(stars), np.nan), np.ones(len(stars), dtype=bool)
    result = _selection(
        stars, days, everyone, Curves(stars.distance, separation, limit), metrics, days
    )
    return replace(result, totals=replace(result.totals, days_used=np.nan))


def _selection(
    stars: Stars,
    days: Floats,
    selected: Bools,
    curves: Curves,
    metrics: tuple[Floats, Floats],
    cost: Floats,
) -> Selection:
    types = {*stars.spectral_type, *stars.listed_types} or {"unknown"}
    days_used, shared = math.fsum(cost[selected]), curves.separation.ndim == 1
    giants = stars.is_giant[selected].sum()
    note = f"{giants:,} of the {selected.sum():,} targets are giants. {GIANTS}" if giants else ""
    return Selection(
        totals=Totals(len(stars), int(selected.sum()), days_used, optimality_gap=np.nan),
        spectral_type=np.array([kind for kind in SPECTRAL_TYPES if kind in types], dtype=object),
        star=stars.name,
        star_type=stars.spectral_type,
        distance=stars.distance,
        luminosity=stars.luminosity,
        integration_days=days,
        c_g=metrics[0],
        c_k=metrics[1],
        selected=selected,
        limit=curves.limit.astype(np.float32),
        separation=curves.separation if shared else None,
        star_separation=None if shared else curves.separation,
        notes=note if len(stars) else _NO_STARS,
    )
