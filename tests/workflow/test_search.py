"""A search through whole runs: its jobs, its files and its page, alone and with other features."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from depthsearch import optimise, run_scenario
from tests.conftest import Project
from tests.workflow.pages import cells, visit

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")]
SMALL = {
    "preset": "wfirst",
    "stars": {"max_distance_pc": 12},
    "survey": {"allocation": "max_metric"},
    "grid": {"sma_bins": 12, "radius_bins": 6},
}
VARY = {"total_days": [5, 200], "diameter_m": [2, 6]}
COST = {
    "diameter_m": {"at": 2, "cost": 1, "exponent": 1.2},
    "total_days": {"at": 20, "cost": 1},
    "snr": {"at": 5, "cost": 1, "exponent": -1},
}
STUDY = SMALL | {"goal": 8, "confidence": 0.8, "search": {"vary": VARY, "cost": COST}}


def table(project, name, run="study"):
    return pd.read_csv(project.results(run) / f"{name}.csv")


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("search"))
    project.command("run", project.configure(**STUDY, budget=6, sweep={"snr": [5, 7]}))
    return project


def test_one_seed_gives_one_answer_on_any_number_of_cores(searched, project):
    study = project.configure(**STUDY, budget=6, sweep={"snr": [5, 7]})
    project.run(study, "search", "--cores", "1")
    in_python = optimise(project.folder / study, progress=False)
    for name in ("optimum", "samples", "front", "star_tiers"):
        assert table(project, name).equals(table(searched, name))
        numbers = table(project, name).select_dtypes("number")
        np.testing.assert_allclose(getattr(in_python, name)[numbers.columns], numbers, rtol=1e-12)

    # Another cost or goal keeps the samples, and a lost job is the only one to run again.
    (project.results() / "samples/snr=5/from-5.nc").unlink()
    project.configure(**STUDY | {"goal": 7}, sweep={"snr": [5, 7]})
    remade = project.remade("search")
    assert [path for path in remade if path.startswith("samples/")] == ["samples/snr=5/from-5.nc"]


def test_the_best_designs_run_as_a_study(searched):
    searched.run("results/study/optimum.yaml")
    again, best = table(searched, "table", "study_optimum"), table(searched, "optimum")
    np.testing.assert_allclose(again.total_detections, best["count"], rtol=1e-12)
    np.testing.assert_allclose(again.chance_of_goal, best.chance_of_goal, atol=1e-8)


@pytest.mark.parametrize("width", [360, 1280])
def test_the_sliders_follow_the_fit(searched, browser, width):
    page, faults = visit(browser, searched.results() / "index.html", width, "#snr=7")
    best = table(searched, "optimum").query("snr == 7")
    assert [float(row[1]) for row in cells(page, "optima")] == best[list(VARY)].values[0].tolist()
    assert "real run" in page.inner_text("#slider-basis")
    for slider, position in zip(page.locator("#sliders input").all(), ("0.5", "0.75"), strict=True):
        slider.fill(position)
    days, diameter = 5 * 40**0.5, 2 * 3**0.75
    real = run_scenario(searched.folder / "study.yaml", snr=7, total_days=days, diameter_m=diameter)
    count, chance, cost = page.locator("#slider-figures strong").all_inner_texts()
    mean, error = map(float, count.split(" ± "))
    assert abs(mean - real.total_detections) < 2 * error + 0.05
    assert float(chance[:-1]) == pytest.approx(100 * real.count_probability[8:].sum(), abs=5)
    assert float(cost) == pytest.approx((diameter / 2) ** 1.2 + days / 20 + 5 / 7, rel=1e-3)
    page.click("#slider-reset")
    assert "real run" in page.inner_text("#slider-basis")
    assert page.evaluate("document.documentElement.scrollWidth") <= width and not faults


OWN = """
def cost(diameter_m, occurrence_factor):
    return diameter_m + occurrence_factor

def contrast(separation_lod, star):
    return 1e-9 + 0 * separation_lod
"""


def test_a_search_meets_functions_designs_uncertainty_and_the_archive(project, write, chromium):
    write("own.py", OWN)
    write("names.txt", "HIP 8102\nHIP 16537\nHIP 19849\n")
    write("kinds.csv", "label,snr,cost\n<b>Quick</b>,5,1\n=Sure,7,0\n")
    vary = {"diameter_m": [2, 4], "occurrence_factor": [1, 20]}
    study = project.configure(
        **SMALL | {"stars": {"include": "names.txt"}},
        instrument={"contrast": "own.py:contrast", "iwa_mas": 220},
        uncertain={"diameter_m": {"sigma": 0.02}, "albedo": {"sigma_ln": 0.3}},
        goal=5,
        confidence=0.7,
        search={"vary": vary, "cost": "own.py:cost"},
        sweep={"option": "kinds.csv"},
    )
    project.command("archive", study)
    best = table(project, "optimum")
    np.testing.assert_allclose(best.cost, best[list(vary)].sum(axis=1) + np.array([1, 0]))
    assert best.chance_of_goal.between(0.7, 0.705).all()
    assert (table(project, "table").variance_share_albedo > 0).all()
    project.run("results/study/optimum.yaml")
    again = table(project, "table", "study_optimum")
    np.testing.assert_allclose(again.chance_of_goal, best.chance_of_goal, atol=1e-8)
    page, faults = visit(chromium, project.results() / "index.html")
    assert "Share of variance: albedo" in page.inner_text("#totals") and not faults

    elsewhere = Project(project.folder / "elsewhere")
    with zipfile.ZipFile(project.folder / "study.zip") as archive:
        archive.extractall(elsewhere.folder)
        folder = str(project.folder).encode()
        assert not [name for name in archive.namelist() if folder in archive.read(name)]
    (project.folder / "own.py").write_text(
        OWN.replace("return diameter_m", "return 2 * diameter_m")
    )
    assert {"optimum.csv"} <= project.remade("search")
    elsewhere.run(study, "search")
    assert table(elsewhere, "optimum").equals(best)


def test_a_search_counts_simulated_missions(project):
    survey = {"allocation": "max_metric", "simulated_missions": 500}
    search = {
        "vary": {"occurrence_factor": [1, 30]},
        "cost": {"occurrence_factor": {"at": 1, "cost": 1}},
    }
    stars = {"include": ["HIP 8102", "HIP 16537"]}
    study = STUDY | {"stars": stars, "survey": survey, "search": search}
    assert "in simulated missions" in project.run(project.configure(**study), "search")
    project.run("results/study/optimum.yaml")
    again, best = table(project, "table", "study_optimum"), table(project, "optimum")
    assert again.flown_chance_of_goal[0] == pytest.approx(best.chance_of_goal[0])
    assert 0.8 <= best.chance_of_goal[0] < 0.85


def test_designs_with_costs_get_a_front(project, write, chromium):
    write("d.csv", "label,diameter_m,cost\nSmall,2.4,1\nDear,3,9\nMiddle,4,3\n$Large$,6,7\n")
    project.command(
        "run", project.configure(**SMALL, goal=5, sweep={"size": "d.csv", "snr": [5, 7]})
    )
    front = table(project, "front")
    on_front = front.query("point == 'front' and snr == 7")
    assert on_front["size"].tolist() == ["Small", "Middle", "$Large$"] and len(front) == 8
    summary = xr.load_dataset(project.results() / "summary.nc")
    assert summary.coords["cost"].values.tolist() == [1, 9, 3, 7]
    np.testing.assert_allclose(
        summary.chance_of_goal.values.ravel(), table(project, "table").chance_of_goal, atol=1e-8
    )
    assert (project.results() / "figures/front.pdf").exists()
    page, faults = visit(chromium, project.results() / "index.html")
    assert "Other designs" in page.inner_text("#front-legend") and not faults

    write("d.csv", "label,diameter_m,cost\nSmall,2.4,1\nDear,3,2\nMiddle,4,3\n$Large$,6,7\n")
    assert not [path for path in project.remade("page") if path.startswith("selection")]
    assert (table(project, "front").point == "front").all()


def test_a_bad_search_starts_no_job(project):
    study = project.configure(**STUDY, sweep={"diameter_m": [2, 3]})
    assert "also set by `sweep.diameter_m`" in project.run(study, "search", fails=True)
    assert not project.stamps()
