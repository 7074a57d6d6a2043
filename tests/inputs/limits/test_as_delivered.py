"""Limits, grids and catalogues as observers have them. Each form of one survey gives its limits."""

import json
import pickle
import re

import numpy as np
import pytest
from astropy.io import fits

from depthsearch import InputError, Scenario, run_scenario
from depthsearch.config.sweep import Sweep
from depthsearch.pipeline.check import check_inputs
from depthsearch.workflow.overview import overview

ANGLES, CONTRASTS = [0.2, 0.5, 2.0], [1e-4, 2e-5, 5e-6]
NODES = [(mass, age) for age in (10, 100) for mass in (0.5, 2, 8, 32)]
SUN = 1047.5655


def magnitude(mass, age):
    return 15 - 5 * np.log10(mass) + 3 * np.log10(age / 10)


def limits_for(contrasts, dust=0):
    """The law above, solved for the mass at 30 Myr, beside a star of 5 mag at 20 pc."""
    absolute = 5 - 2.5 * np.log10(contrasts) - 5 * np.log10(2) - dust
    return 10 ** ((magnitude(1, 30) - absolute) / 5)


def table(headings, row, rows=NODES):
    return headings + "\n" + "".join(row(*each) + "\n" for each in rows)


def curve(headings, row):
    return table(headings, row, zip(ANGLES, CONTRASTS, strict=True))


MODEL = table("mass_jupiter,age_myr,H", lambda m, t: f"{m},{t},{magnitude(m, t)}")
CURVE = curve("sep_arcsec,contrast", "{},{}".format)
STARS = "name,distance_pc,band_mag,age_myr\nAldra,20,5,30\n"
SURVEY = Scenario().replace(
    catalog="stars",
    spectral_types="all",
    limits="limits",
    light="thermal",
    evolution="model",
    band="H",
    sma_bins=8,
    mass_bins=4,
)


@pytest.fixture
def run(write, tmp_path, monkeypatch):
    """Run the survey with some of its files replaced, and its mappings extended."""
    monkeypatch.chdir(tmp_path)

    def run(files=None, /, **keys):
        for name, text in (
            {"stars": STARS, "limits": CURVE, "model": MODEL} | (files or {})
        ).items():
            write(name, text)
        for key, path in (("limits", "limits"), ("evolution", "model"), ("catalog", "stars")):
            if isinstance(keys.get(key), dict):
                keys[key] = {"path": path} | keys[key]
        return run_scenario(SURVEY, **keys)

    return run


def assert_limits(found, expected=None, angles=ANGLES):
    np.testing.assert_allclose(found.separation, angles)
    np.testing.assert_allclose(
        found.mass_limit[0], limits_for(CONTRASTS) if expected is None else expected, 2e-4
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


def track(mass, mark=" "):
    head = (
        mark.join(["# Mass", "Age", "Teff", "J", "H"]) + "\n" + mark.join(["# M/Msun", "Gyr", "K"])
    )
    rows = [(mass / SUN, age / 1000, 900, 20 - mass / 9, magnitude(mass, age)) for age in (10, 100)]
    return table(head, lambda *cells: mark.join(map(str, cells)), rows)


def blocks(headings, row, mark=" "):
    def block(age):
        rows = [(m / SUN, magnitude(m, t)) for m, t in NODES if t == age]
        return f" t (Gyr) = {age / 1000}\n" + table(headings, row.format, rows).replace(" ", mark)

    return block(10) + block(100)


def cooling(mass, age):
    """Atmospheres at which the law of `PHOTOMETRY` gives the usual magnitude."""
    gravity = 3.5 + np.log10(mass)
    return 1000 * 10 ** ((12 + gravity / 2 - magnitude(mass, age)) / 12), gravity


COOLING = " M/Msun   age(Gyr)  log L/Lsun  Teff(K)  log g\n" + "".join(
    "  2\n" * (t == 10) + " {} {} -5 {} {}\n".format(m / SUN, t / 1000, *cooling(m, t))
    for m, t in sorted(NODES)
)
ATMOSPHERES = [
    (t, g, 12 - 12 * np.log10(t / 1000) + g / 2) for g in (2.5, 5.5) for t in (200, 900, 5000)
]
PHOTOMETRY = table(
    "Magnitudes\n              |        MKO        | 2MASS\n Teff  log g      J         H        H",
    lambda t, g, h: f"{t:5}.* {g:4} {h + 1:9.5f} {h:9.5f} {h + 2:9.5f}",
    ATMOSPHERES,
)
PHOTOMETRY_AS_CSV = table(
    ",,2MASS,MKO,\nTeff,log g,H,J,H", lambda t, g, h: f"{t},{g},{h + 2},{h + 1},{h}", ATMOSPHERES
)


@pytest.mark.parametrize(
    ("files", "keys"),
    [
        ({"model": "# t (Myr) = 10 and 100\n" + MODEL}, {}),
        ({"model": "! t (Gyr) = 0.01\n" + MODEL.replace(",", " ")}, {}),
        (
            {
                "model": table(
                    " # toy\n\t#1:log(Age/yr), 2:Mass/Mjup, 3:H",
                    lambda m, t: f" {np.log10(t) + 6} {m} {magnitude(m, t)}",
                )
            },
            {},
        ),
        (
            {
                "model": table(
                    "#1:Age/Myr 2:Mass/Mjup 3:H", lambda m, t: f"{t}.0,{m},{magnitude(m, t)}"
                )
            },
            {},
        ),
        ({"model": blocks("M/Ms Teff K L/Ls H", "{} 900. -5 {}")}, {}),
        ({"model": blocks("M/Ms H", "{} {}", ",")}, {}),
        (
            {
                "model": table(
                    "mass_mjup Age Myr Teff K H K",
                    lambda m, t: f"{m} {t} 900 {magnitude(m, t)} {9 - m / 9}",
                )
            },
            {},
        ),
        (
            {
                "model": table(
                    "mass_mjup,age_myr,g,G_mag",
                    lambda m, t: f"{m},{t},{3 + np.log10(m)},{magnitude(m, t)}",
                )
            },
            {"band": "G"},
        ),
        (
            {
                "model": table(
                    "Mpl (Mjup),age_myr,H,M'",
                    lambda m, t: f"{m},{t},{magnitude(m, t)},{magnitude(m, t) - 3}",
                )
            },
            {"evolution": {"units": {"mass": "mjup"}}},
        ),
        (
            {
                "model": table(
                    "Mp,age_myr,H,M/Mjup",
                    lambda m, t: f"{magnitude(m, t) - 3},{t},{magnitude(m, t)},{m}",
                )
            },
            {},
        ),
        ({"model": MODEL + "64,10,0.000\n64,100,0\n"}, {}),
        (
            {f"grid/{m}.txt": track(m) for m in (0.5, 2, 8, 32)} | {"grid/.DS_Store": "?"},
            {"evolution": "grid"},
        ),
        (
            {f"grid/a/{m}.csv": track(m, ",") for m in (0.5, 32)}
            | {"grid/b/k": MODEL.replace("H", "K")},
            {"evolution": "grid"},
        ),
        (
            {"model": COOLING, "mags": PHOTOMETRY},
            {"evolution": {"photometry": "mags"}, "band": "MKO H"},
        ),
        (
            {"model": COOLING, "mags": PHOTOMETRY_AS_CSV},
            {"evolution": {"photometry": "mags"}, "band": "mko_h"},
        ),
        (
            {"model": re.sub(r"(?m)^(8|32),.*\n", "", MODEL), "more": MODEL.replace("H", "H2")},
            {"evolution": {"heavier": {"path": "more", "band": "H2"}}},
        ),
    ],
)
def test_forms_of_one_grid(run, files, keys):
    assert_limits(run(files, **keys))


def test_a_heavier_grid_adds_only_its_heavier_nodes_and_gives_the_step(run):
    rows = [(mass, age) for mass in (1, 4, 32) for age in (3, 20, 300)]
    files = {
        "model": re.sub(r"(?m)^(8|32),.*\n", "", MODEL),
        "more": table("mass_mjup,age_myr,H", lambda m, t: f"{m},{t},{magnitude(m, t) + 0.5}", rows),
        "limits": "r_as,contrast\n0.2,1e-3\n2,5e-6\n",
    }
    found = run(files, evolution={"heavier": "more"})
    assert_limits(found, [limits_for(1e-3, dust=0.5), limits_for(5e-6)], [0.2, 2])
    assert "steps by +0.50" in found.notes.item()


def test_an_edit_in_a_folder_is_seen(run):
    files = {f"grid/{m}.txt": track(m) for m in (0.5, 32)}
    before = run(files, evolution="grid")
    after = run(files | {"grid/32.txt": track(32).replace(" 7.47", " 6.47")}, evolution="grid")
    assert (
        after.mass_limit < before.mass_limit
    ).all() and after.input_hashes != before.input_hashes


def test_rows_of_zeros_are_counted_and_limits_at_the_floor_marked(run):
    model = MODEL.replace(f"32,10,{magnitude(32, 10)}", "32,10,0")
    found = run({"model": model, "limits": "r_as,contrast\n0.1,5e-3\n0.2,1e-4\n2,1e-8\n"})
    assert_limits(found, [np.nan, limits_for(1e-4), 0.5], [0.1, 0.2, 2])
    assert found.at_floor[0].values.tolist() == [False, False, True]
    assert re.search("(?s)1 row has only magnitudes of 0.*The data go deeper", found.notes.item())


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
        ({"limits": IN_H_AND_J}, {"bands": {"H": "H", "J": "H"}}, "no H_mag for Aldra; no J_mag"),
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
        ({"model": COOLING}, {}, "no magnitudes.*`photometry`"),
        (
            {"model": table("mass_mjup,age_myr,g", lambda m, t: f"{m},{t},{3 + np.log10(m)}")},
            {"band": "g"},
            "'g' does not brighten",
        ),
        (
            {"model": table("Mc (Mjup),age_myr,H,Mp", lambda m, t: f"{m},{t},9,{magnitude(m, t)}")},
            {},
            "mass could be any of",
        ),
        (
            {"grid/a": track(1), "grid/b": MODEL},
            {"evolution": "grid"},
            "grid/b: its columns are not those of a",
        ),
        (
            {"grid/a": track(1), "grid/b": track(2).replace(" 0.1 ", " x ")},
            {"evolution": "grid"},
            "line 4 of b: 'x'",
        ),
        ({}, {"limits": {"field_deg": [30, 30]}}, "field_deg must span"),
    ],
)
def test_bad_input_is_named(run, files, keys, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        run(files, **keys)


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


def test_check_gives_one_entry_for_files_that_are_alike(run):
    stars = STARS + "".join(f"S{n},20,5,30\n" for n in range(5))
    files = {
        f"each/S{n}.csv": f"r_as,contrast\n0.05,\n0.2,1e-4\n{n + 1},1e-5\n12,\n" for n in range(5)
    }
    run(files | {"stars": stars})
    sweep = Sweep(SURVEY.replace(limits="each/{star}.csv"))
    text = overview(sweep, check_inputs(sweep))
    assert text.count("separation from") == 1 and "0.2 to 5, in 5 files" in text


def test_a_hosts_later_rows_fill_every_gap(write):
    rows = "pl_name,hostname,sy_dist,sy_vmag,st_spectype\nA b,A,3.5,,\nA c,A,,3,K2 V\n"
    whole = "name,distance_pc,V,type\nA,3.5,3,K2V\n"
    found, expected = (run_scenario(catalog=write("list.csv", text)) for text in (rows, whole))
    assert found.total_detections == expected.total_detections > 0


@pytest.mark.parametrize("mark", [",", "\t", " "])
def test_a_row_of_numbers_is_data_whatever_its_words(write, mark):
    text = "Label,Range,Bright,Class,Band,Flag,Kind\n"
    text += "A,3.5,3,K2V,B,a,pair\nC,10,3.8,F7V,V,d,star\nE,5,3.6,K4V,B,a,pair\n"
    columns = {"name": 1, "distance": 2, "v_mag": 3, "spectral_type": 4}
    catalog = {
        "path": write("list.txt", text.replace(",", mark)),
        "columns": columns,
        "units": {"distance": "pc"},
    }
    assert "Kept 3 of 3" in run_scenario(catalog=catalog).notes.item()


def test_a_plan_takes_dates(write):
    plans = (
        "day\nHIP 8102,2,0\nHIP 8102,2,230.5\n",
        "date\nHIP 8102,2,2031-02-10\nHIP 8102,2,2031-09-28T12:00\n",
    )
    first, second = (run_scenario(plan=write("p.csv", f"name,integration_days,{p}")) for p in plans)
    assert first.depth.equals(second.depth) and second.visit_day.values.tolist() == [0, 230.5]
