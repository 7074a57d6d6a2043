import numpy as np
import pytest

from depthsearch import InputError, run_scenario
from tests import brute_force
from tests.helpers import given

STARS = "name,distance_pc,spectral_type\nA 1,5,G\nB,9,K\nC,12,F\n"
CURVES = {"A 1": [(0.2, 1e-8), (0.5, 1e-9), (1.5, 2e-9)], "B": [(0.1, 3e-9), (0.8, 1e-9)]}


def test_a_finished_survey_has_the_depth_of_its_curves(write):
    catalog = write("stars.csv", STARS)
    rows = [f"{star},{s},{c}" for star, curve in CURVES.items() for s, c in curve]
    found = run_scenario(
        catalog=catalog, limits=write("all.csv", "\n".join(["star,sep_arcsec,contrast", *rows]))
    )
    assert found.total_targets == 2 and np.isnan(found.days_used)
    edges = [np.unique(found[f"{name}_bounds"]) for name in ("radius", "sma")]
    for (star, curve), distance, kind in zip(CURVES.items(), (5, 9), "GK", strict=True):
        separation, limit = np.array(curve).T
        expected = brute_force.depth_map(separation * distance, limit, *edges, 0.13)
        np.testing.assert_allclose(found.depth.sel(spectral_type=kind), expected, atol=1e-3)
        text = "\n".join(["rho(as) contrast", *(f"{s} {c}" for s, c in curve)])
        last = write(f"each/{star.replace(' ', '_')}.txt", text)
    assert run_scenario(catalog=catalog, limits=last.replace("B.txt", "{star}.txt")).depth.equals(
        found.depth
    )
    shared = run_scenario(catalog=catalog, limits=last)
    assert shared.total_targets == 3
    np.testing.assert_allclose(
        shared.depth.sel(spectral_type="K"), found.depth.sel(spectral_type="K")
    )


def test_limits_in_lambda_over_d_use_the_files_wavelength(write):
    found = run_scenario(
        limits=write("l.txt", "#l/D\tcontr lambda\n3\t1e-9\t1100\n9\t1e-9\t1100\n")
    )
    np.testing.assert_allclose(found.separation, np.array([3, 9]) * 1100e-9 / 2.4 * 206264.806)
    assert "1100 nm on 2.4 m" in found.notes.item()


def test_a_limit_for_an_unknown_star_is_refused(write):
    with pytest.raises(InputError, match="limits: the catalogue has no star 'Vega'"):
        run_scenario(limits=write("l.csv", "star,r_as,contrast\nVega,1,1e-9\nVega,2,1e-9\n"))


def rates(path, **keys):
    return given(occurrence=path, **keys).occurrence


@pytest.mark.parametrize("bins", [(30, 100), (3, 2), (77, 13)])
def test_rebinning_conserves_planets(write, bins):
    text = "R_min,R_max,P_min,P_max,occ\n1.1,2,20,300,0.3\n2,17,20,300,0.1\n1.1,17,300,9e4,0.25\n"
    model = rates(write("r.csv", text), radius_bins=bins[0], sma_bins=bins[1])
    np.testing.assert_allclose(model.planets_per_star(["G", "M"]).sum(axis=(1, 2)), 0.65)
    assert any("covers only" in note for note in model.notes)


def test_period_and_semi_major_axis_agree_through_the_hosts_mass(write):
    by_period = write(
        "p.csv",
        "type,radius_min (earth),radius_max,period_min (yr),period_max,rate (%)\nK,0.5,2,1,8,40\n",
    )
    a = 0.7 ** (1 / 3)
    by_orbit = write("a.csv", f"R_min,R_max,sma_min_au,sma_max_au,rate\n0.5,2,{a},{4 * a},0.4\n")
    first, second = rates(by_period), rates(by_orbit)
    np.testing.assert_allclose(
        first.planets_per_star(["K"]), second.planets_per_star(["K"]), atol=1e-12
    )
    assert first.planets_per_star(["K"]).sum() == pytest.approx(0.2)
    assert "0.2 of its planets per star lie outside" in first.notes[-1]
    assert not first.covers("G")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "R_min,R_max,P_min,P_max,occ\n1,3,10,20,1\n2,4,10,20,1\n",
            "line 2: this bin overlaps that of line 3",
        ),
        ("R_min,R_max,period_min,period_max,occ\n1,3,10,20,1\n", "'period_min' has no unit"),
        ("R_min,R_max,P_min,P_max,occ\n3,1,10,20,1\n", "not above R_min"),
        ("R_min,R_max,P_min,P_max,occ\n1,3,10,20,-1\n", "not zero or more"),
        ("type,R_min,R_max,P_min,P_max,occ\nA,1,3,10,20,1\n", "host_mass_sun"),
    ],
)
def test_bad_rate_tables(write, text, message):
    with pytest.raises(InputError, match=message):
        rates(write("r.csv", text))
