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


def survey(write, text, **keys):
    catalog = write("stars.csv", "name,hd,distance_pc,spectral_type\nA,7,5,G\n")
    return run_scenario(catalog=catalog, limits=write("l.csv", text), **keys)


DEEP_INSIDE, DEEP_OUTSIDE = "A,0.2,1e-9\nA,1,9e-9\n", "A,0.1,1e-8\nA,1.3,1e-9\n"


@pytest.mark.parametrize(
    "text",
    [
        "name,r_as,contrast\n" + DEEP_INSIDE + DEEP_OUTSIDE,
        "name,r_as,contrast\n" + DEEP_INSIDE + DEEP_OUTSIDE.replace("A", "HD 7"),
        "name,r_as,contrast,date\nA,0.1,1e-8,b\nA,0.2,1e-9,a\nA,1,9e-9,a\nA,1.3,1e-9,b\n",
    ],
    ids=["one after the other", "under two names", "by date"],
)
def test_the_deepest_epoch_counts_at_each_separation(write, text):
    found = survey(write, text, detection="exact")
    angle = np.linspace(0.1, 1.3, 24_001)
    first = np.interp(angle, [0.2, 1], [1e-9, 9e-9], left=1, right=1)
    least = np.minimum(first, np.interp(angle, [0.1, 1.3], [1e-8, 1e-9]))
    edges = [np.unique(found[f"{name}_bounds"]) for name in ("radius", "sma")]
    expected = brute_force.depth_map(5 * angle, least, *edges, 0.13, detection="exact")
    np.testing.assert_allclose(found.depth.sel(spectral_type="G"), expected, atol=6e-3)
    assert "the deepest" in found.notes.item()


def test_a_wide_shallow_epoch_takes_nothing_from_a_deep_one(write):
    deep = "name,r_as,contrast,epoch\nA,0.2,1e-9,1\nA,0.5,1e-9,1\n"
    both = survey(write, deep + "A,0.05,1e-6,2\nA,3,1e-6,2\n").depth
    assert (both >= survey(write, deep).depth - 1e-5).all()


def test_nothing_is_detected_in_a_gap_and_one_missing_row_is_bridged(write):
    def curve(*rows):
        return survey(write, "\n".join(["r_as,contrast", *rows]))

    inner, outer = ("0.2,1e-9", "0.3,1e-9"), ("0.9,1e-9", "1,1e-9")
    gap = curve(*inner, "0.4,0", "0.8,NaN", *outer)
    np.testing.assert_allclose(gap.depth, curve(*inner).depth + curve(*outer).depth, atol=1e-12)
    assert "no data between 0.3″ and 0.9″; nothing" in gap.notes.item()
    bridged = curve("0.1,NaN", *inner, "0.4,0", *outer)
    assert bridged.depth.equals(curve(*inner, *outer).depth)
    assert "interpolated" in bridged.notes.item()


@pytest.mark.parametrize(
    "text",
    [
        "id,sep_arcsec,contrast\n1,0.2,1e-8\n2,0.9,1e-9\n",
        "# Separation [mas]  Delta mag\n200 20\n900 22.5\n",
        "# Separation [mas] Delta mag\n200 20\n900 22.5\n",
        ",sensitivity_student,throughput,distance,distance_arcsec\n0,1e-8,0.2,9,0.2\n1,1e-9,1,40,0.9\n",
        "sep_arcsec,log_contrast\n0.2,-8\n0.9,-9\n",
        "sep_arcsec,log10(contrast)\n0.2,-8\n0.9,-9\n",
        'sep ("),"contrast (5 sigma, ppb)"\n0.2,10\n0.9,1\n',
        "sep_arcsec,H_contrast_ppm\n0.2,0.01\n0.9,0.001\n",
        "sep_arcsec,5sigma contrast in mag\n0.2,20\n0.9,22.5\n",
        "sep_arcsec,contrast (x 10^-9)\n0.2,10\n0.9,1\n",
    ],
)
def test_one_curve_under_many_headings(write, text):
    found = survey(write, text)
    np.testing.assert_allclose([found.separation, found.limit[0]], [[0.2, 0.9], [1e-8, 1e-9]], 1e-6)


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
