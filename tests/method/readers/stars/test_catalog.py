import numpy as np
import pytest
from astropy.table import MaskedColumn, Table

from depthsearch import InputError, run_scenario, select_targets
from depthsearch.method.readers.stars.spectral_types import parse_spectral_type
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
    return inputs.stars, list(map(str, inputs.notes))


def test_each_filter_is_counted(write):
    stars, notes = load(catalog=write("s.csv", STARS), wavelength_nm=600)
    assert list(stars.name) == ["Alpha", "Beta"]
    assert [note for note in notes if not note.startswith("Read ")] == [
        "Kept 2 of 6 stars; removed 1 not of type F, G, K (Delta); 1 binary (Gamma); 1 without a "
        "distance (Epsilon); 1 without a V magnitude (Zeta).",
        "s.csv: B−V is not given, and is taken as a dwarf's from the spectral type for 1 row.",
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
    assert list(stars.name) == ["A & B", "C"] and "1 row repeats" in notes[-2]
    np.testing.assert_allclose(stars.distance, [10, 1], rtol=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("distance_pc", "distance", "'distance' .* has no unit"),
        ("distance_pc", "far", "no column for distance.*or give a parallax"),
        ("luminosity_lsun", "luminosity", "'luminosity' .* has no unit"),
        ("v_mag", "g_mag", "no column for v_mag"),
        ("spectral_type", "kind", "spectral_types: all"),
        ("G8V,0.5", "G8V,-0.5", "If the whole column is in log10"),
        ("Beta,HD 2", "Alpha,HD 1", "line 3: 'Alpha' comes twice.*distance.*line 2"),
    ],
)
def test_bad_catalogues(write, old, new, message):
    with pytest.raises(InputError, match=message):
        select_targets(catalog=write("s.csv", STARS.replace(old, new)))


TYPES = {
    "G V": ["G2V", "g2v", "G2 V", "dG2", "G0VFe-0.5", "G3VaHdel1", "G8/K0V", "G2V+K1III", "(G3)V"],
    "A V": ["kA2hA5mA7V", "KA2HA5MA7V", "Am(kA2hA5mA7V)", "A7Vn", "A1VmA3"],
    "F III": ["kA9hF2mF5III:", "F0III-IV", "F2(III)"],
    "K III": ["K1.5IIIFe-0.5", "gK0", "K0+IIIbCN1", "k2iii", "K0III+F"],
    "F IV": ["F5IV-V+DQZ", "F8IV/V", "sgF5"],
    "M I": ["M2Iab", "M1-2Ia-Iab"],
    "B II": ["B2II"],
    "K unknown": ["K5", "K", "K:...", "Kp", "K5+M2V"],
    "M unknown": ["M", "Me", "MPE", "Ma", "M+..."],
    "other VI": ["sdG2", "esdM1"],
    "other unknown": ["DA2", "DQ6", "L3", "BY*", "Flare*", "Be*", "Galaxy", "Mira", "Binary"],
    "unknown unknown": ["", " "],
}


@pytest.mark.parametrize("classes", TYPES)
def test_spectral_types_as_catalogues_write_them(classes):
    assert {text: " ".join(parse_spectral_type(text)) for text in TYPES[classes]} == dict.fromkeys(
        TYPES[classes], classes
    )


def test_giants_are_counted_and_can_be_left_out(write):
    rows = "Big,11,0.5,K2III\nBigger,20,1,K5II\nSun,6,3,G2V\nPlain,5,3,G0\n"
    catalog = write("s.csv", "name,distance_pc,V,spt\n" + rows)
    assert "2 of the 4 targets are giants" in select_targets(catalog=catalog).notes.item()
    dwarfs = select_targets(catalog=catalog, luminosity_classes=["V", "unknown"])
    assert list(dwarfs.star) == ["Plain", "Sun"] and "giants" not in dwarfs.notes.item()
    assert "2 not of luminosity class V, unknown" in dwarfs.notes.item()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (  # The Exoplanet Archive: a row for each planet and paper
            "pl_name,hostname,default_flag,sy_dist,sy_vmag,st_spectype,st_lum\n"
            "A b,A,0,3,4,K2 V,-2\nA b,A,1,3.5,,K2 V,-1\nB b,B,1,6,3,G2 V,0\n",
            {"name": ["A", "B"], "distance": [3.5, 6], "v_mag": [4, 3], "luminosity": [0.1, 1]},
        ),
        (  # AYO
            "starID,HIP,Vmag,dist (pc),Type\n"
            " 1, 44.00, 5,8,K2V\n 2, 44.00, 6,8,K2V\n3,-1.0,4,9,G0V\n",
            {"name": ["1", "2", "3"], "aliases": [("1", "HIP 44"), ("2", "HIP 44"), ("3",)]},
        ),
        (  # Gaia, with magnitudes and types added
            "source_id,parallax,V,spt\n1111222233334444555,250,4,K\n1111222233334444556,125,3,G\n",
            {"name": ["1111222233334444555", "1111222233334444556"], "distance": [4, 8]},
        ),
        (  # SIMBAD
            "Number of objects : 2\n\n#|identifier|typ|plx|Mag B|Mag V|spec. type\n"
            "-|--|--|--|--|--|--\n"
            "1|* a|PM*|250| 5 | 4 |K2V\n2|* b|PM*|125| ~ | 3 |G2V\n====\n",
            {"name": ["* a", "* b"], "distance": [4, 8], "b_minus_v": [1, np.nan]},
        ),
        (  # VizieR, whose brackets mean a logarithm
            "Name\tDist\tVmag\tSpType\tLum\n \tpc\tmag\t \t[Lsun]\n"
            "A\t4\t3\tG2V\t0\nB\t5\t3\tF8V\t1\n",
            {"luminosity": [1, 10]},
        ),
        (  # brackets around every unit are only decoration
            "Name,Dist,Vmag,SpType,Lum\n,[pc],[mag],,[Lsun]\nA,4,3,G2V,0.5\nB,5,3,F8V,1\n",
            {"luminosity": [0.5, 1]},
        ),
        (
            "name,distance_pc,Vmag,type,Spectrum\nA,3,4,BY*,K2V\nB,6,3,Flare*,G2V\n",
            {"spectral_type": ["K", "G"]},
        ),
        (
            "name,sy_dist,V,spt,wds_sep,known_binary_fl\nA,3,3,K,,0\nB,6,3,G,,1\nC,9,3,F,4.2,0\n",
            {"name": ["A"]},
        ),
    ],
)
def test_other_programs_exports(write, text, expected):
    stars, _ = load(catalog=write("list.txt", text))
    np.testing.assert_equal({key: list(getattr(stars, key)) for key in expected}, expected)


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


def test_simbads_distance_from_the_centre_of_a_search_is_no_distance(write):
    text = (
        "#;dist(asec);identifier;plx;Mag V;spec. type\n1;12.5;A;125;4.3;G2V\n2;310;B;160;4.9;K0V\n"
    )
    assert load(catalog=write("s.csv", text))[0].distance.tolist() == [8, 6.25]


@pytest.mark.parametrize(
    "rule", ["====        ====         ==   ===", "=========== ============ ==== ==="]
)
def test_headings_may_be_underlined_by_equals_signs(write, rule):
    text = f"name        distance_pc  V    spt\n{rule}\nEta Vesna   4.2          3.3  K1V\n"
    text += "61 Ulmar A  9.1          3.9  F8V\n"
    assert load(catalog=write("s.txt", text))[0].name.tolist() == ["61 Ulmar A", "Eta Vesna"]
