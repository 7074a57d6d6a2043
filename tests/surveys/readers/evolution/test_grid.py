"""Evolutionary models, ages and limits in mass: what is read, and what is refused."""

import re

import numpy as np
import pytest

from depthsearch import InputError, load_scenarios, run_scenario, run_sweep
from tests import young_survey as young
from tests.conftest import ROOT
from tests.helpers import given

EXAMPLE = load_scenarios(ROOT / "config" / "young_stars.yaml")[0]
SUN, EARTH = 1047.5655, 1 / 317.8284
STARS = "name,distance_pc,band_mag,age_myr,age_min,age_max\nGood,10,4,20,,\n"
GRIDS = {
    "BEX_evol_mags_-2_MH_0.00.dat": "SPHEREH2",
    "BHAC15_COND03_iso_t10_10.SPHERE": "D_H2",
    "model.AMES-Cond-2003.M-0.0.SPHERE.Vega": "D_H2",
}


def magnitude(model, age, mass):
    (row,) = np.flatnonzero(np.isclose(np.exp(model.log_age), age))
    return np.interp(np.log(mass), model.log_mass, model.magnitudes[row])


@pytest.mark.parametrize(
    ("file", "band", "age", "mass", "expected", "ages"),
    [
        (0, "NACOLp", 1, 318 * EARTH, 14.03, 37),
        (0, "naco j", 10**3.6, 636 * EARTH, 37.13, 37),
        (1, "B_ND-H", 1, 0.002 * SUN, 12.510, 10),
        (1, "B_Y", 10_000, 0.1 * SUN, 10.964, 10),
        (2, "B_Y", 1, 0.0005 * SUN, 17.009, 40),
        (2, "D_H2", 12_000, 0.9 * SUN, 3.270, 40),
    ],
)
def test_published_grids(inputs, file, band, age, mass, expected, ages):
    model = given(EXAMPLE, evolution=inputs / "evolution" / [*GRIDS][file], band=band).evolution
    assert magnitude(model, age, mass) == pytest.approx(expected, abs=1e-4)
    assert model.log_age.size == ages


def test_published_grids_can_be_swept_and_name_their_bands(inputs):
    models = [{"path": inputs / "evolution" / file, "band": band} for file, band in GRIDS.items()]
    summary = run_sweep(ROOT / "config/young_stars.yaml", sweep={"evolution": models})
    bex, bhac, ames = summary.effective_stars.values
    assert 0 < bex < bhac < ames < 4
    assert "ends at 2 Jupiter masses" in summary.notes.values[0]
    assert "starts at 2.1 to 5.24 Jupiter masses" in summary.notes.values[1]
    for model, first in zip(models, ["NACOJ, NACOH", "B_Y, B_J", "B_Y, B_J"], strict=True):
        with pytest.raises(InputError, match=f"no band 'Teff'. Its bands are {first}"):
            run_scenario(EXAMPLE, evolution=model["path"], band="Teff")


def test_exo_dmcs_limits_need_no_model_age_or_magnitude(inputs):
    found = run_scenario(light="thermal", limits=inputs / "limits/detlim.dat", include=["HIP 8102"])
    assert found.mass_limit[0, 0] == pytest.approx(10.685082) and found.separation[0] == 0.110295
    assert found.notes.item().count("as in Exo-DMC") == 2 and 0.99 < found.depth.max() <= 1


LAYOUTS = [
    "mass_msun, age_myr, H\n1e-3, 10, 16\n0.01, 10, 10\n0.001, 100, 20\n0.01, 100, 13\n",
    "Mass (Msun),log(age/yr),Teff,H\n0.001,7,9,16\n0.01,7,9,10\n0.01,8,9,13\n0.001,8,9,20\n",
    "! A toy\n! t (Gyr) = 0.01\n! mass Teff H\n0.001 9 16\n0.01 9 10\n\n"
    "! t (Gyr) = 0.1\n! mass Teff H\n0.001 9 20\n0.01 9 13\n",
    " t (Myr) = 10\n---\n  M/MsTeff(K)Lum   H\n 0.001     9. -5  16\n 0.010     9. -5  10\n---\n"
    " t (Myr) = 100\n---\n  M/MsTeff(K)Lum   H\n 0.001     9. -5  20\n 0.010     9. -5  13\n",
    "#A toy\n#1:Age/Gyr, 2:Mass/Msun, 3:H\n"
    "0.01 0.001 16\n0.01 0.01 10\n\n0.1 0.001 20\n0.1 0.01 13\n",
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_layouts_of_one_model(write, text):
    model = given(EXAMPLE, evolution=write("model.txt", text), band=None).evolution
    np.testing.assert_allclose(model.magnitudes, [[16, 10], [20, 13]])
    np.testing.assert_allclose(
        np.exp([model.log_age, model.log_mass]), [[10, 100], [SUN / 1000, SUN / 100]], 1e-6
    )


def test_tracks_with_their_own_ages_and_a_ragged_edge(write):
    text = "mass_mjup,age_myr,H\n1,1,14\n1,100,20\n10,1,8\n10,10,10\n10,1000,16\n"
    model = given(EXAMPLE, evolution=write("tracks.csv", text)).evolution
    assert magnitude(model, 10, 1) == pytest.approx(17) and magnitude(
        model, 100, 10
    ) == pytest.approx(13)
    lightest = [model.mass_limit(age, np.array([30.0]))[0] for age in (100, 101)]
    np.testing.assert_allclose(lightest, [1, 10])


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("catalog", STARS + "Bad,10,4,,,\n", "no age for Bad"),
        (
            "catalog",
            STARS + "Bad,10,,20,,\nWorse,9,4,,,\n",
            "no band_mag for Bad; no age for Worse",
        ),
        ("catalog", STARS + "Bad,10,4,20,10,\n", "only one of age_min and age_max for Bad"),
        ("catalog", STARS + "Bad,10,4,20,30,40\n", "not between age_min and age_max for Bad"),
        (
            "catalog",
            STARS + "Bad,10,4,900,20,2000\n",
            "1 to 1000 Myr, which leaves out Bad (20 to 2000",
        ),
        ("catalog", STARS + "Good,10,4,30,,\n", "'Good' comes twice, and its age differs"),
        ("catalog", "name,distance_pc,band_mag,age\nA,10,4,5\n", "'age' (5) has no unit"),
        ("catalog", "name,distance_pc,H,age_myr\nA,10,4,5\n", "no column for band_mag"),
        ("catalog", "name,distance_pc,band_mag\nA,10,4\n", "the key `age_myr`"),
        ("evolution", "age_myr,mass,H\n1,1,9\n1,2,8\n", "'mass' (1 to 2) has no unit"),
        (
            "evolution",
            "age_myr,mass_mjup,J,K\n1,1,9,9\n1,2,8,8\n",
            "no band 'H'. Its bands are J, K.",
        ),
        (
            "evolution",
            "age_myr,mass_mjup,H\n1,1,9\n1,2,8\n1,2,7\n",
            "line 4: this mass and age have",
        ),
        ("evolution", "age_myr,mass_mjup,H\n1,1,9\n2,2,8\n3,3,7\n", "are not a grid"),
        ("evolution", LAYOUTS[2].replace("9 20", "9 2O"), "line 9: '2O' in column 'H'"),
        ("limits", "sep (arcsec),mass_limit\n1,5\n2,3\n", "'mass_limit' (3 to 5) has no unit"),
        ("limits", "sep (l/D),contrast\n3,1e-4\n9,1e-5\n", "Set the survey's `wavelength_nm`"),
        ("occurrence", "R_min,R_max,a_min,a_max,rate\n1,2,1,2,0.1\n", "needs `light: reflected`"),
        (
            "occurrence",
            "M_min,M_max,a_min,a_max,rate\n1,2,1,2,0.1\n",
            "'M_min' (1) has no unit",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_fault(write, key, text, message):
    with pytest.raises(InputError, match=rf"(?s)file\.txt.*{re.escape(message)}"):
        run_scenario(EXAMPLE, **{key: write("file.txt", text)})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"limits": None}, "limits: `light: thermal` needs"),
        ({"evolution": None}, "holds contrasts, which need a model"),
        ({"age_myr": 0.5}, "age_myr: toy_hot.csv has ages from 1"),
        ({"occurrence": "sag13"}, "sag13 is in radius"),
        ({"occurrence": None}, "a frequency needs the population's shape"),
        ({"occurrence": {"alpha": 1, "sma_au": [1, 2], "planets_per_star": 1}}, "either beta"),
        ({"occurrence": None, "detected": None, "goal": 3}, "goal: nothing is counted"),
        ({"regions": ["exo_earth"]}, "'exo_earth' is in radius"),
        ({"yield_region": "exo_earth"}, "'exo_earth' is in radius"),
        ({"light": "reflected"}, "a power law is in mass"),
        ({"method": "published"}, "`method: published` works only"),
        ({"sweep": {"light": ["thermal", "reflected"]}}, "a study each"),
    ],
)
def test_keys_that_do_not_fit_together(keys, message):
    hot = EXAMPLE["evolution"].path
    with pytest.raises(InputError, match=message):
        run_sweep(ROOT / "config/young_stars.yaml", **{"evolution": hot} | keys)


def test_a_star_without_an_age_can_be_left_out_or_given_one(write):
    catalog = write("stars.csv", STARS + "Bad,10,4,,,\n")
    assert run_scenario(EXAMPLE, catalog=catalog, exclude=["Bad"]).total_targets == 1
    assert run_scenario(EXAMPLE, catalog=catalog, age_myr=20).age.values.tolist() == [20, 20]


def test_a_range_alone_gives_the_age_and_min_is_not_minutes(write):
    text = "name,distance_pc,band_mag,age_min (Myr),age_max (Gyr)\nA,10,4,10,0.04\n"
    found = run_scenario(EXAMPLE, catalog=write("stars.csv", text))
    np.testing.assert_allclose(found[["age_min", "age", "age_max"]].to_array()[:, 0], [10, 20, 40])


def test_whole_numbers_before_a_comma_and_space_are_not_decimals(write):
    text = "age_myr, mass_mjup, H\n1, 1, 15.5\n1, 9, 9.5\n"
    assert given(EXAMPLE, evolution=write("m.csv", text)).evolution.magnitudes.tolist() == [
        [15.5, 9.5]
    ]


def test_a_comment_that_numbers_a_curves_columns_is_only_a_comment(write):
    curve = "separation_arcsec,contrast\n0.2,1e-9\n0.9,1e-9\n"
    plain, commented = (
        run_scenario(limits=write("curve.csv", text), include=["HIP 8102"]).total_detections
        for text in (curve, f"# 1: angle from the star, 2: five-sigma limit\n{curve}")
    )
    assert plain == commented > 0


def test_a_gravity_that_falls_with_mass_is_still_no_band(run):
    rows = (f"{m} {t} {4.2 - 0.05 * np.log(m):.2f} {young.magnitude(m, t)}" for m, t in young.NODES)
    files = {"model": "\n".join(["mass_mjup age_myr g G", *rows])}
    young.assert_limits(run(files, band="g"))
    with pytest.raises(InputError, match=r"Its only band is G\."):
        run(files, band="J")


def test_the_helium_fraction_is_not_the_y_band(run):
    tracks = young.table(
        "mass_mjup,age_myr,Teff,logg",
        lambda m, t: f"{m},{t},{10 ** ((45 - young.magnitude(m, t)) / 10)},4",
    )
    rows = (f"{t},{g},0.28,{45 - 10 * np.log10(t)}" for t in (100, 9000) for g in (3, 5))
    files = {"model": tracks, "colours": "\n".join(["Teff,logg,Y,MKO Y", *rows])}
    found = run(files, evolution={"photometry": "colours"}, band="Y")
    young.assert_limits(found)
    assert "the band is 'MKO Y'" in found.notes.item()
