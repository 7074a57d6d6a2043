import numpy as np
import pandas as pd
import pytest

from depthsearch import InputError, list_targets
from tests.helpers import given


def test_built_in_stars_answer_to_their_common_names_and_keep_their_labels():
    found = list_targets(include=["tau Cet", "ε eri", "47_UMa", "alf Cen B"], sma_bins=8)
    assert set(given(include=["tau Cet", "ε eri"]).stars.name) == {"HIP 8102", "HIP 16537"}
    others = "tau Cet, 52 Cet, HD 10700, GJ 71, HR 509, TIC 419015728"
    assert found.other_names.sel(star="HIP 8102") == others


def test_each_name_is_at_its_stars_place(inputs):
    listed = pd.read_csv(next(inputs.glob("catalogs/HWOStarList_*.csv")), comment="#")
    stars = given(spectral_types="all", exclude_binaries=False, zodi="by_latitude").stars
    listed = listed[[isinstance(name, str) and stars.has(name) for name in listed.constellation]]
    rows = [stars.find(name, "") for name in listed.constellation]
    assert len(rows) > 100
    np.testing.assert_allclose(
        [stars.ra[rows], stars.dec[rows]], [listed.ra, listed.dec], atol=0.03
    )


@pytest.fixture(scope="module")
def exocat():
    return given().filtered.catalogue


@pytest.mark.parametrize(
    ("number", "names"),
    [
        (8102, ["tau Ceti", "τ Cet", "TAU CETI", "HD10700", "Gliese 71", "hip 008102"]),
        (16537, ["epsilon Eridani", "ε Eri", "eps Eri"]),
        (37279, ["Procyon", "Procyon A", "alpha Canis Minoris"]),
        (71683, ["alpha Cen A", "α Centauri A", "Rigil Kentaurus"]),
        (71681, ["alpha Cen B"]),
        (53721, ["47 Ursae Majoris"]),
        (87937, ["Barnard's Star"]),
        (54035, ["Lalande 21185"]),
        (114046, ["Lacaille 9352"]),
        (102409, ["AU Mic", "AU Microscopii", "GJ 803"]),
        (57548, ["Ross 128"]),
        (113368, ["Fomalhaut"]),
        (113283, ["Fomalhaut B"]),
    ],
)
def test_any_usual_name(exocat, number, names):
    assert {exocat.name[exocat.find(name, "star")] for name in names} == {f"HIP {number}"}


@pytest.mark.parametrize("name", ["HIP 8103", "HD 10701", "omega Ceti", "tau Ceti B", "eps Lyn"])
def test_another_star_is_never_suggested(exocat, name):
    with pytest.raises(InputError) as caught:
        exocat.find(name, "star")
    assert "Did you mean" not in str(caught.value)


def test_a_slip_is(exocat):
    with pytest.raises(InputError, match="Did you mean 'Procyon'"):
        exocat.find("Procion", "star")


@pytest.mark.parametrize("heading", ["nickname", "Common", "simbad"])
def test_a_users_stars_have_their_own_columns_and_the_built_in_names(write, heading):
    text = f"""name,{heading},ra_deg,dec_deg,distance_pc,v_mag,spectral_type
One,Pet,26.0170,-15.9375,3.65,3.5,G8V
Two,Other,53.2327,-9.4583,30,9.5,K2V
"""
    stars = given(catalog=write("stars.csv", text)).stars
    assert stars.find("Pet", "") == stars.find("tau Ceti", "") == 0
    assert not stars.has("epsilon Eridani")  # it lies behind that star
