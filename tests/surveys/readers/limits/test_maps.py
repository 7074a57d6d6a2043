"""Limits as images: their units, and what is refused."""

import numpy as np
import pytest
from astropy.io import fits

from depthsearch import InputError
from tests.young_survey import (
    limits_for,
)


@pytest.mark.parametrize(
    ("array", "mapping", "message"),
    [
        (np.full((9, 7), 1e-5), {"pixel_scale_mas": None}, "7×9 pixels, with no scale"),
        (np.full((9, 7), 1e-5), {"centre": [8, 3]}, r"centre \[8, 3\] is off its image"),
        (np.full((9, 7), 12.0), {}, "are not limits in the unit 'ratio'"),
        (np.full((9, 7), np.nan), {}, "has no data"),
        (np.ones((3, 9, 7)), {}, "a cube of 3×9×7"),
        (np.ones((3, 5000), "f2"), {}, "the limit is 4,096 pixels a side"),
        (np.array([[{}] * 3] * 3), {}, "as a pickle"),
    ],
)
def test_a_bad_map_is_named(run, array, mapping, message):
    np.save("map.npy", array)
    with pytest.raises(InputError, match=f"map.npy: .*{message}"):
        run(limits={"path": "map.npy", "pixel_scale_mas": 100} | mapping)


@pytest.mark.parametrize(
    ("value", "card", "units"),
    [
        (1e-4, "", {}),
        (10, "dmag", {}),
        (-4, "", {"contrast": "log10"}),
        (15, "apparent mag", {}),
        (limits_for(1e-4), "Mjup", {}),
    ],
)
def test_units_of_a_map(run, value, card, units):
    fits.writeto("map.fits.gz", np.full((1, 21, 21), float(value)), fits.Header({"BUNIT": card}))
    found = run(limits={"path": "map.fits.gz", "pixel_scale_mas": 100, "units": units})
    np.testing.assert_allclose(found.mass_limit, limits_for(1e-4), 1e-5)
    as_curve = run({"limits": "r_as,contrast\n1e-4,1e-4\n1.05,1e-4\n"})
    np.testing.assert_allclose(found.depth[..., :5], as_curve.depth[..., :5], atol=0.002)
