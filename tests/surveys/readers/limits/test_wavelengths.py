"""Curves at several wavelengths, and in the arrays that pipelines write."""

import re

import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table

from depthsearch import InputError
from tests.young_survey import ANGLES, CONTRASTS, assert_limits, curve, limits_for

DEEPER = np.divide(CONTRASTS, 2)


def two_curves(heading, first, second):
    rows = (f"{second},{angle},{deep}\n" for angle, deep in zip(ANGLES, DEEPER, strict=True))
    return curve(f"{heading},sep_arcsec,contrast", f"{first},{{}},{{}}".format) + "".join(rows)


@pytest.mark.parametrize(
    "labels", [("wavelength_um", 1.65, 3.8), ("lambda", 1.65, 3.8), ("wavelength", 1650, 2200)]
)
def test_only_the_wavelength_in_the_band_counts(run, labels):
    found = run({"limits": two_curves(*labels)})
    assert_limits(found)
    assert "its limits in 1650 nm count" in found.notes.item()


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (("wavelength_um", 1.593, 1.667), "1593 nm, 1667 nm"),
        (("wavelength_index", 0, 1), "channel 0, channel 1"),
    ],
)
def test_filters_that_the_band_does_not_tell_apart_are_listed(run, labels, names):
    files = {"limits": two_curves(*labels)}
    with pytest.raises(InputError, match=f"Its filters are {names}.*`bands`"):
        run(files)
    assert_limits(run(files, bands={names.split(", ")[1]: "H"}), limits_for(DEEPER))


def test_one_wavelength_outside_the_band_is_warned_of(run):
    notes = run({"limits": curve("wavelength_um,r_as,contrast", "3.8,{},{}".format)}).notes.item()
    assert re.search("Warning: .*3800 nm, and is taken to be H", notes)


@pytest.mark.parametrize("form", ["fits", "votable", "ascii.ecsv"])
def test_a_whole_curve_in_each_cell(run, form):
    table = Table({"LAM": [1.65, 2.2], "SEPARATION": [ANGLES] * 2})
    table["NSIGMA_CONTRAST"] = [CONTRASTS, DEEPER]
    table["SEPARATION"].unit = "arcsec"
    table.write("curves", format=form)
    assert_limits(run(limits="curves"))


def test_an_array_may_have_its_contrast_first(run):
    fits.writeto("curve.fits", np.column_stack([CONTRASTS, ANGLES]))
    assert_limits(run(limits={"path": "curve.fits", "units": {"separation": "arcsec"}}))


def test_shallow_magnitudes_that_are_headed_contrast(run):
    files = {"limits": "Sep(arcsec) Contrast\n0.1 0.9\n0.3 3.5\n0.8 6.5\n2.0 7.5\n"}
    with pytest.raises(InputError, match=r"`units: \{contrast: dmag\}`"):
        run(files)
    found = run(files, limits={"units": {"contrast": "dmag"}})
    expected = [np.nan, np.nan, *limits_for(10 ** (-0.4 * np.array([6.5, 7.5])))]
    assert_limits(found, expected, [0.1, 0.3, 0.8, 2])
    assert not re.search("Warning|plausible", found.notes.item())


def test_unnamed_limits_in_mass_are_offered_as_such(run):
    files = {"limits": "sep_arcsec,depth\n0.2,12\n0.5,6\n2,3\n"}
    with pytest.raises(InputError, match=r"`columns: \{mass: depth\}`") as caught:
        run(files)
    assert "light: thermal" not in str(caught.value)
