"""Simulated missions against the score, the closed form and the calendar's rules."""

import numpy as np
import pytest
import xarray as xr

import depthsearch as ds
from tests.schedule_rules import DAY, as_table, check_rules
from tests.scheduling.test_schedule import WFIRST, random_calendar

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
OXYGEN = {"name": "O2", "wavelength_nm": 836, "resolution": 140, "snr": 10, "throughput": 0.2}
BANDS = {"wavelength_nm": [450, 700], "optics_throughput": [0.3, 0.4]}
KINDS = {
    "spectra": {},
    "one visit": {
        "max_visits": 1,
        "spectrum_nm": None,
        "zodi": "by_date",
        "sun_angle_deg": [20, 80],
    },
    "no spectra": {"spectrum_nm": None, "eccentricity": "rayleigh", "detection_bands": BANDS},
    "steps": {"further_spectra": [OXYGEN | {"share": 0.5}], "zodi": "by_date", "min_detections": 3},
    "optional step": {"further_spectra": [OXYGEN], "spectra_needed": 1, "min_visits": 3},
    "precursor": {"precursor_cm_per_s": 8, "min_detections": 2},
}


def within_3_sigma(values, expected):
    return abs(values.mean() - expected) <= 3 * values.std() / np.sqrt(values.size) + 1e-6


@pytest.mark.parametrize("kind", KINDS)
def test_passive_means_are_the_score(kind, small):
    scenario = small.replace(**KINDS[kind], policy="passive", simulated_missions=20_000)
    found = ds.run_scenario(scenario)
    assert abs(found.flown_mean - found.scheduled_count) <= 3 * found.flown_sigma / np.sqrt(20_000)
    days_error = found.flown_days_used_sigma / np.sqrt(20_000)
    assert abs(found.flown_days_used - found.scheduled_days) <= 3 * days_error + 1e-6
    assert found.flown_sigma == pytest.approx(np.sqrt(found.scheduled_count.item()), rel=0.03)


@pytest.mark.parametrize("keys", [{"preset": "paper"}, {"preset": "roman", "total_days": 60}])
def test_single_visits_on_the_whole_grid(keys):
    flown = ds.simulate_missions(**keys, simulated_missions=4000)
    exact = ds.run_scenario(**keys, detection="exact") if keys["preset"] == "roman" else None
    expected = ds.schedule(**keys).scheduled_count if exact is None else exact.total_detections
    assert within_3_sigma(flown.unique_detections, expected)
    assert (flown.all_detections == flown.unique_detections).all() and flown.spectra.isnull().all()
    assert (flown.visits == ds.select_targets(**keys).total_targets).all()


@pytest.mark.parametrize("kind", ["spectra", "one visit", "precursor"])
def test_with_spreads_the_distribution_is_the_closed_forms(kind, small):
    spreads = {"albedo_range": [0.05, 0.4], "exozodi_levels": "hosts", "occurrence_sigma": 0.5}
    calendar = {"sun_angle_deg": [0, 180], "zodi": "by_latitude"}
    keys = KINDS[kind] | spreads | calendar | {"replan": False, "policy": "passive"}
    found = ds.run_scenario(small, **keys, simulated_missions=20_000)
    counts = found.flown_count.values.astype(int)
    flown = found.flown_missions.values.cumsum() / 20_000
    assert np.abs(flown - found.count_probability.values.cumsum()[counts]).max() < 0.015
    assert found.flown_mean == pytest.approx(found.count_mean.item(), rel=0.025)
    assert found.flown_sigma == pytest.approx(found.count_sigma.item(), rel=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_a_reactive_missions_whole_log_keeps_every_rule(seed, small):
    keys = list(KINDS.values())[3 + seed % 3] | {"min_detections": 3, "occurrence_factor": 6}
    calendar = random_calendar(np.random.default_rng(seed)) | {"mission_years": 3}
    scenario = small.replace(**keys | calendar, seed=seed, total_days=120, simulated_missions=300)
    flown = ds.simulate_missions(scenario)
    log = as_table(flown, "log_entry")
    check_rules(log, scenario)
    assert {"visit", "follow-up", "spectrum"} <= set(log.kind)
    assert log.duration_days.sum() == pytest.approx(flown.days_used[0])
    assert log[log.kind != "spectrum"].star.nunique() == flown.unique_targets[0]
    assert flown.days_used.max() <= 120
    assert flown.days_used.max() > 115 or calendar["observing_windows"]

    scheduled = as_table(ds.schedule(scenario), "schedule_piece")
    assert set(log[log.kind == "visit"].start) <= set(scheduled.start)
    for _, own in log.groupby("star") if "precursor_cm_per_s" not in keys else ():
        spectra = own[own.kind.str.startswith("spectrum")]
        images = own.drop(spectra.index)
        ends = images.start + images.duration_days * DAY
        assert spectra.empty or (ends <= spectra.start.min() + DAY / 1e6).sum() >= 3
    assert (flown.spectra <= flown.confirmed).all()
    assert (flown.confirmed <= flown.unique_detections).all()


def test_with_time_to_spare_a_reactive_mission_is_a_passive_one(small, write):
    rows = [f"S{star},{day},0.3" for star in range(6) for day in (0, 80, 200)]
    plan = write("plan.csv", "\n".join(["star,day,integration_days", *rows]))
    scenario = small.replace(plan=plan, total_days=1500, spectrum_max_days=3)
    passive = ds.simulate_missions(scenario, policy="passive")
    reactive = ds.simulate_missions(scenario)
    xr.testing.assert_equal(reactive.all_detections, passive.all_detections)
    assert (reactive.spectra <= passive.spectra).all()
    assert reactive.flown_mean == pytest.approx(passive.flown_mean.item(), rel=0.01)
    assert reactive.flown_days_used == pytest.approx(passive.flown_days_used.item(), rel=0.01)


def test_long_overheads_still_leave_room_for_spectra(small):
    scenario = small.replace(overhead_days=4, total_days=400, blocked_windows=[])
    flown = ds.simulate_missions(scenario, simulated_missions=2000)
    check_rules(as_table(flown, "log_entry"), scenario)
    assert flown.flown_mean > 0.85 * ds.schedule(scenario).scheduled_count


def test_follow_ups_confirm_planets_and_obey_their_keys(small):
    scenario = small.replace(min_detections=4, spectrum_nm=None, simulated_missions=500)
    none, one, six = (ds.simulate_missions(scenario, max_follow_ups=n) for n in (0, 1, 6))
    assert none.confirmed.max() == 0 < one.flown_mean < six.flown_mean  # the plan has three visits
    assert (one.visits <= none.visits + one.unique_targets).all()
    never = ds.simulate_missions(scenario, follow_up_orbits=10)
    assert (never.visits == none.visits).all()


@pytest.mark.slow
def test_hwo_flown():
    """Against an independent implementation of the same rules, which booked by the week."""
    scenario = ds.Scenario(preset="hwo", sun_angle_deg=[45, 135], simulated_missions=10_000)
    for keys, mean, sigma, chance in [
        ({"policy": "passive"}, 21.8, 4.7, 0.27),
        ({}, 21.0, 4.2, 0.20),
        ({"min_detections": 3}, 18.3, 3.8, 0.05),
    ]:
        flown = ds.simulate_missions(scenario, **keys)
        assert [flown.flown_mean, flown.flown_sigma] == pytest.approx([mean, sigma], rel=0.025)
        assert (flown.spectra >= 25).mean() == pytest.approx(chance, abs=0.02)
        if "policy" not in keys:
            assert flown.days_used.max() <= 730.5
            check_rules(as_table(flown, "log_entry"), scenario)


def test_one_seed_gives_the_same_missions_in_any_number_of_processes():
    keys = {
        "total_days": 30,
        "simulated_missions": 200,
        "sweep": {"seed": [0, 1]},
        "progress": False,
    }
    one, two = (ds.run_sweep(WFIRST, **keys, processes=n) for n in (1, 2))
    xr.testing.assert_equal(one, two)
    assert one.flown_mean[0] != one.flown_mean[1]


def test_the_flown_requirement_and_its_error():
    keys = {"allocation": "max_yield", "total_days": 20, "simulated_missions": 300}
    keys |= {"include": ["HIP 8102", "HIP 19849", "HIP 99240"], "goal": 2, "confidence": 0.5}
    sweep = {"occurrence_factor": [1, 4], "seed": list(range(24))}
    needs = ds.requirements(ds.run_sweep(WFIRST, **keys, sweep=sweep, progress=False))
    planned, flown = (own for _, own in needs[needs.key != "seed"].groupby("basis", sort=False))
    assert planned.value_error.isna().all() and set(flown.bound) == {"at_least"}
    assert flown.value.std() == pytest.approx(flown.value_error.mean(), rel=0.4)
    assert within_3_sigma(flown.value, planned.value.mean())


def test_a_later_stage_keeps_no_stale_flight():
    found = ds.run_scenario(WFIRST, simulated_missions=10)
    assert {"scheduled_count", "flown_mean"}.isdisjoint(
        ds.convolve_occurrence(found, occurrence="sag13")
    )


def test_what_cannot_be_flown_is_refused():
    with pytest.raises(ds.InputError, match="needs occurrence rates"):
        ds.simulate_missions(WFIRST, occurrence=None)
    with pytest.raises(ds.InputError, match="scenarios × missions is 6,000,000"):
        ds.run_sweep(WFIRST, simulated_missions=10**6, sweep={"seed": list(range(6))})
    with pytest.raises(ds.InputError, match="a rich universe would hold"):
        ds.simulate_missions(WFIRST, occurrence_sigma=3)
    assert np.isnan(ds.schedule(WFIRST, occurrence=None).scheduled_count)
    assert ds.simulate_missions(WFIRST, total_days=1e-9).visits.max() == 0
