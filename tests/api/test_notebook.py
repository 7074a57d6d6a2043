"""Sweeps, requirements, target lists, figures and quantities from Python."""

import numpy as np
import pytest
import xarray as xr
from astropy import units as u
from matplotlib.figure import Figure

from depthsearch import (
    InputError,
    Scenario,
    list_targets,
    load_scenarios,
    plot,
    requirements,
    run_scenario,
    run_sweep,
)
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def summary():
    sweep = {"diameter_m": [2, 3, 4] * u.m, "jitter_mas": np.array([0.4, 1.6])}
    return run_sweep(preset="wfirst", sweep=sweep, goal=9, allocation="max_metric", progress=False)


def counts(key, values, totals):
    return xr.Dataset({"total_detections": (key, totals)}, {key: values})


def test_a_requirement_gives_the_goal_when_it_is_run(summary):
    needed = requirements(summary).query("key == 'diameter_m' and jitter_mas == 1.6")
    assert needed.bound.item() == "at_least"
    there = {"diameter_m": needed.value.item(), "jitter_mas": 1.6, "allocation": "max_metric"}
    assert run_scenario(preset="wfirst", **there).total_detections == pytest.approx(9, rel=0.02)


@pytest.mark.parametrize(
    ("key", "values", "totals", "expected"),
    [
        ("diameter_m", [8.0, 2.0], [64, 4], [("at_least", 5)]),  # a power law
        ("exozodis", [0.0, 10.0], [30, 20], [("at_most", 5)]),
        ("max_visits", [1, 4], [10, 40], [("at_least", 3)]),
        ("snr", [1.0, 2.0, 4.0], [5, 125, 5], [("at_least", 2**0.5), ("at_most", 8**0.5)]),
        ("snr", [1.0, 2.0], [20, 24.9], [("never", np.nan)]),
        ("snr", [1.0, 2.0], [25, 26], [("always", np.nan)]),
    ],
)
def test_requirements_interpolate_and_never_extrapolate(key, values, totals, expected):
    found = requirements(counts(key, values, totals), goal=25)
    assert found.bound.tolist() == [bound for bound, _ in expected]
    np.testing.assert_allclose(found.value, [value for _, value in expected])


def test_a_goal_counts_a_yield_region_that_is_not_among_the_regions():
    found = run_scenario(yield_region="cold_jovian")
    listed = run_scenario(regions=["cold_jovian"]).region_detections.item()
    assert found.yield_detections == listed and "region" not in found.dims


@pytest.mark.parametrize(
    "keys",
    [
        {"preset": "paper"},
        {"preset": "hwo", "max_distance_pc": 7, "total_days": 20},
        {"eccentricity": "beta", "detection": "exact", "regions": ["cold_jovian"], "total_days": 9},
        {"spectral_types": ["A", "G"], "post_processing": 10},
        {"spectral_types": ["O"], "regions": ["cold_jovian"]},
    ],
)
def test_targets_add_up(keys):
    whole, targets = run_scenario(**keys), list_targets(**keys)
    assert targets.sizes["star"] == whole.total_targets
    assert targets.target_detections.isnull().sum() == whole.uncounted_targets
    pairs = {
        "target_detections": "total_detections",
        "target_region_detections": "region_detections",
        "star_spectra": "total_spectra",
        "target_visits": "total_visits",
    }
    for each, total in pairs.items():
        if total in whole:
            np.testing.assert_allclose(targets[each].sum("star"), whole[total], 1e-6)
    assert plot.targets(targets, Figure().subplots()).get_xlabel() == "Distance (pc)"


def test_figures_draw_the_datasets_numbers_on_the_given_axis(summary):
    axes = Figure().subplots(4)
    one = summary.sel(diameter_m=3, jitter_mas=0.4)
    for draw, axis in zip((plot.depth, plot.detections), axes, strict=False):
        assert draw(one, axis) is axis
        peak = one[draw.__name__].sum("spectral_type").max()
        assert axis.collections[0].get_array().max() == pytest.approx(peak)
    *lines, goal = plot.trends(summary, axes[2], x="jitter_mas").lines
    marked = [line.get_ydata()[:: line.get_markevery()] for line in lines]
    np.testing.assert_equal(marked, summary.total_detections.values)
    assert list(goal.get_ydata()) == [9, 9]
    image = plot.heat_map(summary, axes[3]).images[0]
    np.testing.assert_equal(image.get_array().data, summary.total_detections.values.T)
    with pytest.raises(InputError, match=r"\.sel\(diameter_m=\.\.\., jitter_mas=\.\.\.\)"):
        plot.depth(summary, axes[0])


def test_quantities_are_converted_to_each_keys_unit():
    given = {
        "wavelength_nm": 0.55 * u.um,
        "total_days": 2 * u.yr,
        "sma_au": [0.5, 20] * u.au,
        "radius_earth": [1 * u.R_earth, 6378.1 * u.km * 3],
        "bandwidth": 20 * u.percent,
        "max_v_mag": 6 * u.mag,
        "regions": [{"name": "a", "sma_au": [1, 2] * u.au}],
    }
    plain = {"total_days": 730.5, "sma_au": [0.5, 20], "radius_earth": [1, 3], "bandwidth": 0.2}
    plain |= {"max_v_mag": 6, "regions": [{"name": "a", "sma_au": [1, 2]}]}
    assert Scenario().replace(**given) == Scenario().replace(**plain)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"diameter_m": 3 * u.day}, "diameter_m: expected a value in m; got 3.0 d"),
        ({"iwa_lod": 60 * u.mas}, "iwa_lod: expected a value in λ/D"),
        ({"goal": -1}, "goal: input should be greater than"),
        ({"sweep": {"snr": 5}}, "expected a list"),
        ({"processes": 0}, "processes"),
    ],
)
def test_bad_arguments_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        run_sweep(**keys)


def test_figures_of_young_stars():
    result = run_scenario(load_scenarios(ROOT / "config" / "young_stars.yaml")[0])
    own, limits = Figure().subplots(2)
    drawn = plot.depth(result, own, star="Red dwarf").collections[0].get_array()
    np.testing.assert_allclose(drawn.filled(0), result.star_depth.sel(star="Red dwarf"), atol=1e-4)
    lines = plot.mass_limits(result, limits).lines
    np.testing.assert_equal([line.get_ydata() for line in lines], result.mass_limit.values)
    with pytest.raises(InputError, match="Did you mean 'Red dwarf'"):
        plot.depth(result, own, star="Red")
