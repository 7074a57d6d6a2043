import gzip
import shutil
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage
from scipy.optimize import brentq
from scipy.special import j0, j1

from depthsearch import InputError, select_targets
from depthsearch.method.instruments.images import EnlargedImage
from depthsearch.method.readers.coronagraphs.package import cache, files
from depthsearch.method.readers.coronagraphs.package.reduction import CoreRule, reduce_package
from tests import packages
from tests.helpers import given
from tests.packages import OFFSETS, airy, images, mask, starlight, write_package

AYO = CoreRule(0.3, None)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return write_package(tmp_path_factory.mktemp("packages") / "airy")


def assert_same(path, clean, rule=AYO, tolerance=1e-12):
    ours, theirs = reduce_package(str(path), rule), reduce_package(clean, rule)
    for one, other in zip(ours[:6], theirs[:6], strict=True):
        np.testing.assert_allclose(one, other, tolerance)


@pytest.mark.parametrize(
    "keys", [{}, {"core_threshold": 0.5}, {"core_radius_lod": 0.7}, {"core_radius_lod": 1.22}]
)
def test_an_airy_pattern_gives_rayleighs_closed_form(clean, keys):
    level = keys.get("core_threshold", 0.3)
    edge = brentq(lambda x: (2 * j1(x) / x) ** 2 - level, 0.1, 3.8) / np.pi
    radius = keys.get("core_radius_lod", edge)
    encircled = 1 - j0(np.pi * radius) ** 2 - j1(np.pi * radius) ** 2
    rows = given(coronagraph=clean, iwa_lod=1.2, **keys).instrument.coronagraph
    at, area = rows.separation_lod, np.pi * radius**2
    np.testing.assert_allclose(rows.core_throughput, encircled * mask(at), 0.01)
    np.testing.assert_allclose(rows.core_area_lod2, area, 0.015)
    np.testing.assert_allclose(rows.contrast, starlight(at, 0) * area / encircled / mask(at), 0.015)
    np.testing.assert_allclose(rows.occulter_transmission, 0.4 + at / 100, 0.002)
    assert at[-1] == 11.875  # the last whole ring, though the PSFs at 11 and 14 are dropped


def test_enlarging_in_strips_is_scipys_zoom():
    image = np.random.default_rng(1).random((70, 40)) ** 30
    fine = ndimage.zoom(image, 5, order=3, grid_mode=True, mode="grid-constant").clip(0)
    inside = fine > 0.3 * fine.max()
    core = EnlargedImage(image, 5).core_above(0.3)
    assert core.light == pytest.approx(fine[inside].sum() * image.sum() / fine.sum(), rel=1e-4)
    assert core.area == inside.sum() / 25


@pytest.mark.parametrize(
    ("name", "rule"), [("threshold_0.3", AYO), ("radius_0.856", CoreRule(0.3, 0.856))]
)
def test_the_real_package_against_an_independent_reduction(inputs, name, rule):
    table = pd.read_csv(inputs.parent / "reference/yip_curves.csv")
    table = table[(table.core == name) & (table.separation_lod > 1)]
    path, rows = str(inputs / "yip/eac1_aavc"), table.separation_lod.values
    keys = {"core_radius_lod": rule.radius_lod, "stellar_diameters": "resolved"}
    instrument = given(coronagraph=path, iwa_lod=1.125, **keys).instrument
    ours = instrument.coronagraph.at(rows)
    columns = ["contrast_point", "core_throughput", "core_area_lod2", "occ_trans"]
    np.testing.assert_allclose(ours[1:5], table[columns].T, 0.002)
    resolved = instrument.resolved.at(np.array([0.03, 0.1]), rows)
    np.testing.assert_allclose(resolved, table[["contrast_0.03", "contrast_0.1"]].T, 0.002)


@pytest.mark.parametrize("layout", ["upper", "gzip", "down", "zip", "zip of gzip", "extension"])
def test_a_package_as_people_deliver_it(clean, tmp_path, layout, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    names = {"upper": lambda part: f"{part.upper()}.FITS", "extension": "{}.fit".format}
    name = "{}.fits.gz".format if "gzip" in layout else names.get(layout, "{}.fits".format)
    path = tmp_path / "delivery"
    write_package(path / "v2" if layout in ("down", "zip") else path, name=name)
    (path / "README.txt").write_text("From the designers")
    if layout.startswith("zip"):
        (path / "__MACOSX").mkdir()
        (path / "__MACOSX/sky_trans.fits").write_text("a resource fork")
        path = shutil.make_archive(str(path), "zip", path)
    before = set(tmp_path.rglob("*"))
    assert_same(path, clean)
    assert set(tmp_path.rglob("*")) == before


def test_a_zip_cannot_write_outside_the_temporary_folder(clean, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "design.zip", "w") as archive:
        for file in Path(clean).iterdir():
            archive.writestr(f"../../{file.name}", file.read_bytes())
    assert_same(path, clean)
    assert not list(tmp_path.parent.glob("*.fits")) + list(tmp_path.parents[1].glob("*.fits"))


@pytest.mark.parametrize("is_transposed", [False, True])
def test_offsets_in_x_and_y_are_averaged_at_each_separation(clean, tmp_path, is_transposed):
    offsets = np.array([place for r in OFFSETS for place in ((0, r), (-r, 0))])
    shares = np.tile([0.8, 1.2], OFFSETS.size)
    psfs = [s * mask(np.hypot(*at)) * airy(*at) for s, at in zip(shares, offsets, strict=True)]
    listed = offsets.T if is_transposed else offsets
    path = write_package(tmp_path, offax_psf=psfs, offax_psf_offset_list=listed)
    assert_same(path, clean, CoreRule(0.3, 0.7), 1e-5)


@pytest.mark.parametrize("listed", [[[3, 0], [8, 0]], [[3, 8], [0, 0]]])
def test_the_images_settle_a_list_of_two_by_two(tmp_path, listed):
    psfs = [airy(3, 0) / 2, airy(8, 0) / 2]
    path = write_package(tmp_path, offax_psf=psfs, offax_psf_offset_list=np.array(listed, float))
    assert reduce_package(path, AYO).separation_lod[[0, -1]].tolist() == [3.125, 7.875]


def with_pixel(part, value):
    data = images()[part]
    data.reshape(-1)[-1] = value
    return {part: data}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sky_trans": None}, "needs sky_trans.fits"),
        ({"offax_psf_offset_list": OFFSETS[:-1]}, "offset_list.fits: it has 8 offsets.* 9 PSFs"),
        ({"offax_psf_offset_list": OFFSETS / 2}, "offset_list.fits: its offsets do not match"),
        ({"offax_psf_offset_list": OFFSETS[::-1]}, "offset_list.fits: its offsets do not match"),
        ({"offax_psf_offset_list": OFFSETS * np.nan}, "offset_list.fits: some .* NaN"),
        ({"stellar_intens_diam_list": [0.0]}, "diam_list.fits: it has 1 diameter, .* 3 images"),
        ({"cards": {"PIXSCALE": None}}, r"\.fits: its header has no number for PIXSCALE"),
        ({"cards": {"XCENTER": 400}}, "XCENTER and YCENTER .* off the image"),
        (with_pixel("offax_psf", np.nan), "offax_psf.fits: image 9 of 9 has 1 pixel of NaN"),
        (with_pixel("sky_trans", np.inf), "sky_trans.fits: its image has 1 pixel of NaN"),
        (with_pixel("stellar_intens", -1), "stellar_intens.fits: image 3 of 3 has negative"),
        ({"offax_psf": 3 * images()["offax_psf"]}, "offax_psf.fits: image 4 of 9 sums to 1.4"),
        ({"offax_psf": 0 * images()["offax_psf"]}, "offax_psf.fits: its images hold no light"),
        ({"sky_trans": 100 * images()["sky_trans"]}, "sky_trans.fits: a transmission cannot"),
        ({"offax_psf": OFFSETS}, "offax_psf.fits: expected an image or a stack"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        select_targets(coronagraph=write_package(tmp_path, **changes))


@pytest.mark.parametrize("kept", [0, 1000, 40_000])
@pytest.mark.parametrize("is_gzipped", [False, True])
def test_a_file_that_is_cut_short(tmp_path, kept, is_gzipped):
    file = Path(write_package(tmp_path), "offax_psf.fits")
    whole = gzip.compress(file.read_bytes()) if is_gzipped else file.read_bytes()
    file.write_bytes(whole[:kept])
    with pytest.raises(InputError, match=r"offax_psf.fits: (not a FITS file|cannot be read)"):
        select_targets(coronagraph=tmp_path)


def test_what_is_not_one_package(clean, tmp_path):
    for name in "ab":
        write_package(tmp_path / name)
    (tmp_path / "broken.zip").write_text("not a zip")
    for path, message in [
        (tmp_path, r"several packages \(a, b\)"),
        (tmp_path / "broken.zip", "broken.zip: cannot be read"),
        (Path(clean, "offax_psf.fits"), "Give its folder"),
        ({"path": clean, "units": {"separation": "mas"}}, "no `columns` or `units`"),
    ]:
        with pytest.raises(InputError, match=message):
            select_targets(coronagraph=path)


@pytest.mark.parametrize("layout", ["folder", "gzip", "zip"])
def test_the_limit_is_on_the_unpacked_size(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 900_000)
    name = "{}.fits.gz" if layout == "gzip" else "{}.fits"
    path = write_package(tmp_path / "design", name=name.format)
    path = shutil.make_archive(path, "zip", path) if layout == "zip" else path
    with pytest.raises(InputError, match="unpacked, it is over the limit"):
        reduce_package(path, AYO)


def test_notes_say_what_was_read_and_where_the_telescope_differs(tmp_path):
    cards = {"D": 6.5, "OBSCURED": 0.0, "LAMBDA": 0.5, "MINLAM": 0.45, "MAXLAM": 0.55}
    notes = select_targets(coronagraph=write_package(tmp_path, cards)).notes.item()
    for fact in ("9 PSFs of 96 × 96", "above 0.3 of the peak", "peak throughput: 0.32", "median"):
        assert fact in notes
    assert "made for diameter_m 6.5 (not 2.4) and bandwidth 0.2 (not 0.1)." in notes


def test_other_processes_reuse_a_reduction_until_a_file_changes(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.FOLDER_VARIABLE, str(tmp_path / "cache"))
    path, calls = write_package(tmp_path / "design"), []
    monkeypatch.setattr(cache, "reduce_package", lambda *a: calls.append(a) or reduce_package(*a))

    def in_new_process():
        cache._load_or_reduce.cache_clear()
        return cache.cached_reduction(path, AYO)

    first, second = in_new_process(), in_new_process()
    assert len(calls) == 1 and np.array_equal(first.contrast, second.contrast)
    write_package(tmp_path / "design", sky_trans=images()["sky_trans"] / 2)
    halved = in_new_process().occulter_transmission
    np.testing.assert_allclose(halved, first.occulter_transmission / 2)


def test_packages_for_two_jitters_are_blended(tmp_path):
    for jitter in (1, 3):
        write_package(
            tmp_path / f"j{jitter}", stellar_intens=jitter**2 * images()["stellar_intens"]
        )
    keys = {"coronagraph": str(tmp_path / "j{jitter_mas}"), "stellar_diameters": "resolved"}
    low, between = (given(jitter_mas=jitter, **keys).instrument for jitter in (1, 2))
    np.testing.assert_allclose(between.coronagraph.contrast, 4 * low.coronagraph.contrast)
    at = (packages.DIAMETERS, np.array([4.0, 8.0]))
    np.testing.assert_allclose(between.resolved.at(*at), 4 * low.resolved.at(*at))
