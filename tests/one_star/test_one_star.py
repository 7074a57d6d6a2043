"""`exposure_time`, `explain` and `depthsearch star`."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from astropy import units as u

import depthsearch as ds
from depthsearch.cli import main

HWO = ds.Scenario(preset="hwo", max_distance_pc=8, total_days=60)
PLAIN = ds.Scenario(
    **{"coronagraph": "constant", "contrast": 1e-9, "core_throughput": 0.1, "iwa_lod": 3},
    **{"owa_lod": 20, "core_area_lod2": 1, "occulter_transmission": 0.5, "post_processing": 20},
    **{"overhead_days": 0.1, "overhead_factor": 1.5},
)
SEEN = {"flux_ratio": 1e-9, "separation_arcsec": 0.3}
STARS = """name,distance_pc,v_mag,spectral_type,luminosity_lsun
Near,4,3,G2V,1
Next,6,4,G2V,1
Dim,7.9,6.5,G2V,1
Far,200,5,G2V,1
"""


def test_the_time_follows_from_the_rates_that_are_listed():
    row = ds.exposure_time(PLAIN, "tau Ceti", SEEN).loc["image"]
    variance = row.filter(like="_per_s").drop("floor_per_s").sum()
    seconds = 25 * variance / (row.planet_per_s**2 - 25 * row.floor_per_s**2)
    assert row.integration_days == pytest.approx(seconds / 86_400)
    assert row.days_with_overheads == pytest.approx(0.1 + 1.5 * row.integration_days)
    assert row.speckle_per_s == pytest.approx(row.planet_per_s)
    assert row.floor_per_s == pytest.approx(row.planet_per_s / 20)


def test_the_time_of_a_surveys_goal_is_that_surveys():
    chosen = ds.select_targets(PLAIN).isel(star=3)
    goal = {"flux_ratio": 1e-9 / 20 * 5 * 1.5, "separation_arcsec": 0.3}
    times = ds.exposure_time(PLAIN, chosen.star.item(), goal)
    assert times.integration_days["image"] == pytest.approx(chosen.integration_days.item())


def test_a_planet_on_its_orbit(write):
    catalog = write("stars.csv", STARS)
    twin = ds.exposure_time(HWO, "Near", catalog=catalog, zodi="uniform")
    assert list(twin.index) == ["image", "spectrum"] and twin.attrs["star"] == "Near"
    assert twin.separation_arcsec.tolist() == pytest.approx([0.25, 0.25])
    assert twin.flux_ratio["image"] == pytest.approx(0.2 / math.pi * 4.2635e-5**2, rel=1e-4)
    planet = {"radius_earth": 2, "sma_au": 2 * u.au, "phase_deg": 30}
    other = ds.exposure_time(HWO, "Near", planet, catalog=catalog, zodi="uniform")
    lambert = 0.5 + 5 * math.pi / 6 * math.cos(math.pi / 6)
    assert other.separation_arcsec["image"] == pytest.approx(0.25)
    assert other.flux_ratio["image"] / twin.flux_ratio["image"] == pytest.approx(lambert)


@pytest.mark.parametrize(
    ("planet", "limit"),
    [
        ({"separation_arcsec": 0.05}, "inner working angle"),
        ({"separation_arcsec": 5}, "outer working angle"),
        ({"flux_ratio": 2e-10}, "speckle floor"),
    ],
)
def test_a_planet_that_no_time_finds(planet, limit):
    row = ds.exposure_time(PLAIN, "tau Ceti", SEEN | planet).loc["image"]
    assert np.isinf(row.integration_days) and row.limited_by == limit and limit in row.reason


def test_a_planet_from_a_row_of_a_table():
    row = pd.DataFrame([SEEN]).iloc[0]
    assert ds.exposure_time(PLAIN, "tau Ceti", row).equals(ds.exposure_time(PLAIN, "tau Cet", SEEN))


def test_of_bands_that_all_miss_the_nearest_is_named():
    bands = {"wavelength_nm": [500, 900, 400], "optics_throughput": [0.3] * 3}
    for angle, wavelength in ((9, 900), (0.001, 400)):
        planet = SEEN | {"separation_arcsec": angle}
        times = ds.exposure_time(HWO, "tau Ceti", planet, detection_bands=bands)
        assert times.wavelength_nm["image"] == wavelength


@pytest.mark.parametrize(
    ("star", "planet", "words"),
    [
        ("Nowhere", None, "has no star 'Nowhere'"),
        ("alpha Centauri", None, "could be any of"),
        ("", None, "expected a name"),
        ("tau Ceti", {"sma_au": 1, "flux_ratio": 1e-9}, "flux_ratio cannot go with sma_au"),
        ("tau Ceti", {"flux_ratio": 1e-9}, "give both"),
        ("tau Ceti", {"radius": 1}, "Did you mean 'radius_earth'"),
    ],
)
def test_bad_questions(star, planet, words):
    with pytest.raises(ds.InputError, match=words):
        ds.exposure_time(HWO, star, planet)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"max_v_mag": 3}, "max_v_mag"),
        ({"spectral_types": ["K"]}, "spectral_types"),
        ({"exclude": ["HD 10700"]}, "exclude"),
        ({"include": ["Procyon"]}, "include"),
    ],
)
def test_a_star_that_is_cut_gets_the_key(keys, key):
    text = ds.explain(HWO, "τ Cet", **keys)
    assert text.startswith("HIP 8102") and f"The key {key} cuts it" in text


def test_a_target_gets_its_row_of_the_list():
    listed = ds.list_targets(HWO)
    third = listed.sortby(-listed.target_yield).isel(star=2)
    text = ds.explain(HWO, third.star.item())
    assert f"ranks 3 of {listed.star.size}" in text and "6 visits" in text
    assert f"gives {third.target_yield.item():.3g} of" in text
    assert f"{third.star_image_overhead_days.item():.3g} days of overheads" in text
    assert f"{third.star_spectrum_days.item():.3g} expected days of spectra" in text


@pytest.mark.parametrize(
    ("star", "keys", "words"),
    [
        ("Far", {"max_distance_pc": None}, "inside the inner working angle"),
        ("Near", {"noise_floor_dmag": 20}, "under the speckle floor"),
        ("Dim", {"max_days_per_target": 1e-4}, "take too long"),
    ],
)
def test_a_candidate_gets_the_cause(write, star, keys, words):
    assert words in ds.explain(HWO, star, catalog=write("stars.csv", STARS), zodi="uniform", **keys)


@pytest.mark.parametrize("keys", [{}, {"max_visits": 1, "spectrum_nm": None}])
def test_a_candidate_that_pays_too_little(write, keys):
    keys = keys | {"catalog": write("stars.csv", STARS), "zodi": "uniform"}
    text = ds.explain(HWO, "Dim", total_days=1, **keys)
    own, last = map(float, re.search(r"give (\S+) a day, against (\S+) for", text).groups())
    assert 0 < own < last
    assert "It is a target" in ds.explain(HWO, "Dim", total_days=500, **keys)


def test_the_command(write, capsys):
    path = write("my.yaml", "{preset: hwo, stars: {max_distance_pc: 5}, sweep: {snr: [6, 9]}}")
    main(["star", path, "tau", "Ceti"])
    said = capsys.readouterr().out
    assert "It is a target" in said and "and SNR 6 takes" in said and "this is for snr=6" in said
    main(["star", path, "tau Ceti", "--set", "snr=9", "--planet", "sma_au=0.01"])
    said = capsys.readouterr().out
    assert "SNR 9 is out of reach" in said and "Warning" not in said
    with pytest.raises(SystemExit, match="--set: expected a name, = and a value"):
        main(["star", path, "tau Ceti", "--set", "snr"])
