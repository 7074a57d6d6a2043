"""The four rules that every reader follows."""

import pickle
import re

import numpy as np
import pytest
import yaml

from depthsearch import InputError, run_scenario, select_targets
from depthsearch.io.tables.advice import Problem, RefusalError
from depthsearch.io.tables.table import Table
from tests.helpers import given

HEADINGS = "name,distance_pc,V,spectral_type"
ROWS = ["A,5,3.3,G2V", "B,8,4.4,G2V", "C,10,4.8,G2V", "D,12,5.2,G2V"]
LUMINOSITIES = [1.02, 0.95, 1.03, 1.02]


def catalogue(*more, headings=HEADINGS, rows=ROWS):
    """Each of ``more`` is a heading and its cells."""
    lines = [headings, *rows]
    for heading, cells in more:
        lines = [f"{line},{cell}" for line, cell in zip(lines, [heading, *cells], strict=True)]
    return "\n".join(lines) + "\n"


def refusal(**keys):
    with pytest.raises(InputError) as caught:
        select_targets(**keys)
    return str(caught.value)


def followed(path, message):
    """A file's mapping with all that a message advises."""
    mapping = {"path": path, "columns": {}, "units": {}}
    for line in re.findall(r"`((?:columns|units): \{.*?\})`", message):
        ((part, pairs),) = yaml.safe_load(line).items()
        mapping[part] |= pairs
    return mapping


def read(catalog, **keys):
    inputs = given(catalog=catalog, **keys)
    return inputs.stars, "\n".join(map(str, inputs.notes))


# Advice is tried before it is given.


def test_a_distance_in_the_wrong_unit_disagrees_with_the_parallax(write):
    by_parallax = catalogue(("plx_mas", [200, 125, 100, 83]))
    in_light_years = {"path": write("p.csv", by_parallax), "units": {"distance": "ly"}}
    assert re.search("Warning: .*not what the parallax gives", read(in_light_years)[1])


def test_a_unit_that_breaks_the_physics_is_not_advised(write):
    path = write("s.csv", catalogue(("lum", [0.01, 0.02, 0.01, 0.01])))
    mapping = followed(path, refusal(catalog=path))
    assert mapping["units"] == {"luminosity": "log10"}
    np.testing.assert_allclose(read(mapping)[0].luminosity, 1.03, rtol=0.02)


def test_advice_that_needs_more_advice_gives_both(write):
    headings = HEADINGS.replace("distance_pc", "Gaia dist")
    path = write("s.csv", catalogue(headings=headings, rows=["A,0.005,3,G2V", "B,0.008,4,G2V"]))
    mapping = followed(path, refusal(catalog=path))
    assert mapping["columns"] == {"distance": "Gaia dist"}
    np.testing.assert_allclose(read(mapping)[0].distance, [5, 8])


def test_a_column_that_cannot_be_read_is_not_offered(write):
    text = "sep_arcsec,contrast_a,contrast_b,contrast_c\n0.2,1e-8,x,2e-8\n0.9,1e-9,y,2e-9\n"
    offered = re.findall(r"contrast: (\w+)", refusal(limits=write("l.csv", text)))
    assert offered == ["contrast_a", "contrast_c"]


def test_a_key_is_advised_only_if_it_helps(write):
    path = write("s.csv", catalogue())
    assert "`zodi: uniform`" in refusal(catalog=path, zodi="by_latitude")
    assert "`sma_scaling: none`" in refusal(catalog=path, preset="wfirst", sma_scaling="luminosity")
    assert "sma_scaling" not in refusal(catalog=path, preset="hwo", zodi="uniform")


def test_a_long_file_is_tried_once(write, monkeypatch):
    trials = []
    original = Table._trial
    monkeypatch.setattr(Table, "_trial", lambda *given: trials.append(1) or original(*given))
    monkeypatch.setattr("depthsearch.io.tables.advice._ROWS_IN_ALL_TRIALS", 4)
    text = catalogue(headings=HEADINGS.replace("distance_pc", "plx")).replace(",5,", ",200,")
    assert "`units: {parallax: mas}`" in refusal(catalog=write("s.csv", text))
    assert len(trials) == 1


def test_a_refusal_can_cross_to_another_process():
    error = RefusalError("f.csv", [Problem("it is empty", wording=lambda _: ".")])
    assert str(pickle.loads(pickle.dumps(error))) == "f.csv: it is empty."


# What is not used is accounted for.


def test_a_column_that_might_hold_a_default_is_named_with_its_remedy(write):
    path = write("s.csv", catalogue(("Mass from isochrones (Msun)", [0.9, 1, 1.1, 1.2])))
    stars, notes = read(path, max_visits=2, allocation="max_yield")
    assert np.isnan(stars.mass).all() and re.search("Warning: .*mass.*isochrones", notes)
    stars, notes = read(followed(path, notes), max_visits=2, allocation="max_yield")
    assert stars.mass.tolist() == [0.9, 1, 1.1, 1.2] and "Warning" not in notes
    assert "Warning" not in read(path)[1]  # where no mass is needed


def test_rates_by_a_type_that_is_not_read_are_not_taken_for_all_stars_in_silence(write):
    text = "R_min,R_max,a_min,a_max,rate,host_type\n1,4,1,3,0.3,G\n4,16,1,3,0.1,K\n"
    notes = run_scenario(catalog=write("s.csv", catalogue()), occurrence=write("r.csv", text)).notes
    assert "`columns: {spectral_type: host_type}`" in notes.item()


def test_a_column_that_tells_curves_apart_is_named(write):
    text = "n_kl,sep_arcsec,contrast\n5,0.2,2e-8\n5,0.9,2e-9\n20,0.2,1e-8\n20,0.9,3e-9\n"
    notes = select_targets(limits=write("l.csv", text)).notes.item()
    assert re.search("Warning: .*taken for epochs.*'n_kl'", notes)


# The physics is checked.


def test_one_odd_star_is_noted_and_a_whole_odd_column_is_warned_of(write):
    _, notes = read(write("a.csv", catalogue(("lum_lsun", LUMINOSITIES))))
    assert "luminosity is not" not in notes
    _, notes = read(write("b.csv", catalogue(("lum_lsun", [0.01, *LUMINOSITIES[1:]]))))
    assert re.search(r"luminosity is not .* for A \(by 0.0097", notes) and "Warning" not in notes
    _, notes = read(write("c.csv", catalogue(("lum_lsun", [0.01] * 4))))
    assert re.search("Warning: .*luminosity is not", notes)


def test_right_ascensions_in_hours_are_noticed(write):
    rows = [f"S{at},10,4.8,G2V" for at in range(9)]
    hours, dec = np.linspace(1, 23, 9), np.linspace(-70, 70, 9)
    path = write("s.csv", catalogue(("ra", hours), ("dec", dec), rows=rows))
    stars, notes = read(followed(path, read(path, zodi="by_latitude")[1]), zodi="by_latitude")
    np.testing.assert_allclose(stars.ra, 15 * hours)
    assert "Warning" not in notes


# A bad row is not a bad file.


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,-8,4.4,G2V", "line 3: '-8' in column 'distance_pc' is not a possible distance"),
        ("B,8,99.99,G2V", "line 3: '99.99' in column 'V' is not a possible v_mag"),
        ("B,8 or 9,4.4,G2V", "Warning: s.csv: line 3: '8 or 9' .* not a finite number"),
        (",8,4.4,G2V", "Warning: s.csv: line 3: .* not a name, so 1 row is left out"),
        ("B,8,4.4,G2V,spare", "Warning: s.csv: line 3 has 5 values for 4 columns"),
    ],
)
def test_a_bad_row_is_dropped_and_named(write, row, words):
    stars, notes = read(write("s.csv", catalogue(rows=[ROWS[0], row, *ROWS[2:]])))
    assert stars.name.tolist() == ["A", "C", "D"] and stars.distance.tolist() == [5, 10, 12]
    assert re.search(words, notes)


def test_a_bad_cell_that_is_not_needed_costs_no_star(write):
    stars, notes = read(write("s.csv", catalogue(("lum_lsun", [-99, *LUMINOSITIES[1:]]))))
    assert len(stars) == 4 and np.isnan(stars.luminosity[0]) and "'-99'" in notes


def test_a_mostly_bad_column_is_still_refused(write):
    rows = [row.replace(",", ",far ", 1) for row in ROWS[:3]]
    message = refusal(catalog=write("s.csv", catalogue(rows=[*rows, ROWS[3]])))
    assert "line 2: 'far 5' in column 'distance_pc' (2 more like it)" in message


@pytest.mark.parametrize("row", ["0.5,deep", "0.5,1e-9,3"])
def test_a_curve_with_a_bad_row_is_still_refused(write, row):
    text = f"sep_arcsec,contrast\n0.2,1e-8\n{row}\n0.7,1e-9\n0.9,1e-9\n"
    assert "line 3" in refusal(limits=write("l.csv", text))
