import numpy as np
import pytest
from astropy.table import MaskedColumn, Table

from depthsearch import InputError
from tests.helpers import given

STARS = """name,hd_name,distance_pc,v_mag,B-V,spectral_type,luminosity_lsun,wds_sep
Alpha,HD 1,4,3.5,0.7,G8V,0.5,
Beta,HD 2,10,5,,k2v,1,
Gamma,HD 3,12,4,0.5,F8V,2,1.5
Delta,HD 4,5,9,1.5,dM2,0.01,
Epsilon,HD 5,,6,0.6,G2V,1,
Zeta,HD 6,20,,0.6,G2V,1,
"""


def load(**keys):
    inputs = given(**keys)
    return inputs.stars, inputs.notes


def test_each_filter_is_counted(write):
    stars, notes = load(catalog=write("s.csv", STARS), wavelength_nm=600)
    assert list(stars.name) == ["Alpha"]
    assert notes == [
        "Kept 1 of 6 stars; removed 1 not of type F, G, K (Delta); 1 binary (Gamma); 1 without a "
        "distance (Epsilon); 1 without a V magnitude (Zeta); 1 without a B−V colour (Beta)."
    ]


def test_names_include_and_exclude_by_any_alias(write):
    catalog = write("s.csv", STARS)
    names = write("names.txt", "# mine\nhd3\n\nDELTA\nAlpha\n", "utf-16")
    assert list(load(catalog=catalog, include=names, exclude=["HD 1"])[0].name) == [
        "Delta",
        "Gamma",
    ]
    with pytest.raises(
        InputError, match=r"exclude: the catalogue has no star 'Alpah'\. Did you mean 'Alpha'"
    ):
        load(catalog=catalog, exclude=["Alpah"])


@pytest.mark.parametrize("form", ["ascii.ecsv", "votable", "fits"])
def test_astropy_formats_carry_their_units(tmp_path, form):
    table = Table({"main_id": ["b", "a"], "sp_type": ["G2V", "K0"], "flux_v": [5.0, 6.0]})
    table["parallax"] = MaskedColumn([0.1, 0.05], unit="arcsec")
    table["lum"] = MaskedColumn([2.0, 1.0], mask=[False, True], unit="solLum")
    table.write(tmp_path / "stars.dat", format=form)
    stars, _ = load(catalog=tmp_path / "stars.dat")
    np.testing.assert_allclose([stars.distance, stars.luminosity], [[20, 10], [np.nan, 2]])


def test_archive_conventions(write):
    text = (
        "hip_name|sy_plx|sy_dist|sy_vmag|sy_bmag|st_spectype|st_lum\n"
        "7|100|null|5|5.6|G2V|-1\n8|1|20|5|null|K0|null\n"
    )
    stars, _ = load(catalog=write("hpic.txt", text))
    assert list(stars.name) == ["HIP 7", "HIP 8"]
    np.testing.assert_allclose(
        [stars.distance, stars.b_minus_v, stars.luminosity],
        [[10, 20], [0.6, np.nan], [0.1, np.nan]],
    )


def test_own_columns_and_repeated_rows(write):
    path = write(
        "s.tsv",
        'Étoile\tloin\téclat\n<a href="x">A &amp; B</a>\t32.6156\t5\n' + "C\t3.26156\t4\n" * 2,
        "cp1252",
    )
    catalog = {
        "path": path,
        "columns": {"name": "Étoile", "distance": "loin", "v_mag": "éclat"},
        "units": {"distance": "ly"},
    }
    stars, notes = load(catalog=catalog, spectral_types="all")
    assert list(stars.name) == ["A & B", "C"] and "1 rows repeat" in notes[1]
    np.testing.assert_allclose(stars.distance, [10, 1], rtol=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("distance_pc", "distance", "'distance' has no unit"),
        ("distance_pc", "far", "no column for distance.*or give a parallax"),
        ("luminosity_lsun", "luminosity", "'luminosity' has no unit"),
        ("v_mag", "g_mag", "no column for v_mag"),
        ("spectral_type", "kind", "spectral_types: all"),
        ("HD 2,10", "HD 2,-10", "line 3: '-10'.*not a distance"),
        ("10,5,", "10,99.99,", "not a magnitude"),
        ("G8V,0.5", "G8V,-0.5", "luminosity: log10"),
        ("Beta,HD 2", "Alpha,HD 1", "'Alpha' comes twice"),
    ],
)
def test_bad_catalogues(write, old, new, message):
    with pytest.raises(InputError, match=message):
        load(catalog=write("s.csv", STARS.replace(old, new)))
