import numpy as np
import pandas as pd

from depthsearch import list_targets
from tests.helpers import given


def test_built_in_stars_answer_to_their_common_names_and_keep_their_labels():
    found = list_targets(include=["tau Cet", "ε eri", "47_UMa", "alf Cen B"], sma_bins=8)
    assert set(given(include=["tau Cet", "ε eri"]).stars.name) == {"HIP 8102", "HIP 16537"}
    assert found.other_names.sel(star="HIP 8102") == "tau Cet, HD 10700, GJ 71"


def test_each_name_is_at_its_stars_place(inputs):
    listed = pd.read_csv(next(inputs.glob("catalogs/HWOStarList_*.csv")), comment="#")
    stars = given(spectral_types="all", exclude_binaries=False, zodi="by_latitude").stars
    listed = listed[[isinstance(name, str) and stars.has(name) for name in listed.constellation]]
    rows = [stars.find(name, "") for name in listed.constellation]
    assert len(rows) > 100
    np.testing.assert_allclose(
        [stars.ra[rows], stars.dec[rows]], [listed.ra, listed.dec], atol=0.03
    )
