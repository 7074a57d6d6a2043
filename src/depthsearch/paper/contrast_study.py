"""The study that ends the paper's Results: one list of candidates, at many constant contrasts."""

import numpy as np

from depthsearch.config.scenario import Scenario
from depthsearch.stages.inputs import load_instrument, load_timed_stars
from depthsearch.stages.selection import choose, describe_candidates, totals
from depthsearch.stages.worth import metrics
from depthsearch.store.variables import Record, join_notes

TIMED_FOR = 1e-9


def time_candidates(scenario: Scenario) -> Record:
    """The stars that reach a flux ratio of 1e-9, midway between the working angles, in time."""
    observatory = load_instrument(scenario).observatory
    stars, notes = load_timed_stars(scenario)
    days = observatory.integration_days(stars, observatory.coronagraph.middle, TIMED_FOR)
    candidate = days < scenario.survey.max_days_per_target
    return describe_candidates(scenario, stars, candidate) | {
        "integration_days": days[candidate],
        "separation": observatory.separation[[0, -1]],
        "notes": join_notes(*notes),
    }


def select_at_contrast(candidates: Record, scenario: Scenario) -> Record:
    """Select with the scenario's ``contrast`` as both C_min and the limit, and with no offset."""
    contrast = scenario["contrast"]
    c_g, c_k = metrics(scenario, candidates["distance"], candidates["separation"], contrast)
    record = candidates | {
        "c_g": c_g,
        "c_k": c_k,
        "selected": choose(c_k, candidates["integration_days"], scenario.survey),
        "limit": np.full((c_k.size, 2), contrast, dtype=np.float32),
    }
    return record | totals(record, scenario.survey)
