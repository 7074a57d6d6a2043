"""Datasets after xarray's `concat` and `where` give the right result, or are refused."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import depthsearch as ds
from depthsearch import InputError, InputWarning

BASE = ds.Scenario(
    preset="wfirst", allocation="max_metric", max_distance_pc=12, sma_bins=12, radius_bins=6
)
MISSION = ds.Scenario(preset="hwo", max_distance_pc=6, total_days=30, sma_bins=12, radius_bins=6)


def sweep(diameters=(2.4, 3), **keys):
    return ds.run_sweep(BASE, sweep={"diameter_m": list(diameters)}, progress=False, **keys)


def join(datasets, dim):
    return xr.concat(
        datasets, dim, join="outer", data_vars="all", coords="different", compat="equals"
    )


def total(dataset):
    return pytest.approx(dataset.total_detections.values, rel=1e-6)


@pytest.fixture(scope="module")
def runs():
    return [sweep(snr=snr, goal=5) for snr in (5, 10)]


def test_a_coordinate_that_names_a_key_wins(runs):
    joined = join(runs, pd.Index([5, 10], name="snr"))
    for snr in (5, 10):
        one = joined.sel(snr=snr, diameter_m=3)
        assert ds.run_scenario(one).total_detections.item() == total(one)
    with pytest.warns(InputWarning, match="coordinates give snr"):
        again = ds.run_sweep(joined, progress=False)
    assert again.total_detections.transpose("snr", ...).values == total(joined)


def test_new_values_of_a_swept_key_win(runs):
    one = join([runs[0], sweep([4], snr=5)], "diameter_m").sel(diameter_m=4)
    assert ds.run_scenario(one).total_detections.item() == total(one)


@pytest.mark.parametrize("dim", [pd.Index(["a", "b"], name="case"), "case"])
def test_a_join_that_names_no_key_is_not_run_as_its_first_part(runs, dim):
    joined = join(runs, dim)
    with pytest.raises(InputError, match="names no key"):
        ds.run_scenario(joined.isel(case=1, diameter_m=0))
    with pytest.raises(InputError, match="joined along 'case'"):
        ds.run_sweep(joined, progress=False)
    first = joined.isel(case=0, diameter_m=0)
    assert ds.run_scenario(first).total_detections.item() == total(first)


def test_a_coordinate_of_the_users_own_does_not_stop_a_run(runs):
    one = runs[0].assign_coords(cost=("diameter_m", [1, 2])).sel(diameter_m=3)
    with pytest.warns(InputWarning, match="cost names no key"):
        assert ds.run_scenario(one).total_detections.item() == total(one)


def test_requirements_for_each_case_of_a_join(runs):
    joined = join(runs, pd.Index(["a", "b"], name="case"))
    table = ds.requirements(joined)
    for case, run in zip("ab", runs, strict=True):
        own = ds.requirements(run)[["bound", "value"]]
        assert table[table.case == case][["bound", "value"]].reset_index(drop=True).equals(own)
    assert len(ds.plot.trends(joined, Figure().subplots()).lines) > 1


def test_requirements_with_a_confidence_survive_concat_and_where():
    keys = {"occurrence_sigma": 0.3, "goal": 7, "confidence": 0.8}
    whole = sweep([1.5, 3, 5, 8], **keys)
    (expected,) = ds.requirements(whole).value
    assert 1.5 < expected < 5
    joined = join([sweep([1.5, 3], **keys), sweep([5, 8], **keys)], "diameter_m")
    masked = [whole.where(whole.diameter_m < 6, drop=drop) for drop in (False, True)]
    for summary in (joined, *masked, whole.where(whole.sma < 5)):
        assert ds.requirements(summary).value.tolist() == pytest.approx([expected])


def test_an_empty_table_of_requirements_says_why(runs):
    def why(summary):
        table = ds.requirements(summary)
        assert table.empty
        return " ".join(table.attrs["notes"])

    assert "no numeric key is swept" in why(runs[0].sel(diameter_m=3))
    assert "fewer than two scenarios along diameter_m" in why(
        runs[0].where(runs[0].diameter_m > 2.5)
    )
    idle = ds.run_sweep(BASE, sweep={"kappa": [2, 3]}, goal=3, progress=False)
    assert "does not depend on kappa" in why(idle)


def test_a_masked_summary_is_not_reused(runs):
    with pytest.warns(InputWarning, match="has been masked"):
        again = ds.run_sweep(runs[0].where(runs[0].diameter_m < 3), progress=False)
    assert again.total_detections.values == total(runs[0])


@pytest.mark.parametrize("scenario", [BASE, MISSION], ids=["single visits", "mission"])
def test_targets_cut_by_where_or_joined_again(scenario):
    targets = ds.select_targets(scenario)
    is_near = targets.distance < 5
    expected = ds.compute_depth(targets.sel(star=is_near))
    for drop in (False, True):
        mapped = ds.compute_depth(targets.where(is_near, drop=drop))
        xr.testing.assert_allclose(mapped.depth, expected.depth)
        assert mapped.total_targets == expected.total_targets
    halves = [targets.isel(star=part) for part in (slice(5), slice(5, None))]
    whole = ds.compute_depth(join(halves, "star")).depth
    xr.testing.assert_allclose(whole, ds.compute_depth(targets).depth)
    with pytest.raises(InputError, match="differs from one star to another"):
        ds.compute_depth(targets.where(is_near, 0))


def test_a_slice_of_joined_selections_is_its_own():
    parts = [ds.select_targets(BASE, diameter_m=d, max_v_mag=v) for d, v in ((2.4, 4), (4, 6))]
    joined = join(parts, pd.Index([2.4, 4], name="diameter_m"))
    for diameter, part in zip((2.4, 4), parts, strict=True):
        mapped = ds.compute_depth(joined.sel(diameter_m=diameter))
        np.testing.assert_allclose(mapped.depth, ds.compute_depth(part).depth)
    with pytest.raises(InputError, match="choose one with"):
        ds.compute_depth(joined)


def test_a_masked_map_is_refused():
    mapped = ds.compute_depth(ds.select_targets(BASE))
    with pytest.raises(InputError, match="depth has NaN"):
        ds.convolve_occurrence(mapped.where(mapped.sma < 5))
