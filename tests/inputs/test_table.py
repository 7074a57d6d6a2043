import numpy as np
import pytest

from depthsearch import InputError
from depthsearch.config.values import Source
from depthsearch.inputs import curves
from depthsearch.inputs.table import Table

CLEAN = "Sep (l/D),contrast\n3,1.5e-9\n4.5,8.25e-10\n6.125,5e-10\n"
FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "code page": ("# Café, “quoted”\n" + CLEAN).encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and commas": CLEAN.replace(",", "\t").replace(".", ","),
    "pipes": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "    "),
    "spaces and commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted commas": '"Sep (l/D)","contrast"\n"3","1,5e-9"\n"4,5","8,25e-10"\n"6,125","5e-10"\n',
    "title": "Contrast of design 7,\nExported,2026\n\n" + CLEAN,
    "upper case": CLEAN.upper(),
    "blank rows": CLEAN.replace("\n", "\n,\n\n"),
    "commented heading": "#" + CLEAN + "# a remark, on contrast\n",
    "unsorted and repeated": "contrast,r_lam_D\n5e-10,6.125\n1.5e-9,3\n8.25e-10,4.5\n1.5e-9,3\n",
    "unit row": CLEAN.replace("Sep (l/D),contrast", "separation,contrast\nlambda/D,"),
    "fortran": CLEAN.replace("e-", "D-"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "no data": CLEAN + "2,0\n5,0\n",
}


def curve(path, **options):
    table = Table.open(Source(path=path, **options), [curves.SEPARATION, curves.CONTRAST], 100)
    separation = curves.read_separation(table, curves.separation_columns(table)["lod"])
    contrast = curves.read_contrast(table, table.require(curves.CONTRAST))
    return curves.sorted_curve(table, separation, contrast, np.arange(len(table)))


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(write, form):
    np.testing.assert_array_equal(
        curve(write("t.dat", FORMS[form])), [[3, 4.5, 6.125], [1.5e-9, 8.25e-10, 5e-10]]
    )


def test_columns_and_units_can_be_named(write):
    options = {
        "columns": {"separation": "x", "contrast": "3"},
        "units": {"separation": "lod", "contrast": "dmag"},
    }
    found = curve(write("t.csv", "x,contrast,y\n3,1e-3,20\n4,1e-3,22.5\n"), **options)
    np.testing.assert_allclose(found.values, [1e-8, 1e-9])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of numbers"),
        ("r_lod,other,more\n3,1,1\n4,1,1\n", "no column for contrast.*columns: {contrast"),
        ("separation,contrast\n3,1e-9\n4,1e-9\n", "'separation' has no unit.*units: {separation"),
        ("sep (deg),contrast\n3,1e-9\n4,1e-9\n", "the unit 'deg'"),
        ("r_lod,contrast (log10)\n3,-9\n4,-9\n", "the unit 'log10'"),
        (
            "r_lod,contrast_a,contrast_b\n3,1e-9,1e-9\n4,1e-9,1e-9\n",
            "could be any of contrast_a, contrast_b",
        ),
        (CLEAN + "7,inf\n", "line 5: 'inf' in column 'contrast' is not a finite"),
        (CLEAN + "7,nan\n", "line 5: 'nan'"),
        (CLEAN + "7,\n", "line 5: ''"),
        (CLEAN + "#DIV/0!,1e-9\n", "line 5: '#DIV/0!'"),
        (CLEAN + "7,22.5\n", "line 5.*units: {contrast: dmag}"),
        (CLEAN + "7,1e-9,5\n", "line 5 has 3 values for 2"),
        (CLEAN + "3,2e-9\n", "comes twice"),
        (CLEAN + '7,"1e-9\n8,1e-9\n', "quotation mark"),
        ('r_lod,contrast\n"1,500",1e-9\n"2,500",1e-9\n', "decimals or thousands"),
        ("r_lod,contrast\n3,0\n4,0\n", "contrast of 0"),
        (CLEAN + "7,1e-9\n" * 200, "must be 1 to 100"),
        (CLEAN + "7,1e-9\n" * 2000, "limit of 100 rows"),
        (b"PK\x03\x04zipped", "not a text file"),
        (b"SIMPLE  = broken", "not a readable FITS"),
        ("<VOTABLE><broken", "not a readable VOTABLE"),
    ],
)
def test_bad_files_are_named_with_the_cause(write, content, message):
    with pytest.raises(InputError, match=f"bad.csv.*{message}"):
        curve(write("bad.csv", content))


def test_a_huge_or_missing_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    for name, message in (
        ("huge.csv", "limit is 200,000,000"),
        ("none.csv", "no such file"),
        ("", "not a file"),
    ):
        with pytest.raises(InputError, match=message):
            curve(str(tmp_path / name))
