from pathlib import Path

import pandas as pd
import pytest

from depthsearch import InputError, Scenario, load_scenarios
from depthsearch.io.designs import read_designs

CLEAN = {"A": {"diameter_m": 6.5, "albedo": 0.25}, "B": {"albedo": 0.3}}


@pytest.fixture
def read(write):
    return lambda text: read_designs(Path(write("designs.csv", text)))[0]


@pytest.mark.parametrize(
    "text",
    [
        "label,diameter_m,albedo\nA,6.5,0.25\nB,,0.3\n",
        ",Diameter_m, Albedo,\r\n\r\nA, 6.5 ,0.25,\r\n,,,\r\nB,NaN,0.3,\r\n",
        "Our designs\n# a comment, too\nname;diameter_m;albedo\nA;6,5;0,25\n# more\nB;-;0,3\n",
        "name\tdiameter_m (cm)\talbedo\nA\t650\t25%\nB\t\t30%\n",
        '```csv\nname,diameter_m,albedo\n"A\n",6.5,0.25\nB,,0.3\n```\n',
        "name,diameter_m,albedo\nA,6.5,0.25\nB,,0.3\nTotal,6.5,0.55\n",
        "remark,diameter_m,albedo,Label\nsmall,6.5,0.25,A\nlarge,,0.3,B\n",
        "name,diameter_m,albedo\n,m,\nA,6.5,0.25\nB,,0.3\n",
        "name,diameter_m,albedo\nunits,[cm],[%]\nA,650,25\nB,,30\n",
        "name,diameter_m,Why,albedo,Reference,note\nA,6.5,small,0.25,Smith,3\nB,,,0.3,,4\n",
        "| name | diameter_m | albedo |\n|---|---|---|\n| A | 6.5 | 0.25 |\n| B | | 0.3 |\n",
    ],
)
def test_a_table_as_people_save_it(read, text):
    assert read(text) == CLEAN


@pytest.mark.parametrize("heading", ["cost", "Cost ($M)", " COST [MEUR]"])
def test_a_column_of_costs(read, heading):
    designs = read(f"name;{heading};diameter_m;albedo\nA;3,5;6,5;0,25\nB;4;;0,3\n")
    assert designs == {"A": CLEAN["A"] | {"cost": 3.5}, "B": CLEAN["B"] | {"cost": 4}}


def test_a_workbook(tmp_path):
    pd.DataFrame(CLEAN).T.to_excel(tmp_path / "designs.xlsx", index_label="name")
    assert read_designs(tmp_path / "designs.xlsx")[0] == CLEAN


def test_no_label_is_lost_and_no_row_needs_a_number(read):
    labels = ["m", "#1", "007", "NA", "%x", "Total", '6" lens', "last"]
    text = "name,occurrence\n" + "".join(f"{label},sag13\n" for label in labels)
    assert read(text) == {label: {"occurrence": "sag13"} for label in labels}


def test_cells_hold_what_a_configuration_could(write):
    headings = "name,core_area_lod2,sma_au,sma_scaling,exclude_binaries,max_visits"
    write("designs.csv", f'{headings}\nA,null,"[1, 10]",none,TRUE,3\n')
    (found,) = load_scenarios(write("a.yaml", "preset: hwo\nsweep: {design: designs.csv}"))
    keys = {"core_area_lod2": None, "sma_au": [1, 10], "sma_scaling": "none", "max_visits": 3}
    assert found == Scenario().replace(preset="hwo", exclude_binaries=True, **keys)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,snr,diameter\nA,5,6\n", "'diameter' is an unknown key. Did you mean 'diameter_m'"),
        ("name,diameter\nA,6\n", "Did you mean 'diameter_m'"),
        ("snr,albedo\n5,0.2\n", "first column is the key snr"),
        ("name,snr\nA,5\nA,6\n", "several have A"),
        ("name,snr\nA,5\n,6\n", "line 3.*is not a label"),
        ("name,snr,SNR\nA,5,6\n", "two columns for snr"),
        ("name,total_days (m)\nA,5\n", "total_days is in 'm', which cannot be converted to d"),
        ('name,total_days\nA,"1,500"\n', "decimals or thousands"),
        ("name,sma_au\nA,[1\n", "line 2.*not valid YAML"),
        ("name,snr\n", "no rows"),
        ('name,snr\n"A,5\nB,6\n', "quotation mark is never closed"),
    ],
)
def test_a_bad_table_is_named(read, text, message):
    with pytest.raises(InputError, match=f"(?s)designs.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("name", "last", "is_a_sum"),
    [("designs.csv", 0.3, False), ("designs.csv", 0.15, True), ("designs.xlsx", 0.15, True)],
)
def test_a_last_total_is_a_design_or_is_left_out_with_a_note(tmp_path, name, last, is_a_sum):
    table = pd.DataFrame({"label": ["Slight", "Part", "Total"], "obscuration": [0.05, 0.1, last]})
    (table.to_csv if name.endswith("csv") else table.to_excel)(tmp_path / name, index=False)
    designs, notes = read_designs(tmp_path / name)
    assert (
        ("Total" not in designs)
        == any("taken for a sum" in note.text for note in notes)
        == is_a_sum
    )


@pytest.mark.parametrize("year", ["years", "Yr", "yr"])
def test_units_may_be_words(read, year):
    headings = f"label,total_days ({year}),max_days_per_target (hours),wavelength_nm (microns)"
    expected = {"total_days": 365.25, "max_days_per_target": 30, "wavelength_nm": 550}
    assert read(f"{headings}\nSmall,1,720,0.55\n") == {"Small": pytest.approx(expected)}


def test_a_workbook_with_units_and_remarks(tmp_path):
    rows = [["name", "diameter_m", "albedo", "notes"], ["", "m", "", ""], ["A", 6.5, 0.25, "x"]]
    pd.DataFrame([*rows, ["B", None, 0.3, ""]]).to_excel(
        tmp_path / "d.xlsx", index=False, header=False
    )
    assert read_designs(tmp_path / "d.xlsx")[0] == CLEAN


def test_an_unknown_column_of_numbers_is_warned_of(write):
    _, notes = read_designs(Path(write("designs.csv", "name,snr,aperture,why\nA,5,6,small\n")))
    levels = {note.text.split("'")[1]: note.level for note in notes if "changes no" in note.text}
    assert levels == {"aperture": "warning", "why": "remark"}
