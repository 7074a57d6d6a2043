"""A workbook is read as a spreadsheet program shows it."""

import re
import zipfile

import openpyxl
import pytest

from depthsearch import InputError
from depthsearch.io.tables.formats.workbooks import format_as_shown
from tests.helpers import given
from tests.io.tables.files import Merged, Styled, columns, read, save_workbook

every_form = pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
STARS = [["name", "dist"], *([f"S{at}", at] for at in range(1, 7))]
CATALOGUE = ["name", "distance_pc", "V", "spectral_type", "remark"]


@pytest.fixture
def book(tmp_path):
    def book(form, hidden=(), **sheets):
        return save_workbook(tmp_path / f"book.{form}", form, sheets, hidden)

    return book


def edit_sheet(path, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet], count = re.subn(pattern, replacement, members[sheet])
    assert count
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@every_form
@pytest.mark.parametrize(
    "cell", [(0.025, "0.0%"), (2.5, r"0.0\%"), (2.5, '0.0" %"'), (2.5, '0.0"%"')]
)
@pytest.mark.parametrize("heading", ["rate", "rate (%)"])
def test_a_percentage_is_what_it_shows(book, form, cell, heading):
    rows = [["R_min", "R_max", "a_min", "a_max", heading], [1, 4, 1, 3, Styled(*cell)]]
    rates = given(occurrence=book(form, Rates=rows)).occurrence.planets_per_star(["G"])
    assert rates.sum() == pytest.approx(0.025)


def test_a_percent_sign_that_only_pads_is_not_one():
    assert format_as_shown(0.5, "0.0_%") == "0.5"
    assert format_as_shown(-0.5, "0.0%;[Red]-0.0%") == "-50%"


@pytest.mark.parametrize("size", ["A1:B4", "A1", "A1:XFD1048576"])
def test_a_declared_size_is_not_trusted(book, size):
    path = edit_sheet(book("xlsx", Stars=STARS), 'dimension ref=".*?"', f'dimension ref="{size}"')
    assert columns(path)["dist"] == list("123456")


def test_a_formatted_empty_cell_is_no_row(book):
    workbook = openpyxl.load_workbook(path := book("xlsx", Stars=STARS))
    workbook.active["B1048576"].number_format = "0.0"
    workbook.save(path)
    assert list(read(path).lines) == [2, 3, 4, 5, 6, 7]


@every_form
def test_a_hidden_sheet_is_the_last_resort(book, form):
    old = [["name", "dist", "V"], ["Old", 9, 9]]
    assert columns(book(form, ["Old"], Old=old, Stars=STARS))["dist"] == list("123456")
    cells = read(book(form, ["Old"], Cover=[["Our stars"]], Old=old))
    assert cells.column(0) == ["Old"] and "hidden sheet 'Old'" in cells.notes[0].text


@every_form
def test_an_equally_good_sheet_is_named_and_a_long_other_one_does_no_harm(book, form):
    cells = read(book(form, Log=[[1, 2]] * 1300, A=STARS, B=STARS))
    assert cells.format == "workbook, sheet 'A'" and "not sheet 'B'" in cells.notes[0].text


@every_form
def test_merged_cells_count_in_each_row(book, form):
    rows = [
        [Merged("Contrast", columns=3), None, None],
        [Merged("name", rows=2), "sep", Merged("contrast", rows=2)],
        [None, "arcsec", None],
        [Merged("A", rows=2), 1, Merged(0.5, rows=2)],
        [None, 2, None],
    ]
    path = book(form, Limits=rows)
    assert columns(path) == {"name": ["A", "A"], "sep": ["1", "2"], "contrast": ["0.5", "0.5"]}
    assert read(path).units == ["", "arcsec", ""]


@pytest.mark.parametrize("form", ["xlsx", "ods"])
def test_a_formula_without_a_value_is_refused_where_it_is_used(book, form):
    rows = [CATALOGUE, ["A", 5, 3, "G2V", "=1+1"]]
    assert list(given(catalog=book(form, Stars=rows)).stars.distance) == [5]
    rows.append(["B", "=2*3", 3, "G2V"])
    with pytest.raises(InputError, match="line 3: the formula in column 'distance_pc' has no"):
        _ = given(catalog=book(form, Stars=rows)).stars
    with pytest.raises(InputError, match="formulas of sheet 'Stars' have no stored values"):
        read(book(form, About=[["Version", 2]], Stars=[STARS[0], ["A", "=2*3"]]))


def test_such_a_formula_in_xls_is_noted(book):
    assert "no stored value, as in B8" in read(book("xls", S=[*STARS, ["B", "=2*3"]])).notes[0].text


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ("><f>X</f><v>7</v>", "7"),
        (' t="str"><f>X</f><v></v>', ""),
        ("><f>X</f><v>0</v>", "(formula)"),
    ],
)
def test_a_formulas_stored_value_is_read_unless_it_is_a_placeholder(book, stored, expected):
    path = book("xlsx", Stars=[*STARS, ["B", "=X"]])
    edit_sheet(path, '<c r="B8".*?</c>', f'<c r="B8"{stored}</c>')
    assert columns(path)["dist"][-1] == expected
