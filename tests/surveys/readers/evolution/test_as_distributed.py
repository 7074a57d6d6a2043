"""Model grids as they are distributed. Each form of one grid gives the same limits."""

import re

import numpy as np
import pytest

from depthsearch import InputError
from tests.young_survey import (
    MODEL,
    NODES,
    SUN,
    assert_limits,
    limits_for,
    magnitude,
    table,
)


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


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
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
    ],
)
def test_a_bad_grid_is_named(run, files, keys, message):
    with pytest.raises(InputError, match=message):
        run(files, **keys)
