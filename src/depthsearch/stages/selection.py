"""Select targets, and find the limit that each reaches (the paper's sections 2 to 4)."""

import math

import numpy as np

from depthsearch.config.scenario import Scenario, SurveySettings
from depthsearch.kernels.allocation import TARGET_GAP, allocate
from depthsearch.kernels.genetic import select_genetic
from depthsearch.kernels.knapsack import select_exact
from depthsearch.kernels.units import Bools, Floats
from depthsearch.model.observatory import Observatory
from depthsearch.model.stars import SPECTRAL_TYPES, Stars
from depthsearch.stages.inputs import load_finished_survey, load_instrument, load_timed_stars
from depthsearch.stages.worth import metric_worth, metrics, yield_worth
from depthsearch.store.variables import Record, join_notes

METRIC_OFFSET = 0.01
"""The share of the least positive c_k that every candidate gains, so that spare time is used."""


def select_targets(scenario: Scenario) -> Record:
    if scenario.survey.limits is not None:
        return _finished_survey(scenario)
    observatory, reference, instrument_notes = load_instrument(scenario)
    stars, star_notes = load_timed_stars(scenario)
    if scenario.survey.allocation == "fixed":
        record = _fixed_goal(scenario, observatory, stars, *observatory.goal(reference))
    else:
        record = _optimised(scenario, observatory, stars)
    record["notes"] = join_notes(*star_notes, *instrument_notes, record["notes"])
    return record | totals(record, scenario.survey)


def describe_candidates(scenario: Scenario, stars: Stars, candidate: Bools) -> Record:
    """The columns that come from the catalogue."""
    configured = scenario.stars.spectral_types
    types = {*stars.spectral_type, *(() if configured == "all" else configured)} or {"unknown"}
    return {
        "spectral_type": [kind for kind in SPECTRAL_TYPES if kind in types],
        "star": stars.name[candidate],
        "star_type": stars.spectral_type[candidate],
        "distance": stars.distance[candidate],
        "luminosity": stars.luminosity[candidate],
        "optimality_gap": np.nan,
    }


def choose(value: Floats, days: Floats, survey: SurveySettings) -> Bools:
    cost = days + survey.overhead_days
    if survey.solver == "genetic":
        effort = (survey.genetic_population, survey.genetic_generations)
        return select_genetic(value, cost, survey.total_days, *effort, survey.seed)
    return select_exact(value, cost, survey.total_days, always_cbc=survey.solver == "cbc")


def totals(record: Record, survey: SurveySettings) -> Record:
    days = record["integration_days"][record["selected"]]
    return {
        "candidates": record["selected"].size,
        "total_targets": days.size,
        "days_used": math.fsum(days + survey.overhead_days),
    }


def _fixed_goal(
    scenario: Scenario, observatory: Observatory, stars: Stars, angle: float, flux_ratio: float
) -> Record:
    survey = scenario.survey
    all_days = observatory.integration_days(stars, angle, flux_ratio)
    candidate = all_days < survey.max_days_per_target
    distance, separation, limit = observatory.limits(stars.take(candidate), all_days[candidate])
    c_g, c_k = metrics(scenario, distance, separation, observatory.floor_contrast)
    record = choose_at_goal(scenario, stars, all_days, candidate, c_g, c_k)
    return record | {"separation": separation, "limit": limit.astype(np.float32)}


def choose_at_goal(
    scenario: Scenario, stars: Stars, all_days: Floats, candidate: Bools, c_g: Floats, c_k: Floats
) -> Record:
    survey, days = scenario.survey, all_days[candidate]
    offset = METRIC_OFFSET * c_k[c_k > 0].min() if c_k.any() else 0.0
    selected = choose(c_k + offset, days, survey)
    return describe_candidates(scenario, stars, candidate) | {
        "integration_days": days,
        "c_g": c_g,
        "c_k": c_k,
        "selected": selected,
        "notes": "" if selected.any() else f"No targets: {_obstacle(all_days, c_k, survey)}.",
    }


def _obstacle(days: Floats, c_k: Floats, survey: SurveySettings) -> str:
    if not days.size:
        return "no star passes the filters"
    if np.isinf(days).all():
        return "the goal lies under the speckle floor, so no time is enough (is kappa above 1?)"
    if not c_k.size:
        return f"the quickest star needs {days.min():.3g} days, over max_days_per_target"
    if not c_k.any():
        return "c_k is zero for every candidate, so a typical planet is too faint or out of view"
    quickest = days.min() + survey.overhead_days
    if quickest > survey.total_days:
        return f"the quickest star needs {quickest:.3g} days, over total_days"
    return "the genetic solver found no list within total_days"


def _optimised(scenario: Scenario, observatory: Observatory, stars: Stars) -> Record:
    survey = scenario.survey
    worth = metric_worth if survey.allocation == "max_metric" else yield_worth
    budget = (survey.total_days, survey.max_days_per_target, survey.overhead_days)
    result = allocate(worth(scenario, observatory, stars), len(stars), *budget)
    selected = result.days > 0
    limit = np.full((len(stars), observatory.separation.size), np.nan, dtype=np.float32)
    limit[selected] = observatory.limits(stars.take(selected), result.days[selected]).limit
    reached = np.where(selected, limit.min(axis=1), np.inf)
    c_g, c_k = metrics(scenario, stars.distance, observatory.separation, reached)
    note = ""
    if not len(stars):
        note = "No targets: no star passes the filters."
    elif not selected.any():
        note = "No targets: no star shows a planet in the time that overhead_days leaves."
    elif result.gap > TARGET_GAP:
        note = f"The allocation is proved only to within {result.gap:.1%} of the best."
    return describe_candidates(scenario, stars, np.ones(len(stars), dtype=bool)) | {
        "integration_days": result.days,
        "c_g": c_g,
        "c_k": c_k,
        "selected": selected,
        "separation": observatory.separation,
        "limit": limit,
        "optimality_gap": result.gap,
        "notes": note,
    }


def _finished_survey(scenario: Scenario) -> Record:
    stars, curves, notes = load_finished_survey(scenario)
    everyone = np.ones(len(stars), dtype=bool)
    record = describe_candidates(scenario, stars, everyone)
    if len(curves) == 1:
        record["separation"] = ends = curves[0].separation
        limit = np.tile(curves[0].values, (len(stars), 1))
    else:
        rows = max((curve.values.size for curve in curves), default=2)
        separation, limit = np.full((2, len(stars), rows), np.nan)
        for row, curve in enumerate(curves):
            separation[row, : curve.values.size], limit[row, : curve.values.size] = curve
        record["star_separation"] = separation
        ends = np.column_stack([separation[:, 0], np.nanmax(separation, axis=1)])
    c_g, c_k = metrics(scenario, stars.distance, ends, np.nanmin(limit, axis=1))
    return record | {
        "integration_days": np.full(len(stars), np.nan),
        "c_g": c_g,
        "c_k": c_k,
        "selected": everyone,
        "limit": limit.astype(np.float32),
        "candidates": len(stars),
        "total_targets": len(stars),
        "days_used": np.nan,
        "notes": join_notes(
            *notes, "" if len(stars) else "No targets: no star passes the filters."
        ),
    }
