"""Users' functions: built-in models written again, sampled planets, storage and bad input."""

import json
import shutil
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import depthsearch as ds
from depthsearch.cli import main
from depthsearch.method.instruments.built_in_coronagraphs import (
    hlc_2016_curves,
    hwo_vortex_curves,
)
from tests import brute_force
from tests.studies import KINDS, study_files

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
NEAR = {"max_distance_pc": 8}


@pytest.fixture(autouse=True)
def _in_a_folder_with_its_own_cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("DEPTHSEARCH_TABLES", raising=False)


def lambert(beta):
    return brute_force.phase(beta, "lambert")


def quasi_lambert(beta):
    return np.cos(beta / 2) ** 4


def sag13(sma_au, radius_earth, spectral_type):
    years = sma_au**1.5
    small = 0.38 * radius_earth**-0.19 * years**0.26
    large = 0.73 * radius_earth**-1.18 * years**0.59
    return 1.5 * np.where(radius_earth < 3.4, small, large) * np.exp(-((sma_au / 30) ** 3))


def vortex(separation_lod, star):
    return np.interp(separation_lod, *hwo_vortex_curves()["contrast"])


def hlc(separation_lod, star):
    return np.interp(separation_lod, *hlc_2016_curves(0.4)["contrast"]) + 0 * star.v_mag


def count(**keys):
    found = ds.run_scenario(**keys)
    return found.get("total_spectra", found.total_detections).item()


@pytest.mark.parametrize(
    ("study", "key", "function", "built_in"),
    [
        ({"preset": "wfirst"}, "phase_function", quasi_lambert, "quasi_lambert"),
        ({"preset": "wfirst", "detection": "exact"}, "phase_function", lambert, "lambert"),
        ({"preset": "wfirst"}, "occurrence", sag13, "sag13"),
        (
            {"preset": "wfirst", "allocation": "max_metric", "jitter_mas": 0.4},
            "contrast",
            hlc,
            None,
        ),
        ({"preset": "hwo"} | NEAR, "phase_function", lambert, "lambert"),
        ({"preset": "hwo"} | NEAR, "occurrence", sag13, "sag13"),
        ({"preset": "hwo"} | NEAR, "contrast", vortex, None),
        ({"preset": "hwo"} | NEAR, "extra_noise", lambda s, nm, star: 0.01, 0.01),
    ],
)
def test_a_built_in_model_as_a_function_gives_its_count(study, key, function, built_in):
    assert count(**study, **{key: function}) == pytest.approx(
        count(**study, **{key: built_in}), rel=2e-3
    )


def rainbow(beta):
    """A rainbow at 40°, and a forward peak that outshines the full phase."""
    peaks = 1.5 * np.exp(-0.5 * ((beta - 0.7) / 0.08) ** 2) + 4 * np.exp(-(np.pi - beta) / 0.4)
    return 0.3 * lambert(beta) + peaks


def sampled_depth(found, phase_function, albedo):
    """The mean depth over the grid's bins, from planets sampled around the selected stars."""
    random = np.random.default_rng(0)
    size = 1_500_000

    def within_a_bin(bounds):
        return random.uniform(*bounds.values[random.integers(len(bounds), size=size)].T)

    sma, radius = within_a_bin(found.sma_bounds), within_a_bin(found.radius_bounds)
    beta = np.arccos(random.uniform(-1, 1, size))
    flux_ratio = albedo * phase_function(beta) * (radius * brute_force.EARTH_AU / sma) ** 2
    targets = found.sel(star=found.selected)
    return sum(
        np.mean(
            flux_ratio > np.interp(sma * np.sin(beta) / pc, found.separation, limit, np.inf, np.inf)
        )
        for pc, limit in zip(targets.distance.values, targets.limit.values, strict=True)
    )


@pytest.mark.parametrize("phase_function", [rainbow, lambda beta: 1.0, lambda beta: beta / 3])
@pytest.mark.parametrize("route", ["closed form", "a plan's sampled orbits"])
def test_any_phase_function_agrees_with_sampled_planets(phase_function, route):
    keys = {"preset": "wfirst", "detection": "exact", "sma_au": [0.5, 8], "radius_earth": [1, 8]}
    keys |= {"include": ["tau Cet", "47 UMa", "del Pav"], "allocation": "max_metric", "albedo": 0.3}
    if route != "closed form":
        keys["plan"] = pd.DataFrame({"star": keys["include"], "day": 0, "integration_days": 9})
    found = ds.run_scenario(**keys, phase_function=phase_function)
    depth = found.depth.sum("spectral_type").mean().item()
    assert depth == pytest.approx(sampled_depth(found, phase_function, 0.3), rel=0.01)


def test_a_flat_phase_function_under_a_flat_limit_loses_no_planets():
    limits = pd.DataFrame({"sep_arcsec": [0.1, 0.9], "contrast": 1e-9})
    keys = {"limits": limits, "include": ["tau Cet"], "sma_au": [0.5, 8], "albedo": 0.3}
    found = ds.run_scenario(**keys, phase_function=lambda beta: 1.0)
    depth = found.depth.sum("spectral_type").mean().item()
    assert depth == pytest.approx(sampled_depth(found, lambda beta: 1.0, 0.3), rel=0.01)


def test_spectra_wait_for_a_bright_crescent():
    """Mirroring the phase function mirrors each orbit, and so changes no count."""
    keys = {"preset": "hwo", "min_visits": 1, "max_visits": 1} | NEAR
    mirrored = count(**keys, phase_function=lambda beta: lambert(np.pi - beta))
    assert mirrored == pytest.approx(count(**keys), rel=0.01)


def by_distance(separation_lod, star):
    return 1e-10 * (1 + star.distance_pc / 5) * (1 + 4 / separation_lod)


@pytest.mark.parametrize(
    "function",
    [by_distance, lambda s, star: np.where(star.v_mag > 3.6, 9e-10, 1e-10) * (1 + 4 / s)],
)
@pytest.mark.parametrize("star", ["tau Cet", "47 UMa"])  # the second is cut by distance
def test_each_star_is_timed_with_its_own_contrast(function, star):
    values = {"tau Cet": (3.65, 3.49), "47 UMa": (14.06, 5.03)}[star]
    own = pd.Series(values, ["distance_pc", "v_mag"])
    planet = {"flux_ratio": 1e-8, "separation_arcsec": 0.2}
    times = ds.exposure_time(None, star, planet, preset="hwo", contrast=function, **NEAR)
    for step, row in times.iterrows():
        contrast = float(function(row.separation_lod, own))
        plain = ds.exposure_time(None, star, planet, preset="hwo", contrast=contrast).loc[step]
        assert row.speckle_per_s == pytest.approx(plain.speckle_per_s, rel=4e-3)
        assert row.integration_days == pytest.approx(plain.integration_days, rel=4e-3)


def test_noise_follows_the_separation_the_wavelength_and_the_star():
    def glint(separation_lod, wavelength_nm, star):
        return 0.1 / separation_lod**2 * (wavelength_nm / 550) ** 3 * 10 ** (-0.1 * star["v_mag"])

    times = ds.exposure_time(preset="hwo", star="tau Cet", extra_noise=glint)
    expected = glint(times.separation_lod, times.wavelength_nm, {"v_mag": 3.49})
    np.testing.assert_allclose(times.extra_noise_per_s, expected, rtol=3e-3)


def test_an_occurrence_law_by_type_and_in_mass(tmp_path):
    def only_k_stars(sma_au, radius_earth, spectral_type):
        return np.where(spectral_type == "K", 0.1, 0)

    found = ds.run_scenario(preset="wfirst", occurrence=only_k_stars)
    bin_area = np.log(1000) / 100 * np.log(22.6) / 30
    expected = 0.1 * bin_area * found.depth.sel(spectral_type="K").sum().item()
    assert found.total_detections.item() == pytest.approx(expected, rel=1e-5)

    study_files(tmp_path)
    keys = KINDS["masses"] | {"mass_jupiter": [1, 13], "sma_au": [2, 50]}
    flat = keys | {"occurrence": lambda sma_au, mass, _: 1 / np.log(13) / np.log(25)}
    assert count(**flat) == pytest.approx(count(**keys), rel=1e-5)


ALL_FOUR = {
    "phase_function": rainbow,
    "contrast": by_distance,
    "extra_noise": lambda s, nm, star: 0.02 * nm / 550 / s * star.distance_pc,
    "occurrence": sag13,
}


@pytest.mark.parametrize("kind", ["max_yield", "steps", "plan", "flown", "scheduled", "spreads"])
@pytest.mark.parametrize("key", ALL_FOUR)
def test_each_function_acts_in_each_kind_of_study(kind, key, tmp_path):
    study_files(tmp_path)
    plain, own = (ds.run_scenario(**KINDS[kind] | keys) for keys in ({}, {key: ALL_FOUR[key]}))
    totals = ["total_detections", "total_spectra", "scheduled_count", "flown_mean"]
    for name in filter(plain.__contains__, totals):
        assert np.isfinite(own[name]) and own[name] != plain[name], name


@pytest.mark.parametrize("key", ["phase_function", "contrast", "extra_noise"])
def test_known_planets_feel_each_function(key, tmp_path):
    study_files(tmp_path)
    keys = KINDS["scheduled"] | {"known_planets": "known.csv", "diameter_m": 4}
    (tmp_path / "known.csv").write_text((tmp_path / "known.csv").read_text().replace("A", "Z"))
    plain, own = (ds.known_planets(**keys | more) for more in ({}, {key: ALL_FOUR[key]}))
    assert own.best_chance != plain.best_chance or own.days_50 != plain.days_50
    assert "stars_without_curves" not in own.note_codes.item()


def test_functions_are_swept_with_labels_and_called_once():
    calls = []

    def counted(beta, power=4):
        calls.append(power)
        return np.cos(beta / 2) ** power

    phases = {"Own": counted, "Steep": partial(counted, power=8), "Lambert": "lambert"}
    sweep = {"phase_function": phases, "occurrence": [sag13, "sag13"], "snr": [5, 7]}
    summary = ds.run_sweep(preset="wfirst", sweep=sweep, progress=False, processes=2)
    assert calls == [4, 8] and summary.phase_function.values.tolist() == list(phases)
    totals = summary.total_detections
    assert totals.sel(phase_function="Own", snr=5)[0] == pytest.approx(17.0, abs=0.05)
    assert (totals.sel(phase_function="Steep") < totals.sel(phase_function="Own")).all()


def test_one_table_covers_a_sweeps_angles_and_its_sensitivity():
    keys = {"preset": "hwo", "contrast": by_distance, "max_visits": 1, "min_visits": 1} | NEAR
    summary = ds.run_sweep(**keys, sweep={"iwa_lod": [2, 4]}, progress=False)
    assert summary.total_spectra[1] == pytest.approx(count(**keys, iwa_lod=4), rel=2e-3)
    table = ds.sensitivity(**keys, iwa_lod=4, keys=["iwa_lod"], progress=False)
    assert table.exponent[0] < 0 and "one" not in table.attrs["notes"]
    scenario = ds.Scenario(**keys, iwa_lod=4)
    assert ds.compare(scenario, scenario.replace(iwa_lod=2)).key.tolist() == ["iwa_lod"]


@pytest.mark.parametrize(
    "run", [ds.run_scenario, partial(ds.run_sweep, sweep={"snr": [5]}, progress=False)]
)
def test_a_stored_result_runs_again_without_its_functions_or_the_cache(run, tmp_path, monkeypatch):
    study_files(tmp_path)
    keys = KINDS["mission"] | ALL_FOUR | {"catalog": pd.read_csv("stars.csv")}
    first = run(**keys)
    first.to_netcdf("stored.nc")
    assert str(tmp_path) not in json.dumps(first.attrs, default=str)
    expected = ds.run_scenario(**keys | {"total_days": 3})
    shutil.rmtree(tmp_path / "cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another cache"))
    again = ds.run_scenario("stored.nc", total_days=3)
    xr.testing.assert_equal(again.detections, expected.detections)


@pytest.fixture
def physics(tmp_path):
    """Write my_physics.py, which leaves a file behind when it is run."""

    def write(body):
        path = tmp_path / "my_physics.py"
        path.write_text(
            f"import numpy as np\nopen({str(tmp_path / 'ran')!r}, 'w').close()\n{body}\n"
        )
        return path

    return write


def test_a_dataset_or_a_table_of_designs_never_runs_code(physics, tmp_path):
    physics("def f(beta): return 1.0")
    stored = ds.run_scenario(preset="wfirst")
    configuration = json.loads(stored.attrs["configuration"])
    configuration["planets"]["phase_function"] = "my_physics.py:f"
    edited = stored.assign_attrs(configuration=json.dumps(configuration))
    relabelled = stored.assign_coords(phase_function="my_physics.py:f")
    for dataset in (edited, relabelled):
        for rerun in (ds.run_scenario, ds.run_sweep, ds.compute_depth):
            with pytest.raises(ds.InputError, match="never run code"):
                rerun(dataset)
    (tmp_path / "designs.csv").write_text("label,phase_function\nA,my_physics.py:f\n")
    with pytest.raises(ds.InputError, match=r"line 2: a table of designs cannot name a function"):
        ds.run_sweep(preset="wfirst", sweep={"design": "designs.csv"})
    assert not (tmp_path / "ran").exists()


def test_check_names_the_file_and_an_edit_is_seen_at_once(physics, tmp_path, capsys):
    (tmp_path / "study.yaml").write_text(
        "{preset: wfirst, planets: {phase_function: 'my_physics.py:f'}}"
    )
    (tmp_path / "own_helper.py").write_text("POWER = 4")
    counts = []
    for factor in (1, 2):
        physics(
            f"from own_helper import POWER\ndef f(b): return np.cos(b / 2) ** ({factor} * POWER)"
        )
        counts.append(count(scenario="study.yaml"))
    assert counts[1] < counts[0] == pytest.approx(count(preset="wfirst"), rel=2e-3)
    main(["check", "study.yaml"])
    assert "Ran my_physics.py, and tabulated f for phase_function." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("key", "name", "body", "words"),
    [
        ("phase_function", "absent.py:f", "", r"absent\.py: no such file"),
        ("phase_function", "my_physics.py", "", "give the function's name"),
        (
            "phase_function",
            ":hasy",
            "def hazy(b): return 1",
            "no function 'hasy'. Did you mean 'hazy'",
        ),
        ("phase_function", ":f", "def f(b:", r"my_physics\.py, line 3: SyntaxError"),
        ("phase_function", ":f", "import absent_module", r"line 3: ModuleNotFoundError"),
        ("phase_function", ":f", "raise SystemExit(3)", r"line 3: SystemExit"),
        ("phase_function", ":f", "def f(b):\n  return 1 / 0", r"line 4: ZeroDivisionError"),
        (
            "phase_function",
            ":f",
            "def f(b):\n  return 1 if b < 1 else 0",
            r"line 4: .*NumPy arrays",
        ),
        (
            "phase_function",
            ":f",
            "def f(b): return np.cos(b)",
            r"line 3\) returned -\S+ at beta = 1.57",
        ),
        ("phase_function", ":f", "def f(b): return b[:5]", r"shape \(5,\)"),
        ("phase_function", ":f", "def f(b): pass", "returned None"),
        ("contrast", ":f", "def f(s): return 1e-9", r"called as f\(separation_lod, star\)"),
        ("contrast", ":f", "def f(s, star): return star.vmag", "line 3: .*`star` has no 'vmag'"),
        (
            "contrast",
            ":f",
            "def f(s, star): return 22.5",
            "22.5 at separation_lod = .* from 0 to 1",
        ),
        (
            "contrast",
            ":f",
            "def f(s, star): return 1e-9 * np.sqrt(9 - star.distance_pc)",
            r"NaN at separation_lod = \S+, star.name = 'HIP \d+', star.distance_pc = ",
        ),
        (
            "extra_noise",
            ":f",
            "def f(s, nm, star): return 500 - nm",
            "-65 at .*wavelength_nm = 565",
        ),
        (
            "occurrence",
            ":f",
            "def f(a, r, t): return np.log(a)",
            r"at sma_au = 0.1\S*, radius_earth = 1",
        ),
    ],
)
def test_a_bad_function_gets_a_clear_error(physics, tmp_path, key, name, body, words):
    physics(body)
    section = "planets" if key in ("phase_function", "occurrence") else "instrument"
    reference = f"my_physics.py{name}" if name.startswith(":") else name
    study = {"preset": "wfirst", section: {key: reference}}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    with pytest.raises(SystemExit, match=f"^error: {key}: .*{words}"):
        main(["check", "study.yaml"])


def test_a_function_for_another_key_or_without_effect_is_not_run(physics, tmp_path):
    with pytest.raises(ds.InputError, match="albedo: this cannot be a function"):
        ds.Scenario(albedo=lambda radius: 0.3)
    study_files(tmp_path)
    physics("")
    with pytest.warns(ds.InputWarning, match="contrast has no effect"):
        ds.run_scenario(**KINDS["finished"], contrast="my_physics.py:f")
    assert not (tmp_path / "ran").exists()


def test_catalogues_that_disagree_about_a_star_are_refused(tmp_path):
    study_files(tmp_path)
    sweep = {"catalog": ["stars.csv", "other_stars.csv"]}
    with pytest.raises(ds.InputError, match="gives 'A' two different curves"):
        ds.run_sweep(preset="wfirst", contrast=by_distance, sweep=sweep)
