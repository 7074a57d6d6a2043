"""A later stage in Python gives no stale number, and records only the keys that took effect."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import depthsearch as ds
from depthsearch.scenarios.keys import SECTION_OF
from depthsearch.scenarios.load import written
from depthsearch.scenarios.sweep import Sweep
from tests.studies import KINDS, changes, study_files

QUICK = ("fixed", "mission", "finished")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study_files(tmp_path)


def recorded(dataset, key):
    return json.loads(dataset.attrs["configuration"])[SECTION_OF[key]][key]


def caught(function, *arguments, **keys):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", ds.InputWarning)
        return function(*arguments, **keys), " ".join(str(each.message) for each in said)


def as_plan(selection):
    columns = {name: selection[f"visit_{name}"] for name in ("star", "day", "integration_days")}
    pd.DataFrame(columns).to_csv("same_visits.csv", index=False)
    return "same_visits.csv"


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[] if k in QUICK else [pytest.mark.slow]) for k in KINDS]
)
@pytest.mark.parametrize("stage", ["depth", "detections"])
def test_every_key_takes_effect_or_is_named(kind, stage):
    base = ds.Scenario(**KINDS[kind])
    targets = ds.select_targets(base)
    mapped = ds.compute_depth(targets)
    plain = ds.convolve_occurrence(mapped)
    chose_targets = Sweep(base).keys_of("selection")
    compared = 0
    for key, value in changes(base).items():
        try:
            if stage == "depth":
                changed, said = caught(ds.compute_depth, targets, **{key: value})
                found = ds.convolve_occurrence(changed)
            else:
                found, said = caught(ds.convolve_occurrence, mapped, **{key: value})
        except ds.InputError:
            continue
        wanted = base.replace(**{key: value})
        if written(key, wanted[key]) == written(key, base[key]):
            continue
        if json.dumps(recorded(found, key)) == json.dumps(written(key, base[key])):
            assert key in said, key
            remarks = ["notes", "note_codes", "idle_keys"]
            numbers = found.drop_vars(remarks, errors="ignore")
            assert numbers.equals(plain.drop_vars(remarks, errors="ignore")), key
        elif key not in chose_targets or np.isnan(targets.days_used):
            whole = ds.run_scenario(wanted)
            for name in ("total_detections", "yield_detections", "region_detections", "frequency"):
                if name in whole and (found[name].notnull().all() or key not in said):
                    np.testing.assert_allclose(found[name], whole[name], rtol=1e-6, err_msg=key)
                    compared += 1
    assert compared or kind in ("mission", "spreads", "plan", "max_yield")


def test_spectra_are_counted_again_for_the_same_visits_or_are_nan():
    base = ds.Scenario(**KINDS["mission"])
    whole = ds.run_scenario(base)
    scored = ds.run_scenario(base, plan=as_plan(whole), occurrence="sag13")
    assert abs(scored.total_spectra / whole.total_spectra - 1) > 0.2
    again = ds.convolve_occurrence(whole, occurrence="sag13")
    for name in ("total_spectra", "days_used", "total_detections", "count_mean"):
        assert again[name] == pytest.approx(scored[name].item(), rel=1e-6)

    with pytest.warns(ds.InputWarning, match="occurrence changed.*total_spectra.*NaN"):
        found = ds.convolve_occurrence(ds.compute_depth(whole), occurrence="sag13")
    of_the_map = ds.run_scenario(base, plan=as_plan(whole), occurrence="sag13", spectrum_nm=None)
    assert found.total_detections == pytest.approx(of_the_map.total_detections.item(), rel=1e-6)
    assert found[["total_spectra", "days_used", "count_mean"]].to_array().isnull().all()


def test_spectra_are_nan_once_the_catalogue_has_been_edited(tmp_path):
    targets = ds.select_targets(**KINDS["mission"])
    (tmp_path / "other_stars.csv").replace("stars.csv")
    with pytest.warns(ds.InputWarning, match="albedo changed.*total_spectra"):
        assert ds.compute_depth(targets, albedo=0.2).total_spectra.isnull()


def test_a_new_yield_region_needs_to_have_been_mapped():
    base = ds.Scenario(**KINDS["fixed"], regions=["cold_jovian"])
    mapped = ds.compute_depth(ds.select_targets(base))
    found = ds.convolve_occurrence(mapped, yield_region="cold_jovian")
    assert found.count_mean == ds.run_scenario(base, yield_region="cold_jovian").count_mean
    with pytest.warns(ds.InputWarning, match="yield_region: the counts in warm_jovian are NaN"):
        found = ds.convolve_occurrence(mapped, yield_region="warm_jovian")
    assert found[["count_mean", "yield_detections"]].to_array().isnull().all()


def test_a_dataset_of_detections_does_not_pass_the_grid_off_as_its_region():
    summary = ds.run_sweep(**KINDS["fixed"], yield_region="cold_jovian", progress=False)
    with pytest.warns(ds.InputWarning, match="yield_region: the counts in cold_jovian are NaN"):
        found = ds.convolve_occurrence(summary, occurrence_factor=2)
    assert found.count_mean.isnull()
    assert found.total_detections == pytest.approx(2 * summary.total_detections.item())


def test_a_region_that_keeps_its_name_and_not_its_bounds_is_not_reused():
    mapped = ds.compute_depth(
        ds.select_targets(**KINDS["fixed"]), regions=[{"name": "a", "sma_au": [1, 4]}]
    )
    with pytest.warns(ds.InputWarning, match="regions: the counts in a are NaN"):
        found = ds.convolve_occurrence(
            mapped, regions=[{"name": "a", "sma_au": [1, 2], "detected": 1}]
        )
    assert found.region_detections.isnull().all() and found.region_frequency.isnull().all()


@pytest.mark.parametrize("kind", ["fixed", "max_yield", "mission", "finished", "young"])
@pytest.mark.parametrize("way", ["sel", "unselect"])
def test_a_cut_selection_has_its_own_totals(kind, way):
    scenario = ds.Scenario(**KINDS[kind]).replace(overhead_days=0.1, overhead_factor=1.2)
    targets = ds.select_targets(scenario)
    stars = ds.list_targets(scenario)
    assert stars.star.size > 1
    kept = targets.star != stars.star.values[0]
    cut = {
        "sel": lambda: targets.sel(star=kept),
        "unselect": lambda: targets.assign(selected=targets.selected & kept),
    }[way]()
    found, rest = ds.convolve_occurrence(ds.compute_depth(cut)), stars.isel(star=slice(1, None))
    assert found.total_targets == rest.star.size
    sampled = 0.01 if kind == "mission" else 1e-6
    assert found.total_detections == pytest.approx(rest.target_detections.sum().item(), rel=sampled)
    days = 1.2 * rest.integration_days.sum(skipna=False) + 0.1 * rest.target_visits.sum()
    days += found.get("spectrum_days", 0)
    assert found.days_used.item() == pytest.approx(days.item(), nan_ok=True)
    assert found.optimality_gap.isnull()
    if kind == "mission":
        assert found.total_spectra == pytest.approx(rest.star_spectra.sum().item())
        assert found.total_visits == rest.target_visits.sum()


def test_a_map_that_is_cut_to_one_type_no_longer_knows_its_time():
    mapped = ds.compute_depth(ds.select_targets(**KINDS["fixed"]))
    with pytest.warns(ds.InputWarning, match="days_used.*NaN"):
        found = ds.convolve_occurrence(mapped.sel(spectral_type=["G"]))
    assert found.total_targets == mapped.targets.sel(spectral_type="G") < mapped.total_targets


def test_datasets_that_cannot_be_resumed_are_refused():
    targets = ds.select_targets(**KINDS["mission"])
    for broken, message in [
        (targets.isel(star=0), "lost its dimension star"),
        (targets.drop_vars("limit"), "has lost limit"),
        (targets.isel(visit=slice(1, None)), "Only whole stars can be cut"),
        ("selection.nc", "open_dataset reads a file"),
    ]:
        with pytest.raises(ds.InputError, match=message):
            ds.compute_depth(broken)
