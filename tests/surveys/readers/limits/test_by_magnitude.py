"""Curves that name no star, and are listed by the star's magnitude."""

import numpy as np
import pandas as pd
import pytest

from depthsearch import InputError, InputWarning, Scenario, select_targets

CURVES = pd.DataFrame(
    [(mag, sep, base / sep) for mag, base in ((4, 1e-8), (8, 1e-6)) for sep in (0.2, 1, 5)],
    columns=["band_mag", "separation_arcsec", "contrast"],
)


def limits_at_one_arcsec(curves, magnitudes):
    stars = pd.DataFrame(
        {"name": list("ABCD")[: len(magnitudes)], "distance_pc": 9, "band_mag": magnitudes}
    )
    targets = select_targets(Scenario(catalog=stars, limits=curves, spectral_types="all"))
    separations = targets.get("star_separation", targets.separation).broadcast_like(targets.limit)
    return targets.limit.where(separations == 1).max("separation").values


@pytest.mark.parametrize(
    "curves",
    [
        CURVES,
        CURVES.sort_values("separation_arcsec"),
        CURVES.assign(apparent_mag=CURVES.band_mag - 2.5 * np.log10(CURVES.contrast)).drop(
            columns="contrast"
        ),
    ],
    ids=["in blocks", "interleaved", "apparent magnitudes"],
)
def test_each_star_takes_the_curve_of_its_magnitude(curves):
    assert limits_at_one_arcsec(curves, [4, 6, 8]) == pytest.approx([1e-8, 1e-7, 1e-6], rel=1e-5)


def test_stars_beyond_the_curves():
    with pytest.warns(InputWarning, match="do not reach the magnitude of 2 stars: A, B"):
        assert limits_at_one_arcsec(CURVES, [1, 10.5]) == pytest.approx([1e-8, 1e-5], rel=1e-5)


def test_a_star_without_a_magnitude_is_refused():
    with pytest.raises(InputError, match="no band_mag for B"):
        limits_at_one_arcsec(CURVES, [4, np.nan])


def test_epochs_of_a_variable_star_stay_epochs():
    epochs = CURVES.assign(epoch=np.where(CURVES.band_mag == 4, "2020-01-01", "2021-01-01"))
    assert limits_at_one_arcsec(epochs, [8]) == pytest.approx([1e-8], rel=1e-5)


def test_an_unknown_column_of_magnitudes_is_named():
    with pytest.warns(InputWarning, match="columns: {band_mag: W2}"):
        limits_at_one_arcsec(CURVES.rename(columns={"band_mag": "W2"}), [4])
