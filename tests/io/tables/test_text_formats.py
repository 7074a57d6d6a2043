"""Fixed width, JSON, HTML and LaTeX, as people and programs write them."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table

from depthsearch import InputError
from depthsearch.config.encoding import decode
from tests.helpers import given
from tests.io.tables.files import columns, read

STARS = {"name": ["Pollux", "tau Cet"], "dist": ["10.36", "3.65"], "V": ["1.14", "-0.1"]}
FRAME = pd.DataFrame(STARS).astype({"dist": float, "V": float})
ROWS = r"Pollux & 10.36 & 1.14 \\" + "\n" + r"tau Cet & 3.65 & $-$0.1"


@pytest.mark.parametrize(
    "text",
    [
        "name  dist  V\n----  ----  -\nPollux  10.36  1.14\ntau Cet  3.65  -0.1\n",
        "name    dist  V\n------- ----- ----\nPollux  10.36 1.14\ntau Cet 3.65  -0.1\n",
        'name dist V\n---- ---- -\nPollux 10.36 1.14\n"tau Cet" 3.65 -0.1\n',
        "====  ====  =\nname  dist  V\n====  ====  =\nPollux  10.36  1.14\ntau Cet  3.65  -0.1\n",
    ],
)
def test_underlines_cut_no_cell(write, text):
    assert columns(write("t", text)) == STARS


def test_an_exponent_beyond_the_last_underline(write):
    text = "sep contrast\n--- --------\n0.2 1.000e-09\n"
    assert columns(write("t", text))["contrast"] == ["1.000e-09"]


def test_text_under_an_ipac_bar_is_refused(write):
    with pytest.raises(InputError, match="line 3 has text that is not between the bars"):
        read(write("t", "|name|dist|\n A     5.5\n B    10.36\n"))


def test_sextractor_and_daophot(write):
    sextractor = "#   1 NUMBER Running number\n#   2 DIST Distance [pc]\n1 5.5\n2 6.5\n"
    daophot = "#K A = 1 number %d\n#N ID    DIST      \\\n#U ##    pc        \\\n"
    daophot += "#F %-9d  %-10.3f   \\\n#\n1        5.500     \n2        6.500     \n"
    for text, kind in ((sextractor, "SExtractor"), (daophot, "DAOphot")):
        cells = read(write("t", text))
        assert (cells.format, cells.column(1), cells.units[1]) == (kind, ["5.5", "6.5"], "pc")


def test_cds(write):
    Table({"dist": [5.5, 6.5]}, units=["pc"]).write(text := io.StringIO(), format="ascii.mrt")
    cells = read(write("t", text.getvalue().replace("Title:", "A catalogue")))
    assert (cells.format, cells.column(0), cells.units) == ("CDS", ["5.5", "6.5"], ["pc"])


@pytest.mark.parametrize(
    "text",
    [
        *(FRAME.to_json(orient=orient) for orient in ("records", "columns", "index", "split")),
        FRAME.to_json(orient="table", index=False),
        FRAME.to_json(orient="records", lines=True),
        json.dumps(STARS),
        json.dumps({"version": 2, "result": {"stars": FRAME.to_dict("records")}}),
        json.dumps([list(STARS), *FRAME.to_numpy().tolist()]),
        json.dumps({"metadata": [{"name": n} for n in STARS], "data": FRAME.to_numpy().tolist()}),
        FRAME.to_html(index=False),
        FRAME.set_index("name").to_html(),
        "<p>No VOTable here</p><table><tr><td>Home<td>2026</table>" + FRAME.to_html(index=False),
    ],
)
def test_json_and_html_layouts(write, text):
    found = columns(write("t", text))
    assert list(found) == list(STARS) and found["name"] == STARS["name"]
    np.testing.assert_equal(
        np.array([found["dist"], found["V"]], float).T, FRAME[["dist", "V"]].to_numpy()
    )


def test_rows_without_headings_and_with_an_index(write):
    assert columns(write("t", FRAME.to_json(orient="values")))["2"] == STARS["dist"]
    assert columns(write("t", FRAME.to_html()))["dist"] == STARS["dist"]
    assert columns(write("t", FRAME.set_index("name").to_json()))["index"] == STARS["name"]


@pytest.mark.parametrize("written", ['"5853498713190525696"', "5853498713190525696"])
def test_a_long_identifier_keeps_its_digits_beside_a_null(write, written):
    path = write("t", f'[{{"name": {written}}}, {{"name": null}}]')
    assert columns(path)["name"] == ["5853498713190525696", ""]


def test_html_spans_and_superscripts(write):
    text = """<table><tr><th>name<th>sep<br>(mas)<th>contrast
    <tr><td colspan=3>First night
    <tr><td rowspan=2>A<sup>a</sup><td>4.5<sup>1</sup><td>2 &times; 10<sup>&minus;9</sup>
    <tr><td>6 &plusmn; 1<td>10<sup>-8</sup></table>"""
    expected = {"name": ["A", "A"], "sep (mas)": ["4.5^1", "6"], "contrast": ["2e-9", "1e-8"]}
    assert columns(write("t", text)) == expected


def tabular(content):
    return "\\begin{tabular}{l@{ }p{2cm}c}\n" + content + "\n\\end{tabular}"


@pytest.mark.parametrize(
    "text",
    [
        tabular("\\hline name & dist & V \\\\ \\hline\n" + ROWS.replace(r"\\", r"\\ \hline")),
        tabular("\\toprule\n\\textbf{name} & dist & $V$ \\\\[2pt] % a & b\n\\midrule\n" + ROWS),
        tabular(r" & \multicolumn{2}{c}{Measured} \\ \cline{2-3} name & dist & V \\" + ROWS),
        tabular(r"name & dist & V \\ (1) & (2) & (3) \\ \multicolumn{3}{c}{Near} \\" + ROWS),
        tabular(r"a & b & c \\ 1 & 2 & 3") + tabular(r"name & dist & V \\" + ROWS + r"\\ \hline"),
        "\\begin{deluxetable*}{lcc}\n\\tablehead{\n\\colhead{name} &\n\\colhead{dist} & "
        "\\colhead{V\\tablenotemark{a}}\n}\n\\colnumbers\n\\startdata\n" + ROWS + "\n\\enddata\n"
        "\\tablenotetext{a}{Johnson}\\end{deluxetable*}",
    ],
)
def test_ordinary_latex(write, text):
    assert columns(write("t", text)) == STARS


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (r"$1.5\times10^{-9}$", "1.5e-9"),
        (r"$(1.5 \pm 0.2) \times 10^{-9}$", "1.5e-9"),
        (r"$3.1^{+0.2}_{-0.1}$", "3.1"),
        (r"\phn4.5$^{\rm a}$", "4.5"),
        (r"2.5\%", "2.5%"),
        (r"$<0.1$", "<0.1"),
        (r"$4.5^{2}$", "4.5^2"),
        (r"47~UMa \& b", "47 UMa & b"),
    ],
)
def test_a_latex_cell(write, cell, expected):
    text = tabular(rf"name & dist & V \\ \multirow{{2}}{{*}}{{A}} & 1 & 1 \\ & 2 & {cell}")
    found = columns(write("t", text))
    assert found["V"][1] == expected and found["name"] == ["A", "A"]


@pytest.mark.parametrize("form", ["ascii.latex", "ascii.aastex"])
@pytest.mark.parametrize(
    ("unit", "arcsec"),
    [("arcsec", 1), ("mas", 1e-3), ("arcmin", 60), ("deg", 3600), ("urad", 0.206264806)],
)
def test_astropys_row_of_units(tmp_path, form, unit, arcsec):
    values = {"sep": np.array([0.2, 0.9]) / arcsec, "contrast": [10.0, 1.0]}
    Table(values, units=[unit, "1e-9"]).write(path := tmp_path / "t", format=form)
    (curve,) = given(limits=path).finished_survey.looks[0][0].limits
    np.testing.assert_allclose(curve, [[0.2, 0.9], [1e-8, 1e-9]], rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"name": ["A"], "dist": [1, 2]}', "'name' and 'dist' are not of one length"),
        (json.dumps({"A": STARS, "B": STARS}), "could be any of key 'A', key 'B'"),
        ('<VOTABLE><TABLE><DATA><FITS><STREAM href="t.fits"/>', "rows are in another file"),
        ('{"name": "A"}', "holds no table"),
        ('{"name": "A"}\n{"name"\n', "line 2 is not a JSON record"),
        (tabular(r"name & dist \\ A & 1 & 2"), "row 1 has 3 values for 2 columns"),
        (tabular(r"name & dist \\ {A & 1 \\ B & 2"), "a brace is never closed"),
        (r"\begin{tabular}{cc} name & dist \\ A & 1", r"has no \\end"),
    ],
)
def test_faults_are_named(write, text, message):
    with pytest.raises(InputError, match=message):
        read(write("t", text))


def test_a_guessed_encoding_is_noted_in_any_text_format(write):
    path = write("t", json.dumps({"name": ["é"]}, ensure_ascii=False), "cp1252")
    assert read(path).is_legacy and columns(path) == {"name": ["é"]}


@pytest.mark.parametrize("text", ["°", "5 µm", "±1", "é", "a,°±b\n1,2\n", "sep (λ/D),α Cen\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_short_unicode_text_is_decoded_exactly(text, encoding):
    assert decode(text.encode(encoding)) == (text, False)


@pytest.mark.parametrize("text", ["°", "5 µm", "±1", "é", "a,°±b\n1,2\n", "Café “quoted” – €\nx\n"])
@pytest.mark.parametrize("before", ["", "λ/D\n"])
def test_windows_1252_is_decoded_alone_or_after_utf_8(text, before):
    assert decode(before.encode() + text.encode("cp1252")) == (before + text, True)
