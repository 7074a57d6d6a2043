"""A key that a stage is said not to depend on must not change its result."""

import numpy as np
import pytest

from depthsearch import (
    InputError,
    Scenario,
    compute_depth,
    convolve_occurrence,
    run_scenario,
    select_targets,
)
from depthsearch.io.datasets.variables import flatten
from depthsearch.scenarios.keys import SECTION_OF
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import CHAIN, results
from tests.studies import STEP

OTHER = {
    "further_spectra": [STEP],
    "spectra_needed": 1,
    "angles": "fixed",
    "min_detections": 3,
    "stellar_dust": "known",
    "optics_temperature_k": 300,
    "contrast_case": "constant_wa",
    "reference_jitter_mas": 0.8,
    "allocation": "max_metric",
    "yield_region": "cold_jovian",
    "solver": "genetic",
    "detection": "exact",
    "phase_function": "lambert",
    "eccentricity": "beta",
    "beta_shape": [2, 2],
    "occurrence": "sag13",
    "regions": ["cold_jovian"],
    "coronagraph": "constant",
    "obscuration": 0.2,
    "noise_floor_dmag": 24,
    "photon_counting": True,
    "known_planets": "absent.csv",
    "start_date": "2028-03-01",
    "sun_angle_deg": [80, 100],
    "stellar_diameters": "resolved",
    "detection_bands": {"wavelength_nm": [450, 700], "optics_throughput": [0.3, 0.5]},
    "companions": "stray_light",
    "fluxes": "photometry",
    "zodi": "by_latitude",
    "exozodi": "irradiated",
    "plan": "absent.csv",
    "min_visits": 2,
    "max_visits": 3,
    "background_factor": 2,
    "overhead_factor": 2,
    "seed": 3,
    "uncertain": {"snr": {"sigma": 1}},
    "policy": "passive",
    "schedule": True,
    "simulated_missions": 5,
    "max_follow_ups": 2,
    "observing_windows": ["2028-04-01", "2028-04-02"],
    "blocked_windows": ["2028-04-01", "2030-04-02"],
    "errors": ["distance"],
    "orbital_motion": True,
    "inclination": "catalog",
    "bands": {"H": "K"},
    "replan": "false",
    "albedo_range": [0.1, 0.6],
    "exozodi_levels": "hosts",
    "known_exozodis": {"HIP 8102": 200},
    "excess_noise_factor": 2,
    "detected": 2,
    "evolution": "absent.csv",
    "contrast_curves": "absent.csv",
    "band": "K",
    "mass_jupiter": [1, 9],
    "mass_bins": 7,
    "radius_earth": [2, 9],
    "radius_bins": 7,
}


@pytest.mark.parametrize(
    "kind", ["fixed", "max_metric", "max_yield", "finished", "published", "visits", "thermal"]
)
def test_other_keys_change_nothing(kind, write):
    base = Scenario().replace(include=["HIP 8102", "HIP 19849", "HIP 15510"], total_days=9)
    limits = write("limits.csv", "separation_lod,contrast\n3,1e-9\n9,1e-9\n")
    special = {"finished": {"limits": limits}, "published": {"method": "published"}}
    special["visits"] = {"allocation": "max_yield", "max_visits": 2, "spectrum_nm": 700}
    masses = write("masses.csv", "separation_arcsec,mass_limit_mjup\n0.2,9\n2,1\n")
    special["thermal"] = {"light": "thermal", "limits": masses}
    base = base.replace(**special.get(kind, {"allocation": kind}))

    def result(stage, scenario):
        return flatten(results(scenario, CHAIN[: CHAIN.index(stage) + 1])[-1])

    for stage in ("selection", "depth", "detections"):
        others = SECTION_OF.keys() - Sweep(base).keys_of(stage)
        changes = {
            key: OTHER.get(key) or type(base[key] or 0.1)((base[key] or 1) * 0.7 + 0.1)
            for key in others
        }
        if kind == "published":
            refused = {"occurrence", "detected", "contrast_curves"}
            refused |= {"contrast_stability", "reference_v_mag", "photon_counting"}
            changes = {key: changes[key] for key in changes.keys() - refused}
        assert changes
        np.testing.assert_equal(result(stage, base.replace(**changes)), result(stage, base))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"kappa": 0.9}, "speckle floor"),
        ({"max_days_per_target": 1e-4}, "over max_days_per_target"),
        ({"total_days": 1e-4}, "over total_days"),
        ({"albedo": 1e-6}, "c_k is zero"),
        ({"spectral_types": ["O"]}, "no star passes"),
        ({"spectral_types": ["O"], "allocation": "max_yield"}, "no star passes"),
        ({"overhead_days": 400, "allocation": "max_metric"}, "overhead_days"),
        ({"albedo": 1e-9, "allocation": "max_yield"}, "no star shows a planet"),
    ],
)
def test_a_hopeless_scenario_gives_zeros_and_says_why(keys, reason):
    found = run_scenario(regions=["exo_earth"], **keys)
    assert (
        found.total_targets == found.total_detections == found.days_used == found.depth.max() == 0
    )
    assert "No targets" in found.notes.item() and reason in found.notes.item()


def test_a_type_without_rates_is_reported_and_not_zero():
    found = run_scenario(spectral_types=["A", "G"], post_processing=10)
    assert found.uncounted_targets == found.targets.sel(spectral_type="A") > 0
    assert found.detections.sel(spectral_type="A").isnull().all()
    assert "no rates for type A" in found.notes.item()


def test_datasets_from_the_wrong_stage_or_grid_are_refused():
    targets = select_targets()
    with pytest.raises(InputError, match="no 'depth'"):
        convolve_occurrence(targets)
    with pytest.raises(InputError, match="grid"):
        convolve_occurrence(compute_depth(targets), sma_au=[0.2, 200])
