import re

import pytest

from depthsearch import InputError, Scenario, load_scenarios, run_scenario
from depthsearch.config.presets import PRESETS
from depthsearch.config.reference import starting_file


def test_a_files_keys_change_its_preset_even_back_to_a_default(write):
    text = "preset: paper\nplanets: {albedo: 0.13}\ninstrument: {iwa_lod: null}\n"
    (found,) = load_scenarios(write("a.yaml", text))
    assert found == Scenario().replace(albedo=0.13, iwa_lod=None, preset="paper")
    assert [found[key] for key in ("albedo", "iwa_lod", "diameter_m")] == [0.13, None, 2.37]


def test_paper_is_wfirst_with_the_published_method_and_solver():
    wfirst = Scenario().replace(preset="wfirst")
    assert wfirst["method"] == Scenario()["method"] == "corrected"
    assert wfirst.replace(method="published", solver="cbc") == Scenario().replace(preset="paper")
    assert "converged_detections" not in run_scenario(wfirst)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_starting_file_shows_its_presets_values(preset, write):
    text = starting_file(preset)
    for form in (text, re.sub(r"(?m)^( *)# (\w+: )", r"\1\2", text).replace("preset:", "#")):
        assert load_scenarios(write("a.yaml", form))[0] == Scenario().replace(preset=preset)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("preset: wfrist", "Did you mean 'wfirst'"),
        ("survey: {preset: paper}", "top level"),
        ("sweep: {preset: [paper, wfirst]}", "cannot be swept"),
    ],
)
def test_a_misplaced_or_unknown_preset_is_explained(write, text, message):
    with pytest.raises(InputError, match=message):
        load_scenarios(write("a.yaml", text))
