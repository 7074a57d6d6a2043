"""Each star's own dust, against runs in which that level is the only one."""

import re

import numpy as np
import pytest

from depthsearch import InputError, Scenario, known_planets, run_scenario, select_targets
from tests.known_planet_files import TRIAL, archive
from tests.studies import KINDS, study_files

STARS = "name,distance_pc,V,B-V,spectral_type,nexozodis\nA,4,3,0.7,G2V,{}\nB,6,4,0.9,K1V,{}\n"


@pytest.fixture(autouse=True)
def _in_a_folder_of_studies(tmp_path, monkeypatch):
    study_files(tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("kind", ["fixed", "max_metric", "max_yield", "mission"])
def test_levels_from_the_key_and_the_catalogue_replace_exozodis(kind, write):
    scenario = Scenario(**KINDS[kind] | {"catalog": write("dusty.csv", STARS.format(5, 30))})
    scenario = scenario.replace(total_days=400, max_days_per_target=300)
    own = run_scenario(scenario, stellar_dust="known", known_exozodis={"a": 30})
    uniform = run_scenario(scenario, exozodis=30)
    np.testing.assert_array_equal(own.depth, uniform.depth)
    assert own.count_covers == "Poisson only" and "known dust" not in own.notes.item()
    assert re.search(r"Warning: .*known dust.*A \(5\).*`stellar_dust: known`", uniform.notes.item())


def test_a_dusty_star_stops_being_the_best_target():
    keys = {"preset": "hwo", "max_distance_pc": 6, "total_days": 20}
    keys["known_exozodis"] = {"eps Eri": 297}
    blind, wise = (run_scenario(**keys, stellar_dust=way) for way in ("uniform", "known"))
    assert "HIP 16537 (297)" in blind.notes.item() and "known dust" not in wise.notes.item()
    assert wise.star_spectra.sel(star="HIP 16537") < 0.5 * blind.star_spectra.sel(star="HIP 16537")
    assert wise.days_used == pytest.approx(20, rel=0.01)


def test_other_stars_still_draw_their_levels(write):
    scenario = Scenario(**KINDS["fixed"] | {"catalog": write("dusty.csv", STARS.format(90, ""))})
    scenario = scenario.replace(stellar_dust="known", exozodis=7, allocation="max_metric")
    found = run_scenario(scenario, exozodi_levels={"values": [7]})
    assert found.count_mean == pytest.approx(found.total_detections.item(), rel=1e-6)
    assert found.total_targets == 2


def test_a_known_planets_host_has_its_level_under_any_name(write):
    scenario = TRIAL.replace(known_planets=write("known.csv", archive({"hostname": "eps Eri"})))
    own = known_planets(scenario, stellar_dust="known", known_exozodis={"HIP 16537": 297})
    np.testing.assert_array_equal(own.chance, known_planets(scenario, exozodis=297).chance)
    assert own.days_90 > 2 * known_planets(scenario).days_90


def test_what_cannot_use_it_says_so():
    with pytest.raises(InputError, match="stellar_dust: `method: published`"):
        select_targets(preset="paper", stellar_dust="known")
    with pytest.raises(InputError, match="known_exozodis: the catalogue has no star 'Nowhere'"):
        select_targets(preset="wfirst", stellar_dust="known", known_exozodis={"Nowhere": 3})
    notes = select_targets(preset="wfirst", stellar_dust="known").notes.item()
    assert "stellar_dust has no effect on stars with no level" in notes
