import numpy as np
import pytest

from depthsearch import InputError, run_scenario
from tests import brute_force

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
    with pytest.raises(InputError, match="limits: the catalogue has no star 'Nowhere'"):
        run_scenario(limits=write("l.csv", "star,r_as,contrast\nNowhere,1,1e-9\nNowhere,2,1e-9\n"))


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
