"""visits.csv, and plans as people give them."""

import shutil

import pandas as pd
import pytest

from depthsearch import InputError, compute_depth, open_dataset, select_targets

SWEEP = {
    "preset": "hwo",
    "stars": {"include": ["HIP 8102", "HIP 79672", "HIP 77052"]},
    "survey": {"total_days": 9},
    "sweep": {"spectrum_nm": [None, 1000], "diameter_m": [6, 7.5]},
    "batch": ["spectrum_nm", "diameter_m"],
}


@pytest.mark.slow
def test_visits_given_back_as_a_plan_give_the_same_result(project):
    project.run(project.configure(**SWEEP))
    first, folder = open_dataset(project.results() / "summary.nc"), project.results()
    visits = pd.read_csv(folder / "visits.csv")
    assert list(visits) == [*SWEEP["sweep"], "star", "visit", "day", "integration_days"]
    assert len(visits) == first.total_visits.sum() and visits.visit.max() == 6
    table = pd.read_csv(folder / "table.csv")
    assert table.total_spectra.isna().tolist() == [True, True, False, False]
    assert "Days on spectra" in (folder / "table.md").read_text()

    stored = open_dataset(folder / "selection/all.nc").isel(spectrum_nm=1, diameter_m=0)
    assert compute_depth(stored).depth.sum() == pytest.approx(first.depth[1, 0].sum())

    again = SWEEP | {"survey": {"total_days": 9, "plan": "results/study/visits.csv"}}
    refused = project.run(project.configure(**again), fails=True)
    assert "this run would replace" in refused and (folder / "visits.csv").exists()
    shutil.copy(folder / "visits.csv", project.folder)
    again["survey"]["plan"] = "visits.csv"
    project.run(project.configure(**again))
    # Spectra are planned again for other rates, which a given plan cannot be.
    errors = ["count_error_minus", "count_error_plus"]
    scored = pd.read_csv(folder / "table.csv")
    alike = table.columns.drop(["candidates", *errors])
    pd.testing.assert_frame_equal(scored[alike], table[alike], rtol=1e-9)
    pd.testing.assert_frame_equal(scored[errors][:2], table[errors][:2], rtol=1e-9)
    assert list(scored) == list(table)


def test_units_order_and_aliases_do_not_matter(write):
    plans = [
        "star,day,integration_days\nHIP 8102,0,0.5\nHIP 8102,365.25,1\n",
        "Star;Date (years);Exposure (h)\nhip8102;3;24\nHD 10700;2;12\n",
    ]
    found = [select_targets(preset="hwo", plan=write("plan.csv", text)) for text in plans]
    assert found[0].total_spectra == pytest.approx(found[1].total_spectra)
    assert found[0].days_used == pytest.approx(1.1 * 1.5 + 2 * 0.097 + found[0].spectrum_days)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("star,day,integration_days\nHIP 1234567,0,1\n", "HIP 1234567"),
        ("star,day,integration_days\nHIP 8102,0,-1\n", "line 2"),
        ("star,day,exposure\nHIP 8102,0,1\n", "unit"),
        ("snr,star,day,integration_days\n4,HIP 8102,0,1\n5,HIP 8102,0,2\n", "none for 7"),
    ],
)
def test_a_bad_plan_is_refused(text, message, write):
    with pytest.raises(InputError, match=message):
        select_targets(preset="hwo", plan=write("plan.csv", text))


def test_a_plan_over_the_budget_is_scored_with_a_note(write):
    plan = write("plan.csv", "star,day,integration_days\nHIP 8102,0,5\n")
    assert (
        "more than total_days" in select_targets(preset="hwo", plan=plan, total_days=2).notes.item()
    )
