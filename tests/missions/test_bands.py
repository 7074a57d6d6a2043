"""A wavelength for each star."""

import numpy as np
import pytest

from depthsearch import InputError, compute_depth, list_targets, run_scenario, run_sweep
from tests.studies import KINDS, study_files

THROUGHPUTS = {400: 0.2, 550: 0.4, 900: 0.6}
BANDS = {"wavelength_nm": list(THROUGHPUTS), "optics_throughput": list(THROUGHPUTS.values())}
PLAN = KINDS["plan"] | {"spectrum_throughput": 0.3, "coronagraph": "hwo-vortex"}


@pytest.fixture(autouse=True)
def in_study_folder(tmp_path, monkeypatch):
    study_files(tmp_path)
    monkeypatch.chdir(tmp_path)


def alone(keys, wavelength):
    return run_scenario(**keys, wavelength_nm=wavelength, optics_throughput=THROUGHPUTS[wavelength])


@pytest.mark.parametrize("kind", ["max_metric", "max_yield", "mission", "plan"])
def test_one_band_is_the_two_keys_that_it_replaces(kind):
    band = {"wavelength_nm": [900], "optics_throughput": [0.6]}
    found = run_scenario(**KINDS[kind], detection_bands=band)
    np.testing.assert_allclose(found.depth, alone(KINDS[kind], 900).depth)
    assert set(found.star_wavelength.values) == {900}


@pytest.mark.parametrize("kind", ["max_yield", "mission"])
def test_a_choice_of_bands_is_as_good_as_any_one(kind):
    keys = KINDS[kind] | {"spectrum_throughput": 0.3, "coronagraph": "hwo-vortex"}
    count = "total_spectra" if kind == "mission" else "total_detections"
    found = run_scenario(**keys, detection_bands=BANDS)
    assert found[count] >= 0.99 * max(alone(keys, each)[count] for each in THROUGHPUTS)
    listed = list_targets(**keys, detection_bands=BANDS)
    assert listed.target_detections.sum() == pytest.approx(found.total_detections.item())
    assert set(listed.star_wavelength.values) <= set(THROUGHPUTS)


def test_a_plan_without_wavelengths_gives_each_star_its_best():
    best = np.max([alone(PLAN, each).star_spectra for each in THROUGHPUTS], axis=0)
    np.testing.assert_allclose(run_scenario(**PLAN, detection_bands=BANDS).star_spectra, best, 0.01)


@pytest.mark.parametrize(
    ("heading", "cells"), [("wavelength_nm", (400, 900)), ("Wavelength (microns)", (0.4, 0.9))]
)
def test_a_plan_gives_wavelengths_and_each_star_is_mapped_in_its_own(write, heading, cells):
    rows = f"star,day,integration_days,{heading}\nA,0,1,{cells[0]}\nB,0,2,{cells[1]}\n"
    found = run_scenario(**PLAN | {"plan": write("both.csv", rows)}, detection_bands=BANDS)
    apart = [
        alone(PLAN | {"plan": write("one.csv", f"star,day,integration_days\n{row}\n")}, wavelength)
        for row, wavelength in (("A,0,1", 400), ("B,0,2", 900))
    ]
    assert found.total_spectra == pytest.approx(
        sum(a.total_spectra.item() for a in apart), rel=0.005
    )
    np.testing.assert_allclose(found.depth.sum(), sum(a.depth.sum() for a in apart), 0.002)


def test_without_bands_a_plans_wavelength_replaces_the_key(write):
    plan = write("red.csv", "star,day,integration_days,wavelength_nm\nA,0,1,900\n")
    plain = write("plain.csv", "star,day,integration_days,wavelength\nA,0,1,1\n")
    expected = run_scenario(**PLAN | {"plan": plain}, wavelength_nm=900)
    found = run_scenario(**PLAN | {"plan": plan}, wavelength_nm=600)
    np.testing.assert_allclose(found.depth, expected.depth)
    assert "wavelength_nm has no effect on a `plan` that gives" in found.notes.item()


@pytest.mark.parametrize("kind", ["max_yield", "mission"])
def test_a_table_in_arcseconds_and_a_sweep_with_and_without_bands(kind):
    keys = KINDS[kind] | {"contrast": "arcsec.csv", "coronagraph": "hwo-vortex"}
    summary = run_sweep(sweep={"detection_bands": [None, BANDS]}, progress=False, **keys)
    assert summary.detection_bands.values.tolist() == ["none", "400 to 900 nm"]
    found = run_scenario(**keys, detection_bands=BANDS)
    assert summary.total_detections[1] == pytest.approx(found.total_detections.item())
    np.testing.assert_allclose(compute_depth(found).depth, found.depth)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"allocation": "fixed"}, "detection_bands: .* needs `allocation: max_yield`"),
        ({"method": "published"}, "`detection_bands: null`"),
        ({"detection_bands": BANDS | {"optics_throughput": [0.3]}}, "and not 1 for 3"),
        ({"detection_bands": BANDS | {"wavelength_nm": [400, 400, 500]}}, "repeated"),
        ({"detection_bands": BANDS | {"wavelength_nm": [0.4, 0.5, 0.9]}}, "bands: .* not at 0.4"),
        ({"plan": "A,0,1,400\nA,9,1,900"}, "'A' has visits at 400 and at 900 nm"),
        ({"plan": "A,0,1,500"}, r"'A' is imaged at 500 nm, .* \(400, 550, 900\)"),
    ],
)
def test_refusals(write, keys, message):
    if "plan" in keys:
        keys = {"plan": write("p.csv", "star,day,integration_days,wavelength_nm\n" + keys["plan"])}
    with pytest.raises(InputError, match=message):
        run_scenario(**KINDS["max_yield"] | {"detection_bands": BANDS} | keys)
