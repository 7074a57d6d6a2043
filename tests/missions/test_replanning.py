"""The shortcut for replanning, against surveys that are drawn and planned one by one."""

from dataclasses import replace

import numpy as np
import pytest

from depthsearch import Scenario, run_scenario
from depthsearch.method.populations.spreads import HOSTS_LEVELS, HOSTS_WEIGHTS
from depthsearch.method.selection.allocation import allocate
from depthsearch.method.selection.merit import yield_value
from depthsearch.method.selection.selection import budget_of
from depthsearch.missions.planning import plan_visits
from depthsearch.missions.study import mission_of
from tests.helpers import given

pytestmark = pytest.mark.slow
MISSION = Scenario().replace(preset="hwo", max_distance_pc=9, total_days=60, max_visits=2)
ONE_VISIT = MISSION.replace(
    max_visits=1, spectrum_nm=None, total_days=15, phase_function="quasi_lambert"
)


def dusty(stars, random):
    return replace(stars, exozodis=random.choice(HOSTS_LEVELS, len(stars), p=HOSTS_WEIGHTS))


def planned_mission(inputs, random):
    mission = mission_of(inputs)
    return plan_visits(
        replace(mission, stars=dusty(mission.stars, random))
    ).score.rewards.counted.sum()


def planned_visit(inputs, random):
    value = yield_value(dusty(inputs.stars, random), inputs.instrument, inputs.yield_goal, True)
    return allocate(value, len(inputs.stars), *budget_of(inputs.survey)).value


@pytest.mark.parametrize(
    ("scenario", "plan"), [(MISSION, planned_mission), (ONE_VISIT, planned_visit)]
)
def test_dust_agrees_with_drawn_surveys(scenario, plan):
    inputs, random, surveys = given(scenario), np.random.default_rng(0), 40
    drawn = np.array([plan(inputs, random) for _ in range(surveys)])
    found = run_scenario(scenario, exozodi_levels="hosts")
    scatter = np.sqrt(found.count_sigma**2 - found.count_mean).item()
    assert found.count_mean == pytest.approx(drawn.mean(), abs=3 * scatter / np.sqrt(surveys))
    assert scatter == pytest.approx(drawn.std(ddof=1), rel=3 / np.sqrt(2 * surveys))


def test_rates_agree_with_a_plan_for_each():
    deviates, weights = np.polynomial.hermite_e.hermegauss(9)
    runs = [run_scenario(MISSION, occurrence_factor=f) for f in np.exp(0.8 * deviates)]
    means, weights = np.array([run.total_spectra for run in runs]), weights / weights.sum()
    mean = weights @ means
    found = run_scenario(MISSION, occurrence_sigma=0.8)
    assert found.count_mean == pytest.approx(mean, rel=0.01)
    assert found.count_sigma**2 == pytest.approx(mean + weights @ (means - mean) ** 2, rel=0.03)
    fixed = run_scenario(MISSION, occurrence_sigma=0.8, replan=False)
    assert fixed.count_mean == pytest.approx(fixed.total_spectra * np.exp(0.32))
