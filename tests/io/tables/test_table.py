import gzip
import re

import numpy as np
import pytest

from depthsearch import InputError
from depthsearch.config.values import Source
from depthsearch.method.readers.coronagraphs.table import read_coronagraph_table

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
    "empty cells": CLEAN + "2,NaN\n7,\n8,~\n",
    "markdown": "| Sep (l/D) | contrast |\n|---|---|\n"
    + re.sub(r"(.*),(.*)", r"|\1|\2|", CLEAN[19:]),
    "units in brackets": CLEAN.replace("Sep (l/D),contrast", "separation,contrast\n[lambda/D],"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "no data": CLEAN + "2,0\n5,0\n",
}


def curve(path, **options):
    """A file's contrast against λ/D."""
    parts = read_coronagraph_table(
        Source(path=path, **options), ("contrast",), 0.05, True, False
    ).parts
    return parts["contrast"]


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
        ("r_lod,other,more\n3,1,1\n4,1,1\n", "no column for contrast.*under `columns`"),
        (
            "separation,contrast\n3,1e-9\n4,1e-9\n",
            r"'separation' \(3 to 4\) has no unit.*lod or arcsec",
        ),
        ("sep (pix),contrast\n3,1e-9\n4,1e-9\n", "the unit 'pix'"),
        ("r_lod,contrast (ln)\n3,-20\n4,-21\n", "the unit 'ln'"),
        (
            "r_lod,contrast_a,contrast_b\n3,1e-9,1e-9\n4,1e-9,1e-9\n",
            "could be any of contrast_a, contrast_b",
        ),
        (CLEAN + "7,inf\n", "line 5: 'inf' in column 'contrast' is not a finite"),
        (CLEAN + "nan,1e-9\n", "line 5: 'nan'"),
        (CLEAN + ",1e-9\n", "line 5: ''"),
        (CLEAN + "#DIV/0!,1e-9\n", "line 5: '#DIV/0!'"),
        (CLEAN + "7,22.5\n", "line 5: '22.5'.*not a possible contrast in ratio. Correct it[^`]*$"),
        (CLEAN + "7,1e-9,5\n", "line 5 has 3 values for 2"),
        (CLEAN + "3,2e-9\n", "comes twice"),
        (CLEAN + '7,"1e-9\n8,1e-9\n', "quotation mark"),
        ('r_lod,contrast\n"1,500",1e-9\n"2,500",1e-9\n', "decimals or thousands"),
        ("r_lod,contrast\n3,0\n4,0\n", "contrast of 0"),
        (CLEAN + "7,1e-9\n" * 5000, "limit of 5,000 rows"),
        (CLEAN + "7,1e-9\n" * 20_000, "limit of 5,000 rows"),
        (b"PK\x03\x04zipped", "not a readable"),
        (b"SIMPLE  = broken", "not a readable FITS"),
        ("<VOTABLE><broken", "not a readable VOTable"),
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
