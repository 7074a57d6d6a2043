"""Every key but `light` can be swept. The jobs run in this process, since there are many."""

import pytest

from depthsearch import Scenario, load_scenarios, open_dataset, run_scenario
from depthsearch.engine.workflow.planning import check_run
from depthsearch.jobs.running import RunningJob
from depthsearch.report.tables.formats import as_latex, as_markdown
from depthsearch.scenarios.keys import SECTION_OF
from depthsearch.scenarios.sweep import Sweep
from depthsearch.summary.tables.layout import arrange
from depthsearch.summary.tables.results import as_csv, read_results
from tests.conftest import ROOT
from tests.helpers import graph_of
from tests.studies import STEP

BASE = Scenario().replace(
    sma_bins=12, radius_bins=5, genetic_population=100, genetic_generations=20, total_days=30
)
WITH_VISITS = BASE.replace(allocation="max_yield", include=["HIP 8102", "HIP 19849"])
EXAMPLE = ROOT / "config" / "young_stars"
THERMAL = load_scenarios(EXAMPLE.with_suffix(".yaml"))[0].replace(sma_bins=12, mass_bins=5)
PROPOSAL = load_scenarios(ROOT / "config" / "jwst_proposal.yaml")[0].replace(
    sma_bins=12, mass_bins=5
)
THERMAL_KEYS = ("subsample", "errors", "orbital_motion", "inclination", "bands", "extinction_ratio")
THERMAL_KEYS += ("age_myr", "detected", "evolution", "band", "mass_jupiter", "mass_bins")
OTHER = {
    "age_myr": 30,
    "uncertain": {"snr": {"sigma": 0.5}},
    "evolution": str(EXAMPLE / "toy_cold.csv"),
    "band": None,
    "contrast_curves": {"path": PROPOSAL["contrast_curves"], "sigma": 3},
    "mass_jupiter": [1, 13],
    "catalog": "stars.csv",
    "spectral_types": "all",
    "luminosity_classes": ["V"],
    "exclude_binaries": False,
    "include": ["HIP 8102"],
    "exclude": ["HIP 8102"],
    "coronagraph": {"path": "wfirst-hlc", "contrast": "curve.csv", "label": "mine"},
    "iwa_lod": 4,
    "owa_lod": 8,
    "contrast": "curve.csv",
    "contrast_case": "constant_contrast_wa",
    "allocation": "max_yield",
    "yield_region": "cold_jovian",
    "solver": "genetic",
    "method": "published",
    "detection": "exact",
    "limits": "curve.csv",
    "albedo": {"sma_au": [1, 5], "values": [0.1, 0.5]},
    "phase_function": "lambert",
    "eccentricity": "rayleigh",
    "beta_shape": [1, 2],
    "occurrence": "sag13",
    "regions": ["kopparapu"],
    "max_distance_pc": 8,
    "max_v_mag": 4,
    "companions": "stray_light",
    "fluxes": "photometry",
    "zodi": "by_latitude",
    "exozodi": "irradiated",
    "stellar_diameters": "resolved",
    "core_radius_lod": 0.8,
    "contrast_floor": 1e-9,
    "noise_floor_dmag": 24,
    "contrast_stability": 1e-10,
    "photon_counting": True,
    "known_planets": str(ROOT / "config" / "roman" / "known_planets.csv"),
    "start_date": "2028-03-01",
    "sun_angle_deg": [80, 100],
    "detection_bands": {"wavelength_nm": [450, 700], "optics_throughput": [0.3, 0.5]},
    "plan": "plan.csv",
    "replan": False,
    "subsample": {"distance_pc": [0, 25], "detected": 0},
    "errors": ["age"],
    "orbital_motion": True,
    "inclination": "catalog",
    "bands": {"H": "H"},
    "albedo_range": [0.1, 0.6],
    "exozodi_levels": {"values": [1, 90], "weights": [3, 1]},
    "known_exozodis": {"HIP 8102": 200},
    "spectrum_nm": 800,
    "stellar_dust": "known",
    "further_spectra": [STEP],
    "spectra_needed": 1,
    "optics_temperature_k": 900,
    "observing_windows": [["2027-02-01", "2027-09-01"]],
    "blocked_windows": [["2027-02-01", "2027-09-01"], ["2028-01-01", "2028-02-01"]],
    "schedule": True,
    "policy": "passive",
    "sma_scaling": "luminosity",
    "sma_au": [0.5, 20],
    "radius_earth": [0.5, 10],
}


@pytest.mark.slow
@pytest.mark.combination
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("key", [key for key in SECTION_OF if key != "light"])
def test_a_sweep_of_one_key_gives_what_python_gives(key, batched, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("stars.csv", "name,distance_pc,V,spectral_type\nA,4,3,G\nB,6,4,K\n")
    write("curve.csv", "r_lod,contrast\n3,2e-9\n9,1e-9\n")
    write("plan.csv", "star,day,integration_days\nHIP 8102,0,1\nHIP 8102,99,2\n")
    needs_visits = SECTION_OF[key] == "spectra" or "visits" in key or key == "detection_bands"
    base = WITH_VISITS if needs_visits else BASE
    base = THERMAL if key in THERMAL_KEYS else base
    base = PROPOSAL if key == "contrast_curves" else base
    base = base.replace(spectrum_nm=600) if key == "further_spectra" else base
    base = base.replace(schedule=True) if key.endswith("_windows") else base
    first = base[key]
    other = (
        OTHER[key] if key in OTHER else first + 1 if type(first) is int else (first or 0.2) * 1.05
    )
    sweep = Sweep.checked(base, {key: [first, other]}, (key,) * batched)
    graph = graph_of(sweep)
    check_run(graph)
    for made in (*sweep.stages, "schedule", "missions", "summary.nc"):
        for path, job in graph.jobs.items():
            if path.partition("/")[0] == made:
                job.step.run(RunningJob(job.settings, tmp_path))
    summary = tmp_path / "summary.nc"

    expected = [run_scenario(base, **{key: value}) for value in (first, other)]
    for name in ("total_detections", "count_mean", "count_sigma"):
        assert open_dataset(summary)[name].values.tolist() == [e[name].item() for e in expected]
    results = read_results(summary)
    blocks, notes = arrange(results)
    assert as_csv(results).startswith(f"{key},total_detections")
    assert "Total targets" in as_markdown(blocks, notes) and "Total targets" in as_latex(blocks)
