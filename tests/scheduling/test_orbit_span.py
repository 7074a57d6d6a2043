"""`min_orbit_span` against sampled orbits, and the missions that overrun their budget."""

import numpy as np
import pytest

import depthsearch as ds
from tests.brute_force import EARTH_AU, keplerian, phase
from tests.schedule_rules import as_table, check_rules

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
DAYS = np.array([0, 70, 160, 420])
SMA_AU, RADIUS_EARTH = (0.6, 2.0), (1.0, 1.5)


@pytest.fixture
def one_star(small, write):
    """Four visits to a twin of the Sun at 4 pc, which are all that can confirm a planet."""
    rows = [f"S0,{day},0.05" for day in DAYS]
    region = {"name": "rocky", "sma_au": SMA_AU, "radius_earth": RADIUS_EARTH}
    return small.replace(
        plan=write("plan.csv", "\n".join(["star,day,integration_days", *rows])),
        occurrence="sag13",
        regions=[region],
        yield_region="rocky",
        spectrum_nm=None,
        sun_angle_deg=[0, 180],
        max_follow_ups=0,
        total_days=400,
        simulated_missions=60_000,
    )


def sampled_fraction(scenario, detections, span):
    """Of the sampled planets that the visits detect, the fraction that they confirm."""
    random = np.random.default_rng(1)

    def power_law(low, high, index):
        return random.uniform(*sorted([low**index, high**index]), 200_000) ** (1 / index)

    # SAG13's small planets, per ln R and ln P, go as R^-0.19 P^0.26, and P goes as a^1.5.
    sma, radius = power_law(*SMA_AU, 0.26 * 1.5), power_law(*RADIUS_EARTH, -0.19)
    apart_au, distance_au, beta = keplerian(random, sma, np.zeros_like(sma), 1.0, DAYS)
    brightness = scenario["albedo"] * phase(beta, scenario["phase_function"])
    flux_ratio = brightness * (radius * EARTH_AU / distance_au) ** 2
    selection = ds.select_targets(scenario)
    separation_au = selection.separation.values * 4
    limit = selection.visit_limit.values[0]
    is_seen = flux_ratio >= np.interp(apart_au, separation_au, limit, np.inf, np.inf)
    first = np.where(is_seen, DAYS[:, None], np.inf).min(axis=0)
    last = np.where(is_seen, DAYS[:, None], -np.inf).max(axis=0)
    is_confirmed = (is_seen.sum(axis=0) >= detections) & (last - first >= span * 365.25 * sma**1.5)
    return is_confirmed.sum() / is_seen.any(axis=0).sum()


@pytest.mark.parametrize(("detections", "span"), [(3, 0), (3, 0.5), (2, 1.0), (1, 0.3)])
def test_the_confirmed_fraction_is_that_of_sampled_orbits(one_star, detections, span):
    flown = ds.simulate_missions(one_star, min_detections=detections, min_orbit_span=span)
    fraction = flown.confirmed.sum() / flown.unique_detections.sum()
    assert fraction == pytest.approx(sampled_fraction(one_star, detections, span), abs=0.012)


def test_crowded_follow_ups_gain_nothing_once_a_span_is_needed(small):
    scenario = small.replace(min_detections=3, max_visits=1, simulated_missions=3000)
    with pytest.warns(ds.InputWarning, match="cannot fix a planet's orbit"):
        crowded = ds.simulate_missions(scenario, follow_up_orbits=0.001)
    spanning = ds.simulate_missions(scenario, follow_up_orbits=0.001, min_orbit_span=0.5)
    assert 0.3 * crowded.flown_mean < spanning.flown_mean < 0.97 * crowded.flown_mean
    assert spanning.visits.mean() > spanning.unique_targets.mean()  # planets are followed up
    check_rules(as_table(spanning, "log_entry"), scenario)
    longer_than_the_mission = ds.simulate_missions(scenario, min_orbit_span=20)
    assert longer_than_the_mission.confirmed.max() == 0


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"simulated_missions": 20, "policy": "passive"},
        {"simulated_missions": 20, "sweep": {"policy": ["reactive", "passive"]}},
        {"simulated_missions": 20, "preset": "wfirst"},
    ],
)
def test_a_warning_says_where_the_span_cannot_act(small, keys):
    keys = {"sweep": {"seed": [0]}} | keys
    scenario = ds.Scenario(preset=keys.pop("preset"), total_days=9) if "preset" in keys else small
    with pytest.warns(ds.InputWarning, match="min_orbit_span"):
        ds.run_sweep(scenario, min_orbit_span=0.5, progress=False, **keys)


@pytest.mark.parametrize("policy", ["passive", "reactive"])
def test_the_overrun_and_the_time_spent_are_those_of_the_missions(small, policy):
    flown = ds.simulate_missions(small, policy=policy, min_detections=2, simulated_missions=2000)
    overruns = flown.days_used > small["total_days"] + 1e-6
    assert flown.flown_overrun.fillna(0) == pytest.approx(overruns.mean().item())
    assert overruns.any() == (policy == "passive")
    in_budget = flown.spectra.values[~overruns.values].astype(int)
    counted = np.bincount(in_budget, minlength=flown.flown_count.size)
    np.testing.assert_array_equal(
        flown.flown_missions_in_budget, counted[flown.flown_count.values.astype(int)]
    )
    parts = ("image", "image_overhead", "follow_up", "spectrum")
    total_days = sum(flown[f"flown_{part}_days"] for part in parts)
    assert total_days == pytest.approx(flown.days_used.mean().item())
