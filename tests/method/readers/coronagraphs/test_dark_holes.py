"""Packages that are not plain rings. Each must give the curves of the part that works."""

import re

import numpy as np
import pytest

from depthsearch import InputError, run_scenario, select_targets
from depthsearch.method.readers.coronagraphs.package.reduction import CoreRule, reduce_package
from tests.helpers import given
from tests.packages import PIXEL, SIDE, images, write_package

AYO = CoreRule(0.3, None)
X = (np.arange(SIDE) + 0.5 - SIDE / 2) * PIXEL + np.zeros((SIDE, 1))
Y = X.T
RADIUS = np.hypot(X, Y)
OWN_ANGLES = {"preset": "wfirst", "max_distance_pc": 10, "iwa_lod": None, "owa_lod": None}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return write_package(tmp_path_factory.mktemp("packages") / "clean")


def assert_alike(path, clean, tolerance=1e-6, beyond=0):
    ours, theirs = reduce_package(path, AYO), reduce_package(clean, AYO)
    np.testing.assert_array_equal(ours.separation_lod, theirs.separation_lod)
    rows = ours.separation_lod > beyond
    for name in ("core_throughput", "occulter_transmission", "contrast"):
        one, other = (getattr(each, name)[..., rows] for each in (ours, theirs))
        np.testing.assert_allclose(one, other, tolerance)
    return ours


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_offsets_may_run_along_either_axis(tmp_path, clean, turns):
    turned = np.rot90(images()["offax_psf"], turns, axes=(1, 2))
    assert_alike(write_package(tmp_path, offax_psf=turned), clean)


def test_of_numbered_files_of_starlight_the_first_is_read(tmp_path, clean):
    light = images()["stellar_intens"]
    numbered = {"stellar_intens": None, "stellar_intens_1": light, "stellar_intens_2": 9 * light}
    remarks = assert_alike(write_package(tmp_path, **numbered), clean).remarks
    assert "stellar_intens_1.fits" in next(iter(remarks))


@pytest.mark.parametrize("stop", [8, 8.1])
def test_a_design_ends_at_its_field_stop(tmp_path, clean, stop):
    parts = ("stellar_intens", "sky_trans")
    path = write_package(tmp_path, **{name: images()[name] * (stop > RADIUS) for name in parts})
    ours = run_scenario(**OWN_ANGLES, coronagraph=path)
    cut = run_scenario(**OWN_ANGLES | {"owa_lod": 7.875}, coronagraph=clean)
    assert ours.total_detections == pytest.approx(cut.total_detections.item(), rel=1e-6)
    assert ours.total_detections > 10 and "field stop" in ours.notes.item()


@pytest.mark.parametrize(
    ("is_dark", "share"), [(X > 0, 0.5), (Y < -2, 0.36), (np.abs(Y) < X, 0.25)]
)
def test_a_dark_hole_on_one_side_has_its_own_contrast(tmp_path, clean, is_dark, share):
    light = np.where(is_dark, images()["stellar_intens"], 1e-6 * PIXEL**2)
    path = write_package(tmp_path, stellar_intens=light)
    assert assert_alike(path, clean, 0.01, beyond=3).dark_fraction == pytest.approx(share, abs=0.09)
    notes = select_targets(**OWN_ANGLES, coronagraph=path).notes.item()
    assert re.search("Warning: .*not a full ring.*share is not counted", notes)


def test_a_bow_tie_is_not_made_darker_by_its_stop(tmp_path, clean):
    is_open = np.abs(Y) <= np.abs(X)
    parts = {name: images()[name] * is_open for name in ("stellar_intens", "sky_trans")}
    assert assert_alike(write_package(tmp_path, **parts), clean, 0.1, beyond=2).dark_fraction == 0.5


def test_speckles_are_no_dark_hole(tmp_path):
    speckles = np.kron(np.random.default_rng(1).exponential(size=(SIDE // 4,) * 2), np.ones((4, 4)))
    path = write_package(tmp_path, stellar_intens=images()["stellar_intens"] * speckles)
    assert reduce_package(path, AYO).dark_fraction == 1


def test_time_multipliers_lengthen_images_and_spectra_apart(tmp_path, clean):
    slow = write_package(tmp_path, {"TMULDET": 2, "TMULCHAR": 3})

    def days(coronagraph):
        inputs = given(preset="hwo", coronagraph=coronagraph, max_distance_pc=5, owa_lod=10)
        both = (inputs.instrument, inputs.spectra.instrument)
        return np.array([each.integration_days(inputs.stars, 6, 1e-9) for each in both])

    ratio = days(slow) / days(clean)
    np.testing.assert_allclose(ratio, np.broadcast_to([[2], [3]], ratio.shape))
    assert "TMULDET" in select_targets(**OWN_ANGLES, coronagraph=slow).notes.item()
    with pytest.raises(InputError, match=r"TMULDET.*`method: corrected`"):
        select_targets(coronagraph=slow, method="published")


def test_a_table_in_angles_says_that_it_scales_for_the_spectra(write):
    rows = "{},1e-10,0.3,0.5,1\n{},1e-10,0.3,0.5,1\n"
    headings = "sep_{},contrast,throughput,occ_trans,area_lod2\n"

    def notes(unit, *ends):
        table = write(f"{unit}.csv", headings.format(unit) + rows.format(*ends))
        inputs = given(preset="hwo", coronagraph=table, iwa_lod=None, owa_lod=None)
        assert inputs.spectra
        return "\n".join(map(str, inputs.notes))

    assert re.search("Warning: mas.csv: .*60 mas is 109 mas for the spectra", notes("mas", 60, 500))
    assert "Warning" not in notes("lod", 3, 30)
