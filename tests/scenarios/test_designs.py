"""Designs and ranges, as a configuration gives them."""

import numpy as np
import pandas as pd
import pytest
from astropy import units as u
from matplotlib.figure import Figure

from depthsearch import InputError, Scenario, load_scenarios, plot, run_scenario, run_sweep
from depthsearch.io.configuration import load_sweep
from depthsearch.notes import warnings_among
from depthsearch.scenarios.load import sweep_from_plain, sweep_to_plain
from tests.helpers import check_sweep

TWO = "{Small: {diameter_m: 2, snr: 7}, Large: {diameter_m: 4, total_days: 50}}"
SMALL = {"sma_bins": 10, "radius_bins": 4, "progress": False}


def test_designs_cross_with_the_other_keys_and_leave_the_rest_alone(write):
    text = f"survey: {{snr: 6}}\nsweep:\n  telescope: {TWO}\n  exozodis: [1, 3]"
    designs = [{"diameter_m": 2, "snr": 7}, {"diameter_m": 4, "total_days": 50, "snr": 6}]
    expected = [Scenario().replace(**keys, exozodis=dust) for keys in designs for dust in (1, 3)]
    path = write("a.yaml", text)
    assert load_scenarios(path) == expected
    assert sweep_from_plain(sweep_to_plain(load_sweep([path]))).axes == load_sweep([path]).axes


def test_a_designs_paths_are_relative_to_its_file(write, tmp_path):
    inline = write("in/a.yaml", "sweep: {design: {A: {coronagraph: vortex/}}}")
    write("in/deeper/designs.csv", "label,coronagraph\nA,../vortex/\nB,hwo-vortex\n")
    tabled = write("in/b.yaml", "sweep: {design: deeper/designs.csv}")
    (first,), (second, third) = load_scenarios(inline), load_scenarios(tabled)
    assert first["coronagraph"] == str(tmp_path / "in/vortex")
    assert second["coronagraph"] == str(tmp_path / "in/deeper/../vortex")
    assert third["coronagraph"] == "hwo-vortex"


@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        ("exozodis: {from: 1, to: 30, steps: 5, log: true}", np.geomspace(1, 30, 5)),
        ("contrast: {from: 1e-9, to: 1e-11, steps: 3, log: yes}", [1e-9, 1e-10, 1e-11]),
        ("max_v_mag: {from: -1, to: 7, steps: 3}", [-1, 3, 7]),
        ("max_visits: {from: 1, to: 8, steps: 4, log: true}", [1, 2, 4, 8]),
    ],
)
def test_a_range_has_both_ends(write, axis, expected):
    (values,) = load_sweep([write("a.yaml", f"sweep: {{{axis}}}")]).axes.values()
    np.testing.assert_allclose(values, expected, 1e-11)


def test_a_range_has_the_values_that_one_would_type(write):
    sweep = load_sweep([write("a.yaml", "sweep: {albedo: {from: 0.1, to: 0.5, steps: 5}}")])
    assert sweep.axes["albedo"] == (0.1, 0.2, 0.3, 0.4, 0.5)


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        (f"a: {TWO}, snr: [5]", "snr is set by both `a` and `snr`"),
        (f"a: {TWO}, b: {{X: {{total_days: 9}}}}", "total_days is set by both `a` and `b`"),
        *((f"{name}: {TWO}", f"use the name '{name}'") for name in ("star", "depth", "bound")),
        *((f"{name}: {TWO}", f"use the name '{name}'") for name in ("key", "value", "has_x")),
        (f"my/design: {TWO}", "cannot name designs"),
        ("coronagraph: {A: {path: x}}", "To sweep the key coronagraph itself, give a list"),
        ("policy: reactive", "expected a list of one or more values"),
        ("diameter: [6, 7]", "unknown key 'diameter'. Did you mean 'diameter_m'"),
        ("diameter: 6", "unknown key 'diameter'. Did you mean 'diameter_m'"),
        ("diameter: {from: 6, to: 7, steps: 2}", "unknown key 'diameter'. Did you mean"),
        ("coronagrph: hwo-vortex", "unknown key 'coronagrph'. Did you mean 'coronagraph'"),
        ("coronagrph: {path: a.csv}", "unknown key 'coronagrph'. Did you mean 'coronagraph'"),
        ("model: [{label: A, albedo: 0.3}]", "sweep.model: designs are not a list"),
        ("coronagrph: [{label: A, path: a.csv}]", "Did you mean 'coronagraph'"),
        ("a: {X: {diameter: 6}}", "sweep.a.X: unknown key 'diameter'. Did you mean 'diameter_m'"),
        ("a: {X: {diameter_m: -6}}", "sweep.a.X: diameter_m: input should be greater"),
        ("a: {X: {instrument: {snr: 6}}}", "not under 'instrument'"),
        ("a: {X: {preset: hwo}}", "cannot have a preset"),
        ("a: {X: {light: thermal}, Y: {}}", "need a study each"),
        ("a: {X: {}, Y: {iwa_lod: 11}}", "iwa_lod: 11 λ/D is outside"),
        ("telescope: absent.csv", "sweep.telescope: .*absent.csv: no such file"),
        ("snr: {from: 1, to: 3}", "sweep.snr: steps: field required"),
        ("snr: {from: 1, to: 3, step: 1}", "no 'step'. Did you mean 'steps'"),
        ("snr: {from: 1, to: 3, steps: 1}", "steps: input should be greater than or equal to 2"),
        ("snr: {from: 1, to: 1, steps: 2}", "are equal"),
        ("exozodis: {from: 0, to: 3, steps: 2, log: true}", "both ends must be over 0"),
        ("max_visits: {from: 1, to: 3, steps: 5}", "would repeat"),
        ("band: {from: 1, to: 3, steps: 3}", "a key that is one number"),
    ],
)
def test_a_bad_axis_is_named(write, axes, message):
    with pytest.raises(InputError, match=f"(?i){message}"):
        check_sweep(load_sweep([write("a.yaml", f"sweep: {{{axes}}}")]))


def test_only_the_combinations_that_designs_have_count(write):
    """Each has visits by another key. No scenario is of single visits, so no rules are mixed."""
    designs = "{A: {max_visits: 2}, B: {spectrum_nm: 700, kappa: 2}}"
    text = f"survey: {{allocation: max_yield}}\nsweep: {{design: {designs}}}"
    warnings = warnings_among(check_sweep(load_sweep([write("a.yaml", text)])))
    assert len(warnings) == 1 and "kappa is swept, but has no effect" in warnings[0].text


def test_python_takes_mappings_frames_files_and_quantities(write):
    frame = pd.DataFrame({"diameter_m": [2, 4], "total_days": [np.nan, 48]}, index=["A", "B"])
    forms = [
        {"A": {"diameter_m": 200 * u.cm}, "B": {"diameter_m": 4, "total_days": 48}},
        frame,
        write("designs.csv", frame.to_csv()),
    ]
    last = run_scenario(diameter_m=4, total_days=48, wavelength_nm=600, sma_bins=10, radius_bins=4)
    colours = {"from": 0.5 * u.um, "to": 600 * u.nm, "steps": 2}
    for form in forms:
        found = run_sweep(sweep={"design": form, "wavelength_nm": colours}, **SMALL)
        assert found.total_detections.sel(design="B", wavelength_nm=600) == last.total_detections


def test_a_region_that_only_a_design_has_is_named():
    sweep = {"design": {"A": {"yield_region": "cold_jovian"}}, "snr": [5, 6]}
    axis = plot.trends(run_sweep(sweep=sweep, **SMALL), Figure().subplots())
    assert axis.get_ylabel() == "Expected detections of cold Jovians"


@pytest.mark.parametrize("name", ["schedule", "policy", "snr", "diameter_m"])
@pytest.mark.parametrize("designs", [TWO, "designs.csv"])
def test_designs_may_have_the_name_of_a_key(write, name, designs):
    write("designs.csv", "label,diameter_m,snr,total_days\nSmall,2,7,\nLarge,4,,50\n")
    path = write("a.yaml", f"sweep: {{{name}: {designs}}}")
    assert load_scenarios(path) == load_scenarios(write("b.yaml", f"sweep: {{design: {TWO}}}"))
    summary = run_sweep(path, **SMALL)
    large = summary.sel({name: "Large"})
    assert run_scenario(large).total_detections == large.total_detections
    chosen = run_scenario(path, **{name: "Large"}, sma_bins=10, radius_bins=4)
    assert chosen.total_detections == large.total_detections
