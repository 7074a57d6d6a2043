"""Users' tables of occurrence rates."""

import numpy as np
import pytest

from depthsearch import InputError, run_scenario
from tests.helpers import given


def rates(path, **keys):
    return given(occurrence=path, **keys).occurrence


@pytest.mark.parametrize("bins", [(30, 100), (3, 2), (77, 13)])
def test_rebinning_conserves_planets(write, bins):
    text = "R_min,R_max,P_min,P_max,occ\n1.1,2,20,300,0.3\n2,17,20,300,0.1\n1.1,17,300,9e4,0.25\n"
    model = rates(write("r.csv", text), radius_bins=bins[0], sma_bins=bins[1])
    np.testing.assert_allclose(model.planets_per_star(["G", "M"]).sum(axis=(1, 2)), 0.65)
    assert any("covers only" in str(note) for note in model.notes)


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
    assert "0.2 of its planets per star lie outside" in str(first.notes[-1])
    assert not first.covers("G")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "R_min,R_max,P_min,P_max,occ\n1,3,10,20,1\n2,4,10,20,1\n",
            "line 2: this bin overlaps that of line 3",
        ),
        ("R_min,R_max,period_min,period_max,occ\n1,3,10,20,1\n", "'period_min' .* has no unit"),
        ("R_min,R_max,P_min,P_max,occ\n3,1,10,20,1\n", "not above R_min"),
        ("R_min,R_max,P_min,P_max,occ\n1,3,10,20,-1\n", "not a possible rate"),
        ("type,R_min,R_max,P_min,P_max,occ\nA,1,3,10,20,1\n", "host_mass_sun"),
        (
            "% eta\n0.21 NaN NaN\n0.06 0.19 NaN\n",
            "matrix of radius by period is not supported[^`]*$",
        ),
        ("R_min,R_max,P_min,P_max,occ (per dex)\n1,3,10,20,1\n", "'per dex', which is not under"),
    ],
)
def test_bad_rate_tables(write, text, message):
    with pytest.raises(InputError, match=message):
        rates(write("r.csv", text))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Occurrence (per 100 stars)", ("35", "8")),
        ("planets per 100 stars", ("35", "8")),
        ("occ", ("35%", "8%")),
        ("occ_pct", ("35", "8")),
        ("log_rate", (np.log10(0.35), np.log10(0.08))),
    ],
)
def test_rates_in_any_scale(write, heading, cells):
    text = "R_min,R_max,P_min,P_max,{}\n1,4,100,1000,{}\n4,16,100,4000,{}\n".format(heading, *cells)
    assert rates(write("r.csv", text)).planets_per_star(["G"]).sum() == pytest.approx(0.43)


def test_errors_on_two_sides_empty_bins_and_types_together(write):
    text = (
        "type,R_min,R_max,a_min,a_max,occ,sigma_p,sigma_n,err_sys\nFGK,4,16,1,9,0.2,0.1,-0.05,1\n"
    )
    found = run_scenario(occurrence=write("r.csv", text.replace("FGK", "G") + "G,1,4,1,9,NaN,,,\n"))
    errors = [found.occurrence_error_minus, found.occurrence_error_plus]
    np.testing.assert_allclose(errors, found.total_detections.item() * np.array([0.25, 0.5]))
    assert "no errors are taken from err_sys" in found.notes.item()
    assert "hold no planets: line 3" in found.notes.item()
    assert set(rates(write("r.csv", text)).by_type) == set("FGK")
