import math

import pytest
from matplotlib.figure import Figure

from depthsearch import InputError, Scenario, plot, run_scenario, sensitivity
from tests.studies import KINDS, study_files

BASE = Scenario().replace(allocation="max_metric", max_distance_pc=8, sma_bins=12, radius_bins=5)


def exponents(scenario, keys, **changes):
    table = sensitivity(scenario, keys=keys, progress=False, **changes)
    return table.set_index("key").exponent


def slope(scenario, key, low, high):
    less, more = (run_scenario(scenario, **{key: v}).count_mean.item() for v in (low, high))
    return pytest.approx(math.log(more / less) / math.log(high / low), rel=1e-6)


def test_exponents_are_those_of_whole_runs_and_sorted():
    found = exponents(BASE, ["knee_au", "snr", "occurrence_factor", "diameter_m"])
    assert found["occurrence_factor"] == pytest.approx(1)
    for key in ("knee_au", "snr", "diameter_m"):
        assert found[key] == slope(BASE, key, BASE[key] / 1.1, BASE[key] * 1.1)
    assert found.abs().is_monotonic_decreasing


@pytest.mark.parametrize(
    ("keys", "low", "high"),
    [
        ({"quantum_efficiency": 0.95}, 0.95 / 1.1, 0.95),  # the key's own range ends
        ({"overhead_factor": 1}, 1, 1.1),
        ({"iwa_lod": 3}, 3, 3.3),  # the coronagraph's ends
        ({"sma_bins": 12}, 11, 13),
    ],
)
def test_the_end_of_a_range_and_whole_numbers(keys, low, high):
    (key,), scenario = keys, BASE.replace(**keys)
    assert exponents(scenario, key)[key] == slope(scenario, key, low, high)


def test_the_count_has_its_spreads():
    scenario = BASE.replace(occurrence_sigma=0.5)
    expected = 0.5**2 / 2 * (1.1**2 - 1.1**-2) / (2 * math.log(1.1))  # its mean is exp(σ²/2)
    assert exponents(scenario, "occurrence_sigma").item() == pytest.approx(expected, rel=1e-3)


def test_all_leaves_out_idle_keys_and_a_listed_one_says_why():
    scenario = BASE.replace(coronagraph="hwo-vortex")
    lacking = ["jitter_mas", "kappa", "overhead_days", "contrast"]
    found = exponents(scenario, "all")
    assert {"diameter_m", "albedo", "knee_au"} <= set(found.index) and found.notna().all()
    assert not {*lacking, "seed", "sma_bins", "max_visits"} & set(found.index)
    table = sensitivity(scenario, keys=lacking, progress=False)
    assert table.exponent.isna().all() and table.value.tolist()[:3] == [0.4, 1.5, 0]
    reasons = ["no effect", "no effect", "it is 0", "not set to a number"]
    for key, reason, note in zip(lacking, reasons, table.attrs["notes"], strict=True):
        assert key in note and reason in note


def test_a_sweep_has_a_row_for_each_scenario_and_key_and_can_be_drawn():
    sweep = {"design": {"$A": {}, "B": {"snr": 9}}, "albedo": [0.2, 0.4]}
    table = sensitivity(BASE, keys=["albedo", "snr"], sweep=sweep, processes=2, progress=False)
    assert list(table) == ["design", "albedo", "key", "value", "exponent"] and len(table) == 8
    row = table.query("design == 'B' and albedo == 0.4 and key == 'snr'").squeeze()
    assert row.value == 9 and row.exponent == slope(BASE.replace(albedo=0.4), "snr", 9 / 1.1, 9.9)
    axis = plot.sensitivity(table, Figure().subplots())
    medians = table.groupby("key").exponent.median()
    bars = zip(axis.get_yticklabels(), axis.patches, strict=True)
    drawn = {label.get_text(): bar.get_width() for label, bar in bars}
    assert drawn == pytest.approx({"SNR": medians["snr"], "Albedo": medians["albedo"]})


def test_fixed_allocation_is_warned_of(write):
    path = write("a.yaml", "sensitivity: [snr]")
    (note,) = sensitivity(path, progress=False).attrs["notes"]
    assert "jagged" in note and "max_yield" in note


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        (["diameter"], {}, "unknown key 'diameter'. Did you mean 'diameter_m'"),
        (["coronagraph"], {}, "not one number"),
        ("all", {"occurrence": None}, "nothing is counted"),
    ],
)
def test_bad_input_is_named(keys, changes, message):
    with pytest.raises(InputError, match=message):
        exponents(BASE, keys, **changes)


def test_a_hopeless_scenario_has_no_exponents():
    table = sensitivity(BASE, albedo=1e-9, progress=False)
    assert table.empty and "nothing is found" in table.attrs["notes"][0]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_study_has_them(kind, tmp_path, monkeypatch):
    study_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    scenario = Scenario().replace(**KINDS[kind])
    found = exponents(scenario, ["occurrence_factor", "diameter_m"])
    if "spectrum_nm" not in KINDS[kind]:  # more planets would leave less time to find them
        assert found["occurrence_factor"] == pytest.approx(1, rel=1e-3)
    if kind == "proposal":  # its limits come from a file, so it has no telescope
        assert math.isnan(found["diameter_m"])
        by_contrast = exponents(scenario, ["contrast_factor"])["contrast_factor"]
        assert by_contrast == slope(scenario, "contrast_factor", 1 / 1.1, 1.1)
    elif kind not in ("finished", "young", "epochs", "map", "masses"):
        assert found["diameter_m"] == slope(
            scenario, "diameter_m", scenario["diameter_m"] / 1.1, scenario["diameter_m"] * 1.1
        )


@pytest.mark.slow
def test_hwo_agrees_with_an_independent_estimate():
    expected = {"diameter_m": 2.1, "albedo": 0.71, "spectrum_snr": -0.53}
    expected |= {"total_days": 0.33, "exozodis": -0.27}
    found = exponents(None, list(expected), preset="hwo")
    assert dict(found) == pytest.approx(expected, rel=0.05)
