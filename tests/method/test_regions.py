"""A region's count does not depend on where the edges of the grid fall."""

import numpy as np
import pytest

from depthsearch import list_targets, run_scenario

BOX = {"name": "box", "radius_earth": [0.85, 1.4], "sma_au": [0.95, 1.67]}
RATES = "radius_min_earth,radius_max_earth,sma_min_au,sma_max_au,rate\n0.85,1.4,0.95,1.67,0.24\n"
TWINS = "name,distance_pc,V,B-V,luminosity_lsun,ra,dec\nA,4,2.8,0.6,1,0,9\nB,9,4.6,0.6,1,50,9\n"
ALIGNED = {"radius_earth": [0.85, 1.4], "radius_bins": 8, "sma_au": [0.95, 1.67], "sma_bins": 8}
STUDIES = {
    "planned": {},
    "one visit": {"max_visits": 1, "spectrum_nm": None},
    "moving region": {"sma_scaling": "none"},
}


@pytest.mark.parametrize("study", STUDIES)
def test_a_box_of_rates_that_is_also_the_region_is_cut_once(study, write):
    keys = {"preset": "hwo", "catalog": write("stars.csv", TWINS), "total_days": 4}
    keys |= {"occurrence": write("rates.csv", RATES), "yield_region": "box", **STUDIES[study]}
    keys["regions"] = [BOX | {"scale_with_luminosity": True}]
    aligned, across = run_scenario(**keys, **ALIGNED), run_scenario(**keys)
    for name in {"yield_detections", "region_detections", "total_spectra"} & set(aligned):
        np.testing.assert_allclose(across[name], aligned[name], 0.01)
    listed = list_targets(**keys).target_region_detections.sum()
    assert listed == pytest.approx(across.region_detections.item(), rel=1e-6)


@pytest.mark.parametrize(
    ("occurrence", "radii"),
    [("mulders2015", [1, 4]), ("kepler_like", [4, 5.7]), ("sag13", [2, 3.4])],
)
def test_a_step_in_built_in_rates_at_a_regions_edge_is_reported(occurrence, radii):
    keys = {"preset": "wfirst", "allocation": "max_metric", "include": ["HIP 8102", "HIP 15510"]}
    keys |= {"occurrence": occurrence, "regions": [{"name": "part", "radius_earth": radii}]}
    aligned = run_scenario(**keys, radius_earth=radii, radius_bins=60)
    for bins, is_off in ((20, True), (1500, False)):
        across = run_scenario(**keys, radius_earth=[0.7, 20], radius_bins=bins)
        error = across.region_detections.item() / aligned.total_detections.item() - 1
        assert (abs(error) > 0.01) == ("holds an edge of part" in across.notes.item()) == is_off
