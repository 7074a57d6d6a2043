"""The study that ends the paper's Results: one list of candidates, at many constant contrasts."""

import numpy as np

from depthsearch.config.scenario import Scenario
from depthsearch.kernels.units import Floats
from depthsearch.paper import as_published
from depthsearch.stages.inputs import load_instrument, load_timed_stars
from depthsearch.stages.selection import choose, describe_candidates, totals
from depthsearch.stages.worth import metrics
from depthsearch.store.variables import Record, join_notes

TIMED_FOR = 1e-9


def time_candidates(scenario: Scenario) -> Record:
    """The stars that reach a flux ratio of 1e-9 midway between the working angles in time, and
    whose c_k is above zero at that contrast."""
    if scenario.survey.method == "published":
        published = as_published.load_observatory(scenario)[0]
        stars, _, notes = as_published.load_stars(scenario)
        coronagraph, lod = published.ordinary.coronagraph, published.lod_arcsec
        days = published.days(stars, coronagraph.middle, TIMED_FOR)
    else:
        observatory = load_instrument(scenario).observatory
        stars, notes = load_timed_stars(scenario)
        coronagraph, lod = observatory.coronagraph, observatory.lod_arcsec
        days = observatory.integration_days(stars, coronagraph.middle, TIMED_FOR)
    separation = coronagraph.separation_lod[[0, -1]] * lod
    candidate = days < scenario.survey.max_days_per_target
    candidate &= _metrics(scenario, stars.distance, separation, TIMED_FOR)[1] > 0
    return describe_candidates(scenario, stars, candidate) | {
        "integration_days": days[candidate],
        "separation": separation,
        "notes": join_notes(*notes),
    }


def _metrics(
    scenario: Scenario, distance: Floats, separation: Floats, contrast: float
) -> tuple[Floats, Floats]:
    published = scenario.survey.method == "published"
    radius = as_published.METRIC_RADIUS_EARTH if published else None
    return metrics(scenario, distance, separation, contrast, radius)


def select_at_contrast(candidates: Record, scenario: Scenario) -> Record:
    """Select with the scenario's ``contrast`` as both C_min and the limit, and with no offset."""
    contrast = scenario["contrast"]
    c_g, c_k = _metrics(scenario, candidates["distance"], candidates["separation"], contrast)
    record = candidates | {
        "c_g": c_g,
        "c_k": c_k,
        "selected": choose(c_k, candidates["integration_days"], scenario.survey),
        "limit": np.full((c_k.size, 2), contrast, dtype=np.float32),
    }
    return record | totals(record, scenario.survey)
