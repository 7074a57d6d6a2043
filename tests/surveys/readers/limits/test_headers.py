"""Maps follow their headers. Astropy's own projection says where each pixel lies."""

import re

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.io import fits
from astropy.wcs import WCS

from depthsearch import InputError
from depthsearch.scenarios.sweep import Sweep
from depthsearch.surveys.limits import SkyLimit
from tests.helpers import given, graph_of
from tests.young_survey import SURVEY

STEP = 50 / 3.6e6
ON_SKY = {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRPIX1": 26, "CRPIX2": 53}
ON_SKY |= {"CRVAL1": 80.0, "CRVAL2": -30.0}
USUAL = ON_SKY | {"CDELT1": -STEP, "CDELT2": STEP}
TURNED = {"PC1_1": 0.6, "PC1_2": -0.8, "PC2_1": 0.8, "PC2_2": 0.6}
ROW, COLUMN = np.indices((81, 71))
NUMBERED = 1e-6 * (1 + ROW * 71 + COLUMN)
RING = np.where(np.abs(np.hypot(COLUMN - 25, ROW - 52) - 16) < 8, 1e-6, np.nan)


def save(cards, pixels=NUMBERED):
    fits.writeto("map.fits", pixels, fits.Header(cards), overwrite=True)


@pytest.mark.parametrize(
    "cards",
    [
        USUAL,
        USUAL | {"CROTA2": 35.0},
        USUAL | {"CUNIT1": "DEG", "CUNIT2": "DEG"},
        USUAL | TURNED,
        USUAL | TURNED | {"CDELT1": STEP},
        ON_SKY | {"CD1_1": STEP, "CD2_2": STEP},
        ON_SKY | {"CD1_2": STEP, "CD2_1": STEP},
        USUAL | {"CTYPE1": "DEC--TAN", "CTYPE2": "RA---TAN", "CRVAL1": -30.0, "CRVAL2": 80.0},
        USUAL | {"CTYPE1": "GLON-TAN", "CTYPE2": "GLAT-TAN"},
        USUAL | {"CDELT1": -0.05, "CDELT2": 0.05, "CUNIT1": "arcsec", "CUNIT2": "arcsec"},
    ],
)
def test_each_place_takes_the_pixel_that_astropy_gives_it(run, cards):
    run()
    save(cards)
    inputs = given(SURVEY, limits="map.fits")
    wcs = WCS(fits.Header(cards))
    x, y = np.random.default_rng(0).integers(5, 65, (2, 40))
    star = SkyCoord(wcs.pixel_to_world(25, 52)).icrs
    offsets = star.spherical_offsets_to(wcs.pixel_to_world(x, y).icrs)
    east, north = (each.to_value(units.arcsec).astype("f4") for each in offsets)
    limit = SkyLimit(inputs.finished_survey.looks[0][0], (0, 360)).at(north, east)
    np.testing.assert_allclose(limit, NUMBERED[y, x], rtol=1e-6)
    assert not any(str(note).startswith("Warning") for note in inputs.notes)


def test_a_header_gives_what_the_keys_would(run):
    save({}, RING)
    by_keys = run(limits={"path": "map.fits", "pixel_scale_mas": 50, "centre": [25, 52]})
    save(USUAL, RING)
    np.testing.assert_allclose(run(limits="map.fits").depth, by_keys.depth, atol=1e-6)
    offsets = {"CUNIT1": "mas", "CUNIT2": "mas", "CDELT1": 50, "CDELT2": 50, "CRPIX1": 1}
    save(offsets | {"CRPIX2": 1, "CRVAL1": -1250, "CRVAL2": -2600}, RING)
    np.testing.assert_allclose(run(limits="map.fits").depth, by_keys.depth, atol=1e-6)
    assert by_keys.depth.max() > 0.5
    steps = graph_of(Sweep(SURVEY.replace(limits="map.fits"))).steps
    assert any("limit_maps" in step.name for step in steps)


def test_a_mirrored_map_can_be_stated_by_a_key(run):
    stars = "name,distance_pc,band_mag,age_myr,inclination_deg,node_deg\nAldra,20,5,30,80,45\n"
    corner = np.where((ROW > 55) & (COLUMN > 28), 1e-6, np.nan)
    mapping = {"path": "map.fits", "pixel_scale_mas": 50, "centre": [25, 52]}
    save(ON_SKY | {"CD1_1": STEP, "CD2_2": STEP}, corner)
    by_header = run({"stars": stars}, limits="map.fits", inclination="catalog").depth
    save({}, corner)
    plain, mirrored = (
        run({"stars": stars}, limits=mapping | {"mirrored": flag}, inclination="catalog").depth
        for flag in (False, True)
    )
    np.testing.assert_allclose(mirrored, by_header, atol=1e-6)
    assert mirrored.sum() > 10 * plain.sum()


@pytest.mark.parametrize(
    ("cards", "mapping", "words"),
    [
        (USUAL, {"pixel_scale_mas": 25}, "`pixel_scale_mas` is 25, but its header gives 50"),
        (USUAL, {"centre": [35, 40]}, r"`centre` is \[35, 40\], but its header gives \[25, 52\]"),
        (USUAL | {"CROTA2": 35.0}, {"north_deg": 0}, "`north_deg` is 0, but its header gives -?35"),
        (USUAL, {"mirrored": True}, "`mirrored` is true, but its header gives false"),
        (USUAL | {"STARCENX": 30.2}, {}, "STARCENX = 30.2 is not used"),
        (USUAL | {"CDELT2": 1.2 * STEP}, {}, "pixels are 50 by 60 mas"),
        ({"PSFCENTX": 25, "PSFCENTY": 52}, {"pixel_scale_mas": 50}, "`centre`.*PSFCENTX = 25"),
        ({"ROLL_REF": 12.5}, {"pixel_scale_mas": 50}, "`north_deg`.*ROLL_REF = 12.5"),
        (USUAL | {"CTYPE2": "RA---TAN"}, {"pixel_scale_mas": 50}, "coordinates are not used"),
    ],
)
def test_what_disagrees_or_is_not_used_is_warned_of(run, cards, mapping, words):
    save(cards)
    assert re.search(f"Warning: .*{words}", run(limits={"path": "map.fits"} | mapping).notes.item())


def test_a_scale_without_a_unit_is_named_and_not_guessed(run):
    save({"PIXSCALE": 0.05})
    with pytest.raises(InputError, match=r"no scale.*PIXSCALE = 0\.05"):
        run(limits="map.fits")


def test_a_map_is_read_beside_a_table_of_metadata(run):
    save(USUAL, RING)
    alone = run(limits="map.fits").depth
    metadata = fits.BinTableHDU.from_columns([fits.Column("ASDF_METADATA", "4B", array=[[0] * 4])])
    errors = fits.ImageHDU(RING * 50, name="ERR")
    science = fits.ImageHDU(RING, fits.Header(USUAL), name="SCI")
    fits.HDUList([fits.PrimaryHDU(), errors, science, metadata]).writeto("webb.fits")
    np.testing.assert_array_equal(run(limits="webb.fits").depth, alone)


@pytest.mark.parametrize("mapping", [{}, {"pixel_scale_mas": 63}])
def test_a_stack_of_curves_is_no_map(run, mapping):
    np.save("stack.npy", np.full((3, 40), 1e-5))
    with pytest.raises(InputError, match=r"too thin to be a map.*no separations") as caught:
        run(limits={"path": "stack.npy"} | mapping)
    assert "pixel_scale_mas" not in str(caught.value)
