"""Revisits and spectra, against closed forms, plain Monte Carlo and exhaustive search."""

from itertools import product

import numpy as np
import pytest

from depthsearch import InputError, Scenario, run_scenario, select_targets
from depthsearch.method.selection.merit import YieldGoal
from depthsearch.missions import planning
from depthsearch.missions.planets import Mission
from depthsearch.missions.planner import Rules
from depthsearch.missions.rewards import rewards_of
from tests import brute_force
from tests.helpers import given

HWO = Scenario().replace(preset="hwo")
NEAR = HWO.replace(max_distance_pc=10, total_days=120)
STAR = "HIP 19849"


def plan_file(write, visits):
    rows = "".join(f"{star},{day},{days}\n" for star, day, days in visits)
    return write("plan.csv", f"star,day,integration_days\n{rows}")


def mission_of(scenario):
    inputs = given(scenario)
    goal = YieldGoal(inputs.planets, inputs.occurrence, inputs.yield_region)
    return Mission(inputs.stars, inputs.imager, inputs.survey, goal, inputs.spectra)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"phase_function": "quasi_lambert", "sma_scaling": "none"},
        {"eccentricity": "rayleigh"},
        {"albedo": {"sma_au": [0.5, 3], "values": [0.1, 0.5]}},
    ],
)
def test_one_visit_agrees_with_the_closed_form(keys, write):
    scenario = NEAR.replace(max_visits=1, spectrum_nm=None, **keys)
    closed = run_scenario(scenario)
    assert "visit" not in closed.dims
    chosen = closed.isel(star=closed.selected.values)
    visits = zip(chosen.star.values, [0] * 999, chosen.integration_days.values, strict=False)
    sampled = run_scenario(scenario, plan=plan_file(write, visits))
    for name in ("total_detections", "region_detections", "days_used"):
        assert sampled[name].item() == pytest.approx(closed[name].item(), rel=0.005)
    assert sampled.star_detections.sum() == pytest.approx(closed.region_detections.item(), 0.005)
    ours, theirs = (each.depth.sum("spectral_type") for each in (sampled, closed))
    assert abs(ours - theirs).max() < 0.005 * closed.total_targets


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phase", "eccentricity", "albedo"),
    [
        ("lambert", "circular", 0.2),
        ("quasi_lambert", "beta", 0.3),
        ("lambert", "rayleigh", {"radius_earth": [1, 1.3, 2], "values": [0.6, 0.05, 0.3]}),
    ],
)
def test_several_visits_agree_with_plain_monte_carlo(phase, eccentricity, albedo, write):
    days, times = [0, 40, 170, 900], np.array([0.02, 0.1, 0.01, 0.3])
    scenario = HWO.replace(
        plan=plan_file(write, zip([STAR] * 4, days, times, strict=True)),
        phase_function=phase,
        eccentricity=eccentricity,
        albedo=albedo,
        sma_scaling="none",
        sma_au=[0.05, 5],
        sma_bins=5,
        radius_earth=[0.5, 2],
        radius_bins=3,
    )
    found, inputs, random = run_scenario(scenario), given(scenario), np.random.default_rng(1)
    stars, size = inputs.stars, 40_000
    limits = inputs.instrument.limits(stars.take(np.zeros(4, int)), times)
    for (row, radii), (column, orbits) in product(
        enumerate(found.radius_bounds.values), enumerate(found.sma_bounds.values)
    ):
        radius, sma = random.uniform(*radii, size), random.uniform(*orbits, size)
        laws = {"beta": random.beta(0.867, 3.03, size), "rayleigh": random.rayleigh(0.14, size)}
        separation, distance, angle = brute_force.keplerian(
            random, sma, laws.get(eccentricity, 0), stars.mass[0], days
        )
        p = albedo
        if isinstance(albedo, dict):
            p = np.interp(np.log(radius), np.log(albedo["radius_earth"]), albedo["values"])
        flux = p * brute_force.phase(angle, phase) * (radius * brute_force.EARTH_AU / distance) ** 2
        reached = [
            np.interp(own / stars.distance[0], limits.separation, limit, np.inf, np.inf)
            for own, limit in zip(separation, limits.limit, strict=True)
        ]
        expected = (flux > reached).any(axis=0).mean()
        assert found.depth.sum("spectral_type")[row, column] == pytest.approx(expected, abs=0.01)
    assert 0.5 < found.depth.max() < 1.0001


def test_a_spectrum_is_taken_at_the_best_point_of_an_eccentric_orbit(write):
    box = {"name": "box", "radius_earth": [1, 1.01], "sma_au": [0.5, 0.505]}
    scenario = HWO.replace(
        plan=plan_file(write, [("HIP 79672", day, 50) for day in range(0, 130, 2)]),
        eccentricity="rayleigh",
        regions=[box],
        yield_region="box",
        sma_scaling="none",
        spectrum_nm=600,
        spectrum_max_days=19,
    )
    found, inputs, random = select_targets(scenario), given(scenario), np.random.default_rng(2)
    sma, spectrograph = np.full(6000, 0.5025), inputs.spectra.instrument
    separation, distance, angle = brute_force.keplerian(
        random, sma, random.rayleigh(0.14, sma.size), 1, np.linspace(0, 130, 150)
    )
    flux = (
        0.2 * brute_force.phase(angle, "lambert") * (1.005 * brute_force.EARTH_AU / distance) ** 2
    )
    at = separation.ravel() / inputs.stars.distance[0] / spectrograph.lod_arcsec
    rates = spectrograph.count_rates(inputs.stars, spectrograph.coronagraph.at(at))
    days = rates.integration_days(flux.ravel(), 5).reshape(flux.shape).min(axis=0)
    taken = days <= 19
    assert 0.2 < taken.mean() < 0.95
    share = found.total_spectra / found.star_detections.sum()
    assert share == pytest.approx(taken.mean(), abs=0.02)
    cost = found.spectrum_days / found.total_spectra
    assert cost == pytest.approx(1.1 * days[taken].mean() + 0.097, rel=0.02)


@pytest.mark.parametrize(("budget", "spectrum_nm"), [(1, None), (4, None), (2, 1000), (8, 1000)])
def test_two_stars_and_two_visits_agree_with_exhaustive_search(budget, spectrum_nm):
    scenario = HWO.replace(
        include=["HIP 79672", "HIP 77052"],
        total_days=budget,
        spectrum_nm=spectrum_nm,
        min_visits=1,
        max_visits=2,
    )
    mission, lengths = mission_of(scenario), np.geomspace(0.02, budget, 40)
    sample, options = mission.draw(8192, np.random.default_rng(3)), []
    tables = mission.time_tables(np.arange(2))
    for star, row in enumerate(np.arange(2)[:, None]):
        planets = mission.around(row, sample)
        dates = np.linspace(0, 1.5 * mission.period_days[star], 25)
        needed = tables.imaging.days(mission.view(star, sample, dates), planets.placed(row))[0]
        own = rewards_of(mission, planets.found(row, np.ones((1, 8192))), tables)
        rewards = (own.counted, own.extra_days)
        missed = (needed[:, None] > np.append(0, lengths)[:, None]).astype(np.float32)
        gain, extra = (r.sum() - (missed[0] * r) @ missed.transpose(0, 2, 1) for r in rewards)
        visit = np.append(0, mission.survey.cost(lengths))
        cost = (extra + visit + visit[:, None]).ravel()
        order = np.argsort(cost)
        options.append((cost[order], np.maximum.accumulate(gain.ravel()[order])))
    (cost, gain), (other_cost, other_gain) = options
    fits = cost <= budget
    rest = np.searchsorted(other_cost, budget - cost[fits], "right").clip(1) - 1
    best = (gain[fits] + other_gain[rest]).max()

    found = select_targets(scenario)
    ours = found.total_spectra if spectrum_nm else found.star_detections.sum()
    assert ours == pytest.approx(best, rel=0.02) and found.days_used <= budget


@pytest.mark.parametrize(
    ("key", "better_and_better"),
    [
        ("diameter_m", [6, 6.02, 6.04, 7, 7.01, 9]),
        ("total_days", [2, 2.1, 20, 20.1, 120, 120.3, 2000]),
        ("contrast", [3e-10, 1e-10, 9.9e-11, 3e-11, 2.9e-11]),
        ("exozodis", [30, 29.8, 3, 2.98, 0]),
    ],
)
@pytest.mark.slow
def test_a_better_mission_never_yields_less(key, better_and_better):
    spectra = [select_targets(NEAR, **{key: v}).total_spectra.item() for v in better_and_better]
    assert np.all(spectra >= 0.997 * np.maximum.accumulate(spectra)), spectra
    assert spectra[-1] > 1.01 * spectra[0]


def test_the_bound_is_over_what_every_target_gives():
    found, mission = select_targets(NEAR), mission_of(NEAR)
    ceiling = planning.price_ceiling(mission, Rules(120, 60, 0.097, 1.1, 6, 6))
    cost = 1.1 * found.integration_days + 6 * 0.097 + found.star_spectrum_days
    assert np.all(found.star_spectra / cost <= ceiling) and found.total_targets > 10


def test_the_stated_error_is_the_scatter_between_seeds(write):
    plan = plan_file(write, [(STAR, 0, 0.02), (STAR, 50, 0.02), ("HIP 79672", 0, 1)])
    runs = [select_targets(HWO, plan=plan, seed=seed) for seed in range(12)]
    spectra = np.array([run.total_spectra for run in runs])
    stated = np.mean([run.sampling_error for run in runs])
    assert 0.5 < spectra.std(ddof=1) / spectra.mean() / stated < 2
    assert select_targets(NEAR).identical(select_targets(NEAR))


def test_visits_keep_to_their_limits():
    found = select_targets(
        NEAR, min_visits=2, max_visits=4, mission_years=0.1, max_days_per_target=0.2
    )
    counts = np.unique(found.visit_star, return_counts=True)[1]
    assert counts.min() >= 2 and counts.max() == 4
    assert found.visit_day.max() <= 36.525 and found.visit_integration_days.max() <= 0.2


@pytest.mark.parametrize(
    "keys",
    [{"total_days": 0.1}, {"albedo": 1e-7}, {"max_distance_pc": 0.1}, {"spectrum_max_days": 1e-7}],
)
def test_a_hopeless_mission_gives_zeros_and_says_so(keys):
    found = run_scenario(NEAR, **keys)
    assert found.total_spectra == found.total_visits == found.days_used == found.depth.max() == 0
    assert "No targets" in found.notes.item()


def test_revisits_need_a_way_to_be_chosen():
    with pytest.raises(InputError, match=r"max_visits: .* need `allocation: max_yield`, or a plan"):
        run_scenario(max_visits=2)


@pytest.mark.parametrize("keys", [{}, {"max_visits": 1, "spectrum_nm": None}])
def test_a_yield_cannot_be_maximised_without_rates(keys):
    with pytest.raises(InputError, match=r"occurrence: .* needs occurrence rates"):
        select_targets(preset="hwo", occurrence=None, **keys)


def test_rates_with_no_planets_in_the_region_are_named_as_the_cause():
    keys = {"occurrence": "mulders2015", "yield_region": "warm_rocky", "max_distance_pc": 6}
    notes = select_targets(preset="hwo", **keys).notes.item()
    assert "No targets: mulders2015 has no planets in the grid's part of warm_rocky" in notes


def test_a_planned_star_without_a_luminosity_counts_nothing(write):
    stars = "name,distance_pc,V,B-V,luminosity_lsun,ra,dec\nA,4,3,0.6,1,0,9\nB,5,3,0.6,,50,9\n"
    plan = write("plan.csv", "star,day,integration_days\nA,0,1\nB,0,1\nB,90,1\n")
    found = run_scenario(preset="hwo", sma_scaling="none", catalog=write("s.csv", stars), plan=plan)
    assert found.star_spectra.sel(star="B") == 0 < found.total_spectra
    assert "without a luminosity add nothing to regions that scale: B" in found.notes.item()
