"""`method: published` against an independent implementation, and against the printed table."""

import json

import numpy as np
import pytest

from depthsearch import InputError, compute_depth, convolve_occurrence, run_scenario, select_targets
from depthsearch.method.instruments.built_in_coronagraphs import HLC_2016_COEFFICIENTS_FILE
from depthsearch.paper.tables.printed import COLUMNS, PAPER
from tools import fit_hlc_2016

# From an independent implementation of the authors' rules, on J. Krist's hlc-20160125 tables:
# case, jitter, ι, candidates, targets, detections, converged detections.
REFERENCE = [
    ("best", 0.4, 30, 45, 45, 6.2416, 8.2224),
    ("best", 0.4, 10, 141, 109, 8.4068, 8.5626),
    ("best", 0.8, 30, 111, 54, 5.521, 8.2866),
    ("best", 0.8, 10, 250, 131, 6.3202, 5.8994),
    ("best", 1.6, 30, 212, 80, 3.8151, 4.4143),
    ("best", 1.6, 10, 481, 245, 2.6384, 2.0944),
    ("constant_wa", 0.4, 30, 95, 55, 6.9349, 10.9583),
    ("constant_wa", 0.4, 10, 226, 79, 5.5652, 7.5214),
    ("constant_wa", 0.8, 30, 132, 61, 6.0232, 8.6026),
    ("constant_wa", 0.8, 10, 301, 160, 6.9373, 5.9756),
    ("constant_wa", 1.6, 30, 264, 130, 5.6763, 5.0456),
    ("constant_wa", 1.6, 10, 569, 292, 2.3887, 1.9206),
    ("constant_contrast_wa", 0.4, 30, 345, 180, 9.6203, 8.7814),
    ("constant_contrast_wa", 0.4, 10, 653, 350, 4.5063, 3.5861),
    ("constant_contrast_wa", 0.8, 30, 342, 172, 8.6926, 7.8213),
    ("constant_contrast_wa", 0.8, 10, 645, 344, 3.9811, 3.1333),
    ("constant_contrast_wa", 1.6, 30, 264, 130, 5.6763, 5.0456),
    ("constant_contrast_wa", 1.6, 10, 569, 292, 2.3887, 1.9206),
]


@pytest.fixture
def originals(inputs):
    return str(inputs / "coronagraphs/hlc-20160125_{jitter_mas}mas_jitter_1.0mas_star_results.txt")


def run(row, **keys):
    case, jitter, gain = row[:3]
    return run_scenario(
        preset="paper", contrast_case=case, jitter_mas=jitter, post_processing=gain, **keys
    )


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(map(str, row[:3])))
def test_the_original_tables_match_the_reference(originals, row):
    found = run(row, coronagraph=originals)
    assert (found.candidates, found.total_targets) == row[3:5]
    np.testing.assert_allclose([found.total_detections, found.converged_detections], row[5:], 2e-3)


def test_the_built_in_coronagraph_is_close_to_the_printed_table():
    printed = [PAPER[row[0], "total_detections"][COLUMNS.index(row[1:3])] for row in REFERENCE]
    errors = np.abs(np.divide([run(row).total_detections for row in REFERENCE], printed) - 1)
    assert np.median(errors) < 0.04 and errors.max() < 0.10


def test_the_built_in_is_what_its_script_fits_and_has_the_stated_errors(originals):
    tables = fit_hlc_2016.read_tables(originals)
    shipped = json.loads(HLC_2016_COEFFICIENTS_FILE.read_text())
    assert sum(map(len, shipped.values())) == 41
    fresh = fit_hlc_2016.fit_tables(tables)
    for name in tables:
        errors, again = (fit_hlc_2016.log_errors(fit, tables, name) for fit in (shipped, fresh))
        np.testing.assert_allclose(errors, again, atol=1e-3)
        assert np.sqrt(np.nanmean(errors**2)) < 0.035 and np.nanmax(np.abs(errors)) < 0.13


def test_only_the_converged_detections_survive_a_finer_grid():
    coarse, fine = run(REFERENCE[0]), run(REFERENCE[0], sma_bins=200, radius_bins=60)
    assert fine.total_detections / coarse.total_detections == pytest.approx(1 / 4, rel=0.01)
    assert fine.converged_detections == pytest.approx(coarse.converged_detections.item(), rel=0.005)
    assert "For science use the converged" in coarse.notes.item()


def test_the_stages_run_alone_and_the_converged_total_is_the_ordinary_convolution():
    targets = select_targets(preset="paper", snr=7)
    assert "keeps 1,225" in targets.notes.item() and targets.sizes["separation"] == 50
    mapped, whole = compute_depth(targets), run_scenario(preset="paper", snr=7)
    assert convolve_occurrence(mapped).total_detections == whole.total_detections
    plain = convolve_occurrence(mapped, method="corrected")
    assert plain.total_detections == whole.converged_detections


def test_a_time_equals_the_rule_written_out_where_there_is_no_intensity():
    found = select_targets(
        preset="paper",
        coronagraph="constant",
        contrast=1e-9,
        core_throughput=0.02,
        core_area_lod2=0.9,
        occulter_transmission=0.2,
        include=["HIP 8102"],  # V = 3.49, B−V = 0.73
    )
    lod = 565e-9 / 2.37 * 206264.806
    zero = 10 ** (4.01 - 15 / 770) * np.pi * 118.5**2 * (1 - 0.14728) * 56.5 * 0.88 * 0.441
    star = zero * 10 ** (-0.4 * (3.49 + 1.54 * 0.73 * (1 / 0.565 - 1 / 0.55)))
    pixels = 0.9 * (lod / 0.0206265) ** 2
    speckle = star * 1e-9 * 0.02 / 7.42 * pixels * 0.0206265 / (0.3 * lod)
    sky = zero * 0.9 * lod**2 * (10**-9.2 * 0.2 + 10**-8.8 * 0.02)
    variance = 1.414**2 * (speckle + sky + pixels * (5e-4 + 1.3e-6))
    seconds = variance / ((star * 0.02 * 1e-9 * 1.5 / 30) ** 2 - (speckle / 30) ** 2)
    assert found.integration_days.item() == pytest.approx(seconds / 86400, rel=1e-6)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("allocation", "max_yield"),
        ("allocation", "max_metric"),
        ("occurrence", "sag13"),
        ("limits", "curve.csv"),
        ("catalog", "stars.csv"),
    ],
)
def test_keys_that_the_rules_cannot_honour_are_refused_by_name(key, value, write, monkeypatch):
    monkeypatch.chdir(write("stars.csv", "name,distance_pc,V,B-V,spt\nA,4,3,0.6,G2V\n")[:-9])
    write("curve.csv", "r_lod,contrast\n3,2e-9\n9,1e-9\n")
    with pytest.raises(InputError, match=f"^{key}: .*method: corrected"):
        run_scenario(preset="paper", **{key: value})
    assert run_scenario(preset="paper", method="corrected", total_days=9, **{key: value}).candidates


@pytest.mark.parametrize("keys", [{"kappa": 0.5}, {"spectral_types": ["O"]}, {"diameter_m": 0.1}])
def test_a_hopeless_scenario_has_no_targets(keys):
    found = run_scenario(preset="paper", **keys)
    assert found.converged_detections == 0 and "No targets" in found.notes.item()
