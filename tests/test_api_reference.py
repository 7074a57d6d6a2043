"""The API reference names every public function, and every variable that one really returns."""

import pytest

import depthsearch as ds
from tests.conftest import ROOT
from tools.api_reference import GROUPS, RETURNED

KNOWN = {"known_planets": ROOT / "config/roman/known_planets.csv", "known_planet_days": 20}
DATED = {"preset": "roman", "simulated_missions": 5, "date_step_days": 90, **KNOWN}
MISSION = {"preset": "hwo", "max_distance_pc": 6, "sma_bins": 12, "radius_bins": 8}


def test_every_public_name_has_an_entry():
    names = {*ds.__all__} - {"plot", "densities"}
    names |= {f"plot.{name}" for name in ds.plot.__all__}
    names |= {f"densities.{name}" for name in ds.densities.__all__}
    assert sorted(name for group in GROUPS.values() for name in group) == sorted(names)


def scenarios():
    young = ("jwst_proposal", "young_stars")
    yield from (ds.load_scenarios(ROOT / "config" / f"{name}.yaml")[0] for name in young)
    yield from (ds.Scenario(**MISSION), ds.Scenario(**DATED))


def results_of(name):
    function = getattr(ds, name)
    if name in ("schedule", "simulate_missions", "known_planets", "programme"):
        return [function(**DATED)]
    if name == "compute_depth":
        return map(function, results_of("select_targets"))
    if name == "convolve_occurrence":
        return map(function, results_of("compute_depth"))
    return map(function, scenarios())


@pytest.mark.slow
@pytest.mark.parametrize("name", RETURNED)
def test_a_functions_table_lists_all_that_it_returns(name):
    returned = {variable for result in results_of(name) for variable in result.variables}
    assert len(returned) > 8 and returned - RETURNED[name].keys() == set()
