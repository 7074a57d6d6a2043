import re
import shutil

import numpy as np
import pytest

import depthsearch as ds
from depthsearch.cli import main
from tests.conftest import ROOT

SMALL = ds.Scenario(preset="wfirst", allocation="max_metric", sma_bins=12, radius_bins=5)
HWO = ds.Scenario(preset="hwo", max_distance_pc=8, total_days=60)


def count(scenario, **keys):
    return ds.run_scenario(scenario, **keys).count_mean.item()


def targets(scenario):
    return set(ds.list_targets(scenario).star.values)


def test_the_changes_add_up():
    second = SMALL.replace(diameter_m=4, snr=7, spectral_types=["G", "K"])
    table = ds.compare(SMALL, second)
    assert table.key.tolist() == ["spectral_types", "diameter_m", "snr"]
    assert table.change.sum() == pytest.approx(count(second) - count(SMALL))
    assert table["count"][1] == pytest.approx(count(second, snr=5))
    assert set(table.attrs["gained"]) == targets(second) - targets(SMALL) != set()
    assert set(table.attrs["lost"]) == targets(SMALL) - targets(second) != set()


def test_a_shared_rate_cancels_in_the_ratio():
    first = SMALL.replace(occurrence_sigma=0.8)
    facts = ds.compare(first, first.replace(diameter_m=3)).attrs
    assert facts["ratio"] == pytest.approx(count(SMALL, diameter_m=3) / count(SMALL), rel=1e-3)
    assert [facts["ratio_low"], facts["ratio_high"]] == pytest.approx([facts["ratio"]] * 2)


def test_two_populations_have_rates_of_their_own():
    first = SMALL.replace(occurrence_sigma=0.3)
    facts = ds.compare(first, first.replace(occurrence="sag13")).attrs
    width = 1.645 * 0.3 * np.sqrt(2)
    ends = np.log([facts["ratio_low"], facts["ratio_high"]]) - np.log(facts["ratio"])
    assert ends == pytest.approx([-width, width], rel=0.03)


def test_the_ratio_follows_missions_that_are_planned_for_each_rate():
    first = HWO.replace(occurrence_sigma=0.5)
    facts = ds.compare(first, first.replace(spectrum_snr=15)).attrs
    factors = np.exp(1.645 * 0.5 * np.array([1, -1]))
    ratios = [
        count(HWO, spectrum_snr=15, occurrence_factor=f) / count(HWO, occurrence_factor=f)
        for f in factors
    ]
    assert [facts["ratio_low"], facts["ratio_high"]] == pytest.approx(ratios, rel=0.03)


def test_the_ratio_holds_where_planets_are_far_rarer():
    """The rates' own errors reach beyond those at which a mission is planned again."""
    blind = HWO.replace(total_days=150)
    told = blind.replace(precursor_cm_per_s=3)
    rare = {"occurrence_factor": np.exp(-1.645 * 1.03)}
    ratio = count(told, **rare) / count(blind, **rare)
    assert ds.compare(blind, told).attrs["ratio_low"] == pytest.approx(ratio, rel=0.04)


def test_what_is_not_compared_is_said():
    flown = SMALL.replace(simulated_missions=10)
    with pytest.warns(ds.InputWarning, match="For the calendar and simulated missions"):
        ds.compare(flown, flown.replace(policy="reactive"))
    with pytest.warns(ds.InputWarning, match="plan alone. For the calendar, run"):
        ds.explain(SMALL, "tau Ceti", schedule=True)


def test_keys_that_need_each_other():
    constants = {"contrast": 1e-9, "core_throughput": 0.05, "core_area_lod2": 1}
    second = SMALL.replace(coronagraph="constant", occulter_transmission=0.2, **constants)
    table = ds.compare(SMALL, second)
    assert len(table) == 5 and table.change.sum() == pytest.approx(count(second) - count(SMALL))


def test_slices_and_files(write, tmp_path):
    summary = ds.run_sweep(SMALL, sweep={"snr": [5, 7]}, progress=False)
    table = ds.compare(summary.sel(snr=5), summary.sel(snr=7))
    assert table.key.tolist() == ["snr"]
    assert table.change[0] == pytest.approx(summary.count_mean.diff("snr").item())
    stars = ROOT / "src/depthsearch/data/exocat.csv"
    copies = [SMALL.replace(catalog=shutil.copy(stars, tmp_path / n)) for n in ("a.csv", "b.csv")]
    assert ds.compare(*copies).empty


def test_the_command(write, capsys):
    first = write("a.yaml", "{preset: wfirst}")
    second = write("b.yaml", "{preset: wfirst, instrument: {diameter_m: 4}}")
    main(["compare", first, second])
    said = capsys.readouterr().out
    assert f"the second {count(None, preset='wfirst', diameter_m=4):.3g}." in said
    assert "diameter_m" in said and "stars gained: HIP" in said
    main(["compare", first, "--change", "diameter_m=4"])
    assert capsys.readouterr().out == said
    main(["compare", first, "--change", "occurrence={path: sag13, label: Other rates}"])
    assert re.search(r"occurrence +\S+ +Other rates +\+", capsys.readouterr().out)
    swept = write("c.yaml", "{preset: wfirst, sweep: {snr: [5, 7], jitter_mas: [0.4, 0.8]}}")
    main(["compare", swept, "--change", "snr=7"])
    assert capsys.readouterr().out.count("is a sweep") == 1
    with pytest.raises(SystemExit, match="give a second configuration"):
        main(["compare", first])
