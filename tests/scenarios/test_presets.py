import re

import pytest

from depthsearch import InputError, Scenario, load_scenarios, run_scenario
from depthsearch.io.configuration import load_sweep
from depthsearch.scenarios.presets import PRESETS
from depthsearch.scenarios.reference import starting_file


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
    text, expected = starting_file(preset), Scenario().replace(preset=preset)
    assert load_scenarios(write("a.yaml", text))[0] == expected
    main, others = text.split("## The other keys")
    main = re.sub(r"(?m)^( *)# (\w+: )", r"\1\2", main).replace("preset:", "#")
    others = "\n".join(re.findall(r"(?m)^## ((?:  )?\w+:.*)", others))
    both = load_sweep([write("main.yaml", main), write("others.yaml", others)])
    used = both.keys_of("distribution")
    assert len(used) > 40 and all(both.base[key] == expected[key] for key in used)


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


def test_a_starting_file_has_the_main_keys_first_and_none_that_cannot_be_read():
    main, others = starting_file("hwo").split("## The other keys")
    assert "diameter_m:" in main and "spectrum_nm:" in main and len(main.splitlines()) < 80
    assert (
        not re.search("evolution:|kappa:|mass_bins:", main + others) and "jitter_mas:" not in main
    )
