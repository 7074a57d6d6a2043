"""Published limits and grids, as they are distributed."""

import numpy as np
import pytest

from depthsearch import InputError, Scenario, run_scenario
from tests.helpers import given

NAMES = {
    "G_734": "G7-34",
    "2M_J0944": "2MJ0944-1220",
    "LP_94420": "LP944-20",
    "2M_J0443": "2MJ0443+0002",
}


@pytest.fixture
def jwst(inputs):
    folder = inputs / "limits" / "gto1184"
    columns = {"contrast": "5sig_maskcons", "band_mag": "mstar"}
    return Scenario().replace(
        catalog={
            "path": folder / "mdwarfs_w1w2.txt",
            "units": {"age": "myr", "distance": "pc", "mass": "msun"},
        },
        limits={"path": folder / "calcons_06052024.json", "columns": columns, "names": NAMES},
        light="thermal",
        evolution=inputs / "evolution" / "ATMO_CEQ",
        band="NIRCAM-F444W",
        sma_bins=20,
    )


def test_a_jwst_survey_runs_unconverted(jwst):
    found = run_scenario(jwst)
    star = found.sel(star="APCol").isel(separation=[1, 3])
    assert found.total_targets == 9 and star.at_floor.values.tolist() == [False, True]
    np.testing.assert_allclose(
        [star.star_separation, star.mass_limit], [[0.327, 0.503], [3.847, 0.524]], atol=6e-4
    )

    limits = jwst["limits"].model_dump()
    columns = limits["columns"] | {"contrast": "5sig_maskmag"}
    in_magnitudes = limits | {"columns": columns, "units": {"contrast": "apparent_mag"}}
    np.testing.assert_allclose(
        run_scenario(jwst, limits=in_magnitudes).depth, found.depth, atol=1e-4
    )

    both = run_scenario(jwst, bands={name: f"NIRCAM-{name}" for name in ("F356W", "F444W")})
    assert (
        both.star_depth > found.star_depth - 0.003
    ).all() and both.depth.sum() > found.depth.sum()


def test_its_names_that_differ_are_listed_together(jwst):
    with pytest.raises(InputError, match="none of these 4 stars") as error:
        run_scenario(jwst, limits=jwst["limits"].model_dump() | {"names": {}})
    assert all(
        f"'{theirs}'. Did you mean '{ours}'?" in str(error.value) for theirs, ours in NAMES.items()
    )


def test_bex_as_tracks_is_bex_as_one_file_and_atmo_extends_it(inputs, jwst):
    folder, keys = inputs / "evolution", {"band": "F444W"}
    tracks = given(jwst, evolution=folder / "bex_tracks", **keys).evolution
    whole = given(jwst, evolution=folder / "BEX_evol_mags_-2_MH_0.00.dat", **keys).evolution
    faintest = np.linspace(16, 19, 7)
    np.testing.assert_allclose(
        tracks.mass_limit(20, faintest), whole.mass_limit(20, faintest), 0.05
    )

    atmo = {"path": folder / "ATMO_CEQ", "band": "NIRCAM-F444W"}
    both = given(jwst, evolution={"path": folder / "bex_tracks", "heavier": atmo}, **keys).evolution
    np.testing.assert_allclose(both.mass_limit(20, faintest), tracks.mass_limit(20, faintest))
    brighter = np.array([10.0, 12])
    np.testing.assert_allclose(
        both.mass_limit(20, brighter), given(jwst).evolution.mass_limit(20, brighter), 1e-3
    )


def test_bobcats_tracks_take_a_table_of_photometry(inputs, jwst, write):
    path = inputs / "evolution" / "bobcat" / "nc+0.0_co1.0_mass"
    with pytest.raises(InputError, match="`photometry`"):
        run_scenario(jwst, evolution=path)
    rows = "".join(f"{t},{g},{40 - 9 * np.log10(t)}\n" for t in (100, 4000) for g in (2, 6))
    model = given(
        jwst,
        evolution={"path": path, "photometry": write("m.csv", f"Teff,logg,H\n{rows}")},
        band="H",
    ).evolution
    assert model.magnitudes[0, 0] == pytest.approx(40 - 9 * np.log10(631))


def test_a_simulated_map_finds_about_what_its_median_curve_does(inputs, write):
    keys = {
        "include": ["HIP 8102"],
        "albedo": 0.5,
        "detection": "exact",
        "sma_au": [0.02, 3],
        "sma_bins": 20,
    }
    found = run_scenario(
        limits={"path": inputs / "limits/maps/contrast_5_lp.fits", "pixel_scale_mas": 5}, **keys
    )
    rows = "".join(
        f"{a},{c}\n" for a, c in zip(found.separation.values, found.limit[0].values, strict=True)
    )
    rings = run_scenario(limits=write("rings.csv", f"r_as,contrast\n{rows}"), **keys)
    assert found.depth.sum() == pytest.approx(rings.depth.sum().item(), rel=0.15)
