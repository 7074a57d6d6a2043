"""Stellar diameters, contrast_factor, contrast_floor and noise_floor_dmag."""

import numpy as np
import pytest

from depthsearch import run_scenario
from tests.helpers import given
from tests.packages import starlight, write_package
from tests.studies import KINDS, study_files

TIMED = ["fixed", "reference", "max_metric", "max_yield", "published", "mission", "plan"]
STARS = """\
name,distance_pc,V,B-V,spectral_type,luminosity_lsun,teff,st_rad,Angdiam (mas)
given,10,4,0.6,G2V,1,5772,3,2.5
by radius,10,4,0.6,G2V,1,5772,2,
by light,5,4,0.6,G2V,4,11544,,
huge,2,4,0.6,G2V,1,5772,30,
unknown,10,4,0.6,G2V,,,,
"""


@pytest.fixture
def in_study_folder(tmp_path, monkeypatch):
    study_files(tmp_path)
    monkeypatch.chdir(tmp_path)


def test_each_star_has_the_starlight_of_its_own_diameter(write, tmp_path):
    keys = {"catalog": write("stars.csv", STARS), "coronagraph": write_package(tmp_path / "airy")}
    inputs, points = given(stellar_diameters="resolved", **keys), given(**keys).instrument
    stars, instrument = inputs.stars, inputs.instrument
    mas = {"given": 2.5, "by radius": 1.8602, "by light": 0.9301, "huge": 139.5, "unknown": 0}
    lod = np.minimum([mas[name] / (1000 * instrument.lod_arcsec) for name in stars.name], 0.1)
    floors = [each.count_rates(stars, each.coronagraph).floor for each in (instrument, points)]
    rise = starlight(5, lod) / starlight(5, 0)
    np.testing.assert_allclose((floors[0] / floors[1]).T, [rise] * floors[0].shape[1], 1e-4)
    notes = "\n".join(map(str, inputs.notes))
    assert "taken as a point: unknown." in notes and "wider at 550 nm: huge." in notes


def test_the_floor_follows_the_factor_and_is_exact_between_rows(write):
    keys = {"contrast": write("c.csv", "r_lod,contrast\n3,1e-9\n9,1e-10\n")}
    rows = given(contrast_factor=2, contrast_floor=1e-9, **keys).instrument.coronagraph
    at = np.linspace(3, 9, 500)
    expected = np.maximum(2 * np.interp(at, [3, 9], [1e-9, 1e-10]), 1e-9)
    np.testing.assert_allclose(rows.at(at).contrast, expected, 1e-4)


def test_endless_time_reaches_the_noise_floor_in_images_and_its_share_in_spectra():
    inputs = given(preset="hwo", include=["HIP 8102"], noise_floor_dmag=26.5)
    for instrument, share in (
        (inputs.instrument, 1),
        (inputs.spectra.instrument, 5 / 7),
    ):
        limit = instrument.limits(inputs.stars, np.array([1e15])).limit
        np.testing.assert_allclose(limit, share * 10 ** (-0.4 * 26.5), 1e-4)


@pytest.mark.parametrize("kind", TIMED)
def test_keys_that_amount_to_the_same_contrast_give_the_same_result(in_study_folder, kind):
    def found(**keys):
        return run_scenario(**KINDS[kind] | keys).total_detections.item()

    plain = found(contrast=2e-9)
    assert 0 < plain != found(contrast=1e-9)
    assert found(contrast=1e-9, contrast_factor=2) == pytest.approx(plain, rel=1e-6)
    assert found(contrast=1e-9, contrast_floor=2e-9) == pytest.approx(plain, rel=1e-6)
    if kind != "published":  # whose speckles are not the contrast times the core's light
        dmag = -2.5 * np.log10(5 * 2e-9 / 30)
        floored = found(contrast=2e-9, noise_floor_dmag=dmag, post_processing=1)
        assert floored == pytest.approx(plain, rel=1e-4)


@pytest.mark.parametrize("kind", TIMED)
def test_resolved_stars_are_harder_in_every_timed_study(in_study_folder, kind):
    keys = KINDS[kind] | {"coronagraph": "airy", "contrast_factor": 4, "kappa": 12}
    points, resolved = (run_scenario(**keys, stellar_diameters=s) for s in ("ignored", "resolved"))
    assert 0 < resolved.total_detections != points.total_detections
    if kind in ("max_yield", "plan"):
        assert resolved.total_detections < points.total_detections


def test_stars_too_wide_for_a_fixed_goal_are_named(in_study_folder):
    found = run_scenario(**KINDS["fixed"], coronagraph="airy", stellar_diameters="resolved")
    assert "under the speckle floor of these resolved stars: A" in found.notes.item()


def test_published_tables_follow_the_factor_and_the_floor():
    def days(**keys):
        return run_scenario(preset="paper", solver="exact", **keys).integration_days.median()

    assert days(contrast_factor=1e-3, contrast_floor=1e-8) == pytest.approx(
        days(contrast_factor=1e-6, contrast_floor=1e-8)
    )
    assert days(contrast_factor=2) < days()  # the goal rises with the contrast
