"""Every suggested line is valid YAML, and following it gives the right result."""

import re

import numpy as np
import pytest
import yaml

from depthsearch import InputError, run_scenario, select_targets

STARS = "name,distance_pc,V,spectral_type\nA,5,3,G2V\n"
CURVE = "sep_arcsec,contrast\n0.2,1e-8\n0.9,1e-9\n"
RATES = "R_min,R_max,a_min,a_max,occ\n1,4,1,3,{}\n4,16,1,9,{}\n"
DESIGN = "r_lod,r_as,contrast,throughput{},occ_trans,area{}\n"
DESIGN += "3,0.15,2e-9,{t},0.3,{a}\n9,0.45,1e-9,{t},0.3,{a}\n"


def suggestions(message):
    return [yaml.safe_load(line) for line in re.findall(r"`((?:columns|units): \{.*?\})`", message)]


def refusal(write, key, text, **mapping):
    keys = {"catalog": write("stars.csv", STARS), key: {"path": write("f.csv", text), **mapping}}
    with pytest.raises(InputError) as caught:
        run_scenario(**keys)
    return keys, str(caught.value)


@pytest.mark.parametrize(
    ("key", "text", "clean"),
    [
        ("limits", "sep_arcsec,contrast\n0.2,20\n0.9,22.5\n", CURVE),
        ("limits", "sep_arcsec,contrast\n0.2,-8\n0.9,-9\n", CURVE),
        ("limits", "sep,contrast\n0.2,20\n0.9,22.5\n", CURVE),
        ("limits", "sep,contrast\n200,1e-8\n2900,1e-9\n", CURVE.replace("0.9", "2.9")),
        ("occurrence", RATES.format(35, 8), RATES.format(0.35, 0.08)),
        ("catalog", STARS.replace("distance_pc", "plx").replace(",5,", ",200,"), STARS),
        (
            "coronagraph",
            DESIGN.format("", "", t=4, a=0.0025),
            DESIGN.format("", "_lod2", t=0.04, a=1),
        ),
    ],
)
def test_one_round_of_recommendations_gives_the_clean_files_result(write, key, text, clean):
    keys, message = refusal(write, key, text)
    keys[key]["units"] = {q: u for line in suggestions(message) for q, u in line["units"].items()}
    expected = run_scenario(**keys | {key: write("clean.csv", clean)}).total_detections.item()
    assert run_scenario(**keys).total_detections == pytest.approx(expected, rel=1e-6)
    assert expected > 0


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("limits", "sep,contrast\n0.1,1e-8\n2,1e-9\n", r"\(0.1 to 2\).*lod or arcsec"),
        ("limits", "sep_arcsec mlim\n0.1 9.5\n3 12\n", "'mlim'.*mass"),
        ("limits", "0.1 9.5\n3 2.7\n", "2 problems.*'2'.*mass"),
        ("limits", "sep_arcsec,contrast (x 1e9)\n0.2,10\n0.9,1\n", "'x 1e9', which is not"),
        ("limits", "sep_arcsec,contrast_ppt\n0.2,0.001\n0.9,0.002\n", "'ppt', which is not"),
        ("limits", "sep_arcsec,contrast_ppb (mag)\n0.2,20\n0.9,21\n", "'ppb and mag'"),
        ("limits", "name,r_as,contr\nA,1,1e-8\nA,2,1e-9\nAa,1,1e-8\n", "line 4: the curve of 'Aa'"),
        ("catalog", STARS.replace("_pc", ""), r"\(5\).*pc or ly"),
        ("catalog", STARS.replace(",V,", ",V (Jy),"), "'Jy', which is not"),
        ("catalog", "source_id,parallax\n11,250\n", "2 problems.*spectral_type.*v_mag"),
        ("catalog", "name,d_pc,V,spt,lum\n,,,,[Lsun]\nA,5,3,G,0.3\n", "may be a logarithm"),
    ],
)
def test_nothing_is_recommended_that_the_values_do_not_settle(write, key, text, words):
    _, message = refusal(write, key, text)
    assert re.search(words, message, re.DOTALL) and not suggestions(message), message


@pytest.mark.parametrize(
    "names",
    [
        ("raw_contrast", "processed_contrast"),
        ("contrast, N_kl=7", "contrast+mask, N_kl=7"),
        ("contrast: {a}", "contrast #`b` 'é'"),
        ("contrast", "contrast"),
    ],
)
def test_each_of_several_columns_is_offered_and_can_be_chosen(write, names):
    text = 'sep_arcsec,"{}","{}"\n0.2,2e-8,1e-8\n0.9,2e-9,1e-9\n'.format(*names)
    keys, message = refusal(write, "limits", text)
    limits = [
        select_targets(**keys | {"limits": keys["limits"] | s}).limit for s in suggestions(message)
    ]
    np.testing.assert_allclose(limits, [[[2e-8, 2e-9]], [[1e-8, 1e-9]]], rtol=1e-6)


def test_a_stated_unit_is_used_but_questioned(write):
    design = {"path": write("d.csv", DESIGN.format("", "", t=0.04, a=0.0025))}
    notes = select_targets(coronagraph=design | {"units": {"core_area": "lod2"}}).notes.item()
    assert suggestions(notes) == [{"units": {"core_area": "arcsec2"}}]
    rates = {"path": write("r.csv", RATES.format(43, 8)), "units": {"rate": "ratio"}}
    assert "(8 to 43) is not a plausible rate" in run_scenario(occurrence=rates).notes.item()


def test_a_column_that_is_passed_over_is_named(write):
    text = "sep_arcsec,contrast,contrast_err\n0.2,1e-8,1e-9\n0.9,1e-9,1e-10\n"
    notes = select_targets(limits=write("l.csv", text)).notes.item()
    assert "contrast is taken from 'contrast', and not 'contrast_err'" in notes
