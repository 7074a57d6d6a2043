"""Curves as observers have them. Each form of one survey gives the same limits."""

import json
import pickle
import re

import numpy as np
import pytest

from depthsearch import InputError
from depthsearch.engine.workflow.planning import describe_run
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import check_sweep, graph_of
from tests.young_survey import (
    ANGLES,
    CONTRASTS,
    CURVE,
    STARS,
    SURVEY,
    assert_limits,
    curve,
    limits_for,
)


def apparent(angle, contrast):
    return f"{angle},{5 - 2.5 * np.log10(contrast)}"


VIP = curve("sensitivity_gaussian,sensitivity_student,distance", lambda a, c: f"1e-9,{c},{80 * a}")
TRAP = curve(
    "sep (pix),sep (mas),contrast_16,contrast_50", lambda a, c: f"{80 * a},{1e3 * a},1e-9,{c / 5}"
)
IN_H_AND_J = curve("filter,sep_arcsec,contrast", "H,{},{}".format) + "J,0.2,1e-7\nJ,2,1e-7\n"


@pytest.mark.parametrize(
    ("text", "mapping", "note"),
    [
        (CURVE + "0.03,inf\n0.06,14.2\n0.1,1.3\n", {}, "3 rows have an infinite limit"),
        (CURVE + "0.1,-NaN\n3,-100\n4,+nan\n", {}, "3 rows have NaN or a negative limit"),
        (
            curve("r_as;dmag", lambda a, c: f"{a};{-2.5 * np.log10(c)}") + "0.1;-0.4\n",
            {},
            "1 row has an",
        ),
        (
            curve("a_as,a,b_as,b", "{},{},1,1e-3".format) + ",,3,1e-5\n",
            {"columns": {"separation": 1, "contrast": 2}},
            "0.2 to 2",
        ),
        (
            curve(
                "# Separation [arcsec] - Contrast [mag] - FPF",
                lambda a, c: f"{a} {-2.5 * np.log10(c)} 1",
            ),
            {},
            "",
        ),
        (curve("# FPF | Contrast | Separation [mas]", lambda a, c: f"1\t{c}\t{1e3 * a}"), {}, ""),
        ("name,r_as,contrast\nAldra,0.2,1e-4\nal dra,0.5,2e-5\nALDRA,2,5e-6\n", {}, ""),
        (curve("sep_au,contrast", lambda a, c: f"{20 * a},{c}"), {}, "in au"),
        (
            curve("contrast,Projected separation (AU),x", lambda a, c: f"{c},{20 * a},1"),
            {},
            "in au",
        ),
        (curve("sep_au,sep,contrast", "9,{},{}".format), {"units": {"separation": "arcsec"}}, ""),
        (
            curve("sep (pixels),contrast", lambda a, c: f"{80 * a},{c}"),
            {"pixel_scale_mas": 12.5},
            "",
        ),
        (
            VIP,
            {"pixel_scale_mas": 12.5, "columns": {"contrast": "sensitivity_student"}},
            "as in VIP",
        ),
        (TRAP, {"sigma": 1, "columns": {"contrast": "contrast_50"}}, "multiplied by 5"),
        (curve("r_as,limit (mag)", apparent), {"units": {"contrast": "apparent_mag"}}, ""),
        (curve("r_as,limit (apparent mag)", apparent), {}, ""),
        (curve("r_as,5sig_apparent_magnitude,n", lambda *row: apparent(*row) + ",1"), {}, ""),
        (IN_H_AND_J, {}, "and not those in J"),
        (IN_H_AND_J.replace("filter", "Band").replace("H,", "h,"), {}, "and not those in J"),
        (curve("filter,sep_arcsec,contrast", "H23,{},{}".format), {}, ""),
        (curve("star,r_as,contrast", "Aldra A,{},{}".format), {"names": {"ALDRA_A": "aldra"}}, ""),
        (
            json.dumps(
                {
                    "ALDRA": {
                        "H": {"seps_arcsec": ANGLES, "contrast": CONTRASTS},
                        "J": {"seps_arcsec": [1, 2], "contrast": [1e-7, 1e-7]},
                    }
                }
            ),
            {},
            "JSON by star and filter",
        ),
    ],
)
def test_forms_of_one_curve(run, text, mapping, note):
    found = run({"limits": text}, limits=mapping)
    assert_limits(found)
    assert note in found.notes.item() and "Warning" not in found.notes.item()


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_curve_as_an_array(run, order):
    for array in (
        np.array([ANGLES, CONTRASTS], order=order),
        np.array([ANGLES, CONTRASTS]).T.copy(order),
    ):
        np.save("curve.npy", array)
        assert_limits(run(limits={"path": "curve.npy", "units": {"separation": "arcsec"}}))


def test_a_row_that_is_blind_is_not_bridged(run):
    found = run({"limits": CURVE + "0.6,3\n1,1e-5\n"})
    assert "between 0.5″ and 1″; nothing is detected there" in found.notes.item()
    assert found.depth.sum() < run({"limits": CURVE + "0.6,\n1,1e-5\n"}).depth.sum()


def test_a_plain_mass_is_the_limit_unless_it_is_the_stars(run):
    for rows in ("0.2,4,6,8\n0.5,2,3,4\n2,1,2,3\n", "0.2,6,900,8\n0.5,3,900,4\n2,2,900,3\n"):
        found = run({"limits": "sep_arcsec,min_mass_mjup,mass_mjup,max_mass_mjup\n" + rows})
        assert_limits(found, [6, 3, 2])


def test_dust_dims_the_planet_and_unused_columns_name_their_keys(run):
    files = {
        "stars": "name,distance_pc,band_mag,age_myr,e_age,Av,incl (deg)\nAldra,20,5,30,6,4,50\n"
    }
    notes = run(files).notes.item()
    assert all(f"without `{key}" in notes for key in ("errors", "extinction_ratio", "inclination"))
    assert_limits(run(files, extinction_ratio=0.131), limits_for(CONTRASTS, dust=0.524))


@pytest.mark.parametrize(
    ("files", "keys", "warning"),
    [
        (
            {"limits": curve("r_as,limit (mag)", apparent)},
            {},
            r"`apparent_mag`.* 0.5 Jupiters as Δmag, and 0.86\d* to 3.86",
        ),
        (
            {"limits": TRAP},
            {"limits": {"columns": {"contrast": "contrast_50"}}},
            "1σ.*TRAP.*`sigma: 1`",
        ),
        ({"limits": CURVE.replace("contrast", "contrast_3sig")}, {}, "3σ.*`sigma: 3`"),
        ({"limits": curve("filter,r_as,contrast", "J,{},{}".format)}, {}, "only filter is J"),
        (
            {},
            {"include": ["Aldra"], "spectral_types": ["F", "G", "K"], "max_distance_pc": 9},
            "spectral_types and max_distance_pc.*`subsample`",
        ),
        ({}, {"orbital_motion": True}, "orbital_motion has no effect"),
    ],
)
def test_a_doubt_gets_a_warning(run, files, keys, warning):
    assert re.search(f"Warning: .*{warning}", run(files, **keys).notes.item())


def epochs(heading, first, second):
    return (
        curve(f"{heading},r_as,contrast", f"{first},{{}},{{}}".format)
        + f"{second},0.2,1e-4\n{second},2,1e-5\n"
    )


WITH_MASS = STARS.replace("name,", "mass_msun,name,").replace("Aldra", "1,Aldra")


@pytest.mark.parametrize(
    "text",
    [
        epochs("date", "2020-01-01", "2024/01/01"),
        epochs("epoch", 58849, 60310),
        epochs("JD", 2458849.5, 2460310.5),
        epochs("epoch", 2020, 2024),
        epochs("epoch", 0, 4),
        epochs("date", "15.01.2020", "15.01.2024"),
        epochs("epoch (days)", 0, 1461),
        epochs("visit,date", "1,20200101", "2,1 Jan 2024"),
    ],
)
def test_forms_of_dates(run, text):
    expected = run({"stars": WITH_MASS, "limits": epochs("epoch (yr)", 1, 5)}, orbital_motion=True)
    found = run({"stars": WITH_MASS, "limits": text}, orbital_motion=True)
    np.testing.assert_allclose(found.depth, expected.depth, atol=1e-4)
    assert found.depth.sum() > run({"limits": text}).depth.sum() + 0.1


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        ({"limits": IN_H_AND_J.replace("H,", "K,")}, {}, "limits: it has no filter 'H'.*are K, J"),
        ({}, {"bands": {"F1": "H", "F2": "H"}}, "does not say which"),
        ({"limits": IN_H_AND_J}, {"bands": {"H": "H", "J": "H"}}, "no column for H_mag or J_mag"),
        (
            {"limits": VIP},
            {"limits": {"columns": {"contrast": 2}}},
            "pixels.*VIP.*`pixel_scale_mas`",
        ),
        ({"limits": "sep mlim\n1 5\n2 3\n"}, {"limits": {"sigma": 1}}, "cannot be scaled"),
        ({"limits": CURVE + ",1e-6\n"}, {}, "line 5: '' in column 'sep_arcsec'"),
        ({"limits": pickle.dumps([ANGLES, CONTRASTS])}, {}, "limits: it is a pickle"),
        (
            {
                "limits": "name,r_as,contrast\n"
                + "".join(f"{n},1,1e-4\n{n},2,1e-4\n" for n in ("Aldra A", "Dorna"))
            },
            {},
            "none of these 2 stars:\n- 'Aldra A'. Did you mean 'Aldra'\\?\n- 'Dorna'.\n.*`names",
        ),
        (
            {"limits": epochs("epoch", "a", "b")},
            {"orbital_motion": True},
            "limits: 'Aldra' has epochs without dates",
        ),
        ({"limits": epochs("epoch", 1, 2)}, {"orbital_motion": True}, "`units: {epoch: years}`"),
        (
            {"limits": epochs("date", "01/02/2020", "03/04/2021")},
            {"orbital_motion": True},
            "without dates",
        ),
        (
            {"limits": epochs("epoch", 2020, 2024)},
            {"orbital_motion": True},
            "stars: there is no mass for Aldra",
        ),
        ({}, {"limits": {"field_deg": [30, 30]}}, "field_deg must span"),
    ],
)
def test_bad_input_is_named(run, files, keys, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        run(files, **keys)


def test_check_gives_one_entry_for_files_that_are_alike(run):
    stars = STARS + "".join(f"S{n},20,5,30\n" for n in range(5))
    files = {
        f"each/S{n}.csv": f"r_as,contrast\n0.05,\n0.2,1e-4\n{n + 1},1e-5\n12,\n" for n in range(5)
    }
    run(files | {"stars": stars})
    sweep = Sweep(SURVEY.replace(limits="each/{star}.csv"))
    text = describe_run(graph_of(sweep), check_sweep(sweep))
    assert text.count("separation from") == 1 and "0.2 to 5, in 5 files" in text
