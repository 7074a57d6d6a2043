"""Python behaves as people expect: its arguments, its warnings and its help."""

import doctest
import inspect
import pickle
import shutil

import pytest

import depthsearch as ds
from tests.conftest import ROOT

STUDY = """
preset: wfirst
grid: {sma_bins: 12, radius_bins: 5}
sweep:
  snr: [5, 7]
  design: {Small: {}, Large: {diameter_m: 4}}
"""
SMALL = {"preset": "wfirst", "sma_bins": 12, "radius_bins": 5}


def public():
    every = {name: getattr(ds, name) for name in ds.__all__}
    for module in (every.pop("plot"), every.pop("densities")):
        every |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    every["Scenario.replace"] = ds.Scenario.replace
    return {name: each for name, each in every.items() if not name.endswith("Boundaries")}


@pytest.mark.parametrize("name", [n for n, each in public().items() if inspect.isfunction(each)])
def test_help_says_what_a_function_takes_and_returns(name):
    function = public()[name]
    taken, _, rest = function.__doc__.partition("Parameters")[2].partition("Returns")
    assert all(each in taken for each in inspect.signature(function).parameters if each != "self")
    assert ">>>" in rest


@pytest.mark.parametrize("name", public())
def test_the_example_in_the_help_runs(name, tmp_path, monkeypatch):
    from matplotlib import pyplot

    monkeypatch.chdir(shutil.copytree(ROOT / "config", tmp_path / "config"))
    pyplot.switch_backend("agg")
    example = doctest.DocTestParser().get_doctest(public()[name].__doc__, {"ds": ds}, name, "", 0)
    failed, tried = doctest.DocTestRunner().run(example)
    pyplot.close("all")
    assert tried and not failed


def test_a_scenario_takes_keys_a_preset_and_sections():
    expected = ds.Scenario().replace(preset="hwo", snr=9, albedo=0.3)
    scenario = ds.Scenario(preset="hwo", snr=9, planets={"albedo": 0.3})
    assert scenario == expected == pickle.loads(pickle.dumps(scenario))
    assert hash(scenario) == hash(expected) and ds.Scenario()["snr"] == 5


def test_a_path_serves_wherever_a_scenario_does(write):
    path = write("study.yaml", STUDY)
    scenario = ds.Scenario(**SMALL, snr=7, diameter_m=4)
    chosen = {"snr": 7, "design": "Large"}
    for function in (ds.run_scenario, ds.select_targets, ds.list_targets):
        expected = function(scenario=scenario)
        assert function(path, **chosen).equals(expected)
        assert function(scenario=path, **chosen).equals(expected)
    mapped = ds.compute_depth(ds.select_targets(scenario), scenario=path, **chosen)
    found = ds.convolve_occurrence(mapped, path, **chosen).total_detections
    assert found == ds.run_sweep(scenario=path, progress=False).sel(chosen).total_detections
    swept = ds.run_sweep(scenario, sweep={"snr": [5, 7]}, progress=False)
    assert found == swept.sel(snr=7).total_detections
    assert len(ds.sensitivity(scenario=path, keys="albedo", progress=False)) == 4


def test_known_planets_take_a_sweep():
    scenario = ds.Scenario(
        preset="roman", known_planets=ROOT / "config/roman/known_planets.csv", date_step_days=200
    )
    swept = ds.known_planets(scenario, sweep={"albedo": [0.2, 0.5]}, progress=False, processes=2)
    for albedo in (0.2, 0.5):
        alone = ds.known_planets(scenario, albedo=albedo)
        for name in ("chance", "best_date", "sun_angle_deg"):
            assert swept[name].sel(albedo=albedo, drop=True).equals(alone[name])


@pytest.mark.parametrize(
    "call",
    [
        lambda **keys: ds.run_scenario(**keys).notes.item(),
        lambda **keys: ds.list_targets(**keys).notes.item(),
        lambda **keys: ds.run_sweep(**keys, sweep={"snr": [5, 7]}, progress=False).notes[0].item(),
        lambda **keys: ds.sensitivity(**keys, keys="snr", progress=False).attrs["notes"][0],
    ],
)
def test_a_warning_is_issued_once_at_the_users_line_and_stays_in_the_notes(call):
    with pytest.warns(ds.InputWarning) as said:
        notes = call(**SMALL, spectrum_snr=9, allocation="max_metric")
    (warning,) = said
    assert "spectrum_snr has no effect" in str(warning.message) in notes
    assert warning.filename == __file__


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda path: ds.Scenario(snr="high"), "snr"),
        (lambda path: ds.Scenario(survey={"snr": -1}), "survey.snr"),
        (lambda path: ds.Scenario(survey=3), "survey: expected a mapping"),
        (lambda path: ds.Scenario(sn=3), "Did you mean 'snr'"),
        (lambda path: ds.Scenario(preset=["hwo"]), "no preset"),
        (lambda path: ds.Scenario("hwo"), "preset='hwo'"),
        (lambda path: ds.Scenario()["sn"], "Did you mean 'snr'"),
        (lambda path: ds.run_scenario({"snr": 7}), "expected a Scenario or the path"),
        (lambda path: ds.run_scenario("absent.yaml"), "absent.yaml"),
        (lambda path: ds.run_scenario(path), "it sweeps snr.*snr=5.0"),
        (lambda path: ds.run_scenario(path, snr=5), "design='Small'"),
        (lambda path: ds.run_scenario(path, snr=5, design="Huge"), "no 'Huge', but Small, Large"),
        (lambda path: ds.run_sweep(sweep=[5, 7]), "sweep: expected a mapping"),
        (lambda path: ds.known_planets(path, processes=0), "processes"),
        (lambda path: ds.requirements(path), "expected an xarray Dataset"),
        (lambda path: ds.plot.depth(None), "expected an xarray Dataset"),
        (lambda path: ds.open_dataset(3), "path"),
        (lambda path: ds.load_scenarios(None), "path"),
        (lambda path: ds.c_g("near", 10), "must be numbers"),
    ],
)
def test_bad_arguments_get_our_own_error(write, call, message):
    with pytest.raises(ds.InputError, match=message):
        call(write("study.yaml", STUDY))
