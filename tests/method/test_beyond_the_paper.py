from itertools import product
from pathlib import Path

import numpy as np
import pytest

from depthsearch import (
    Scenario,
    compute_depth,
    convolve_occurrence,
    run_scenario,
    run_sweep,
    select_targets,
)
from depthsearch.method.selection.merit import YieldGoal, yield_value
from tests import brute_force
from tests.helpers import given, simulated

ALBEDOS = {
    "constant": 0.2,
    "by radius": {"radius_earth": [1.5, 4], "values": [0.1, 0.5]},
    "by orbit": {"sma_au": [1, 2, 8], "values": [0.1, 0.6, 0.3]},
}
MODELS = list(
    product(
        ["mean_limit", "exact"],
        ["quasi_lambert", "lambert"],
        ["circular", "rayleigh", "beta"],
        ALBEDOS,
    )
)
every_model = pytest.mark.parametrize("model", MODELS, ids="-".join)


def scenario(model):
    keys = dict(zip(("detection", "phase_function", "eccentricity"), model, strict=False))
    return Scenario().replace(
        include=["HIP 8102"], jitter_mas=1.6, albedo=ALBEDOS[model[3]], **keys
    )


@pytest.mark.slow
@every_model
def test_detections_match_sampled_orbits(model):
    chosen = scenario(model)
    found = simulated(chosen, np.random.default_rng(0), 80_000)
    error = found.std() / np.sqrt(found.size)
    assert error < 0.008 * found.mean()
    assert run_scenario(chosen).total_detections == pytest.approx(found.mean(), abs=3.5 * error)


@every_model
def test_detections_match_brute_force(model):
    """Sum over orbits, eccentricities, times and phases, with the exact law of radii."""
    from scipy import stats

    detection, phase, law, _ = model
    chosen = scenario(model)
    result = run_scenario(chosen)
    fine = given(chosen, sma_bins=200, radius_bins=60).occurrence
    radius, sma = fine.grid.size.centres[:, None], fine.grid.sma.centres
    albedo = ALBEDOS[model[3]]
    if isinstance(albedo, dict):
        place, knots = (
            (radius, albedo["radius_earth"])
            if "radius_earth" in albedo
            else (sma, albedo["sma_au"])
        )
        albedo = np.interp(np.log(place), np.log(knots), albedo["values"])
    effective = np.broadcast_to(radius * np.sqrt(albedo), fine.grid.shape)

    # The chance of detection at each distance and effective radius, by counting phases.
    distances, radii = np.geomspace(0.3, 60, 1500), np.geomspace(0.3, 20, 600)
    curve = (result.separation.values * result.distance.item(), result.limit.values[0])
    least, chance = brute_force.smallest_radius(distances, *curve, phase, detection, 300)
    table = np.array([np.searchsorted(row, radii) for row in np.sort(least)]) * chance

    quantiles = (np.arange(24) + 0.5) / 24
    laws = {
        "circular": [0.0],
        "rayleigh": stats.rayleigh(0, 0.14).ppf(quantiles),
        "beta": stats.beta(0.867, 3.03).ppf(quantiles),
    }
    ratios = (1 - np.outer(laws[law], np.cos(np.pi * quantiles))).ravel()
    column = np.rint(np.interp(np.log(effective), np.log(radii), np.arange(radii.size))).astype(int)
    seen = 0
    for ratio in ratios:
        row = np.rint(np.interp(np.log(sma * ratio), np.log(distances), np.arange(distances.size)))
        seen = seen + ratio * table[row.astype(int), column] / ratios.sum()
    expected = np.sum(seen * fine.planets_per_star(["G"])[0])
    assert result.total_detections == pytest.approx(expected, rel=0.005)


def test_eccentric_results_vary_smoothly_from_the_circular():
    sigmas = np.linspace(1e-4, 0.3, 13)
    found = [
        run_scenario(eccentricity="rayleigh", rayleigh_sigma=s).total_detections for s in sigmas
    ]
    assert found[0] == pytest.approx(run_scenario().total_detections.item(), rel=1e-4)
    assert np.abs(np.diff(found, 3)).max() < 1e-4 * found[0]


@pytest.mark.parametrize("jitter", [0.4, 1.6])
def test_optimised_times_beat_every_fixed_case(jitter):
    cases = product(["best", "constant_wa", "constant_contrast_wa"], [jitter])
    fixed = max(run_scenario(contrast_case=c, jitter_mas=j).total_detections for c, j in cases)
    by_metric, by_yield = (
        run_scenario(allocation=a, jitter_mas=jitter) for a in ("max_metric", "max_yield")
    )
    assert by_yield.total_detections > max(1.25 * fixed, by_metric.total_detections)
    metric = [(found.c_g * found.c_k).sum() for found in (by_metric, by_yield)]
    assert metric[0] > metric[1]
    assert max(by_metric.optimality_gap, by_yield.optimality_gap) < 0.005


@pytest.mark.parametrize("allocation", ["fixed", "max_metric", "max_yield"])
@pytest.mark.parametrize(("budget", "overhead"), [(365, 1), (40, 6), (3, 0)])
def test_every_allocation_pays_overhead_within_both_caps(allocation, budget, overhead):
    found = select_targets(
        allocation=allocation, total_days=budget, overhead_days=overhead, max_days_per_target=8
    )
    days = found.integration_days[found.selected]
    assert 0 < days.min() <= days.max() <= 8
    assert found.days_used == pytest.approx(days.sum().item() + overhead * days.size)
    assert found.days_used <= budget
    assert allocation == "fixed" or found.optimality_gap < 0.005


@pytest.mark.parametrize("region", [None, "cold_jovian", "box"])
@pytest.mark.parametrize("model", [MODELS[0], MODELS[-1], MODELS[4]], ids="-".join)
def test_what_is_maximised_is_what_is_reported(model, region):
    regions = ["cold_jovian", {"name": "box", "radius_earth": [2, 5], "sma_au": [1, 4]}]
    chosen = scenario(model).replace(
        include=["HIP 8102", "HIP 19849", "HIP 15510"], regions=regions, yield_region=region
    )
    result = run_scenario(chosen)
    inputs = given(chosen)
    goal = YieldGoal(inputs.planets, inputs.occurrence, inputs.yield_region)
    value = yield_value(inputs.stars, inputs.instrument, goal)
    reported = result.region_detections.sel(region=region) if region else result.total_detections
    assert value(np.arange(3), result.integration_days.values).sum() == pytest.approx(
        reported.item(), rel=1e-6
    )
    rough = yield_value(inputs.stars, inputs.instrument, goal, is_rough=True)
    assert rough(np.arange(3), result.integration_days.values).sum() == pytest.approx(
        reported.item(), rel=1e-3 if chosen["detection"] == "exact" else 1e-6
    )


def test_a_region_is_favoured_by_aiming_for_it():
    keys = {"allocation": "max_yield", "regions": [{"name": "small", "radius_earth": [1, 2.5]}]}
    whole, aimed = run_scenario(**keys), run_scenario(yield_region="small", **keys)
    assert aimed.region_detections > 1.1 * whole.region_detections
    assert aimed.total_detections < whole.total_detections


def test_stages_can_be_called_alone_and_remember_their_scenario():
    keys = {"jitter_mas": 0.8, "albedo": 0.3, "sma_bins": 50}
    alone = convolve_occurrence(compute_depth(select_targets(**keys)), occurrence="sag13")
    assert alone.detections.equals(run_scenario(occurrence="sag13", **keys).detections)


def test_a_later_stage_does_not_need_the_earlier_ones_files(write):
    path = Path(write("c.csv", "r_lod,contrast\n3,1e-9\n9,1e-9\n"))
    targets = select_targets(contrast=path)
    path.unlink()
    found = convolve_occurrence(compute_depth(targets))
    assert found.total_detections > 0 and "c.csv" in found.input_hashes


def test_an_albedo_table_is_swept_under_its_label():
    table = {"sma_au": [1, 5], "values": [0.3, 0.3], "label": "Flat"}
    summary = run_sweep(preset="wfirst", sweep={"albedo": [0.3, table]}, progress=False)
    plain, flat = summary.total_detections.values
    assert summary.albedo.values[1] == "Flat" and flat == pytest.approx(plain, rel=1e-3)


def test_a_processed_curve_is_the_deepest_limit_when_the_gain_equals_the_snr(write):
    curve = write("curve.csv", "separation_arcsec,contrast\n0.1,2e-10\n1,2e-10\n")
    targets = select_targets(
        preset="wfirst",
        contrast_stability=curve,
        post_processing=5,
        allocation="max_yield",
        include=["HIP 8102"],
        total_days=1e6,
        max_days_per_target=1e6,
    )
    assert targets.limit.min().item() == pytest.approx(2e-10, rel=0.01)
