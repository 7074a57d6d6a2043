"""One run with every output: the target list, the goal, the quiet log, and the page."""

import os
import pty
import subprocess
import sys
import termios
from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import poisson

from depthsearch import open_dataset, requirements, run_sweep
from tests.conftest import ROOT, Project
from tests.workflow.in_process import plan_run, run_job
from tests.workflow.pages import cells, column, visit

HOSTILE = "</script><img src=x onerror=alert(1)> & {{7*7}} $a"
STUDY = {
    "goal": 2,
    "sensitivity": ["snr", "occurrence_factor"],
    "survey": {"contrast_case": "constant_wa", "yield_region": HOSTILE},
    "planets": {"regions": [{"name": HOSTILE, "radius_earth": [4, 22]}]},
    "sweep": {
        "diameter_m": [4, 1.5, 2.4],
        "catalog": ["exocat", {"path": "stars.csv", "label": HOSTILE}],
    },
    "batch": ["diameter_m", "catalog"],
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("answers"))
    stars = f"name,distance_pc,V,type\n{HOSTILE},4,3,G\n=1+1,6,3,K\n"
    (project.folder / "stars.csv").write_text(stars)
    project.output = project.command("run", project.configure(**STUDY))
    project.table = pd.read_csv(project.results() / "table.csv")
    return project


@pytest.mark.slow
def test_the_targets_add_up_to_the_table(study):
    targets = pd.read_csv(study.results() / "targets.csv")
    sums = targets.groupby(["diameter_m", "catalog"], sort=False).sum(numeric_only=True)
    region = f"{HOSTILE}_detections"
    observed = study.table.query("total_targets > 0")
    theirs = observed[["total_detections", "total_targets", "days_used", region]]
    np.testing.assert_allclose(
        sums[["detections", "visits", "integration_days", region]], theirs, 1e-6
    )
    assert targets.other_names.str.startswith("tau Cet, ").any() and "'=1+1" in set(targets.star)


@pytest.mark.slow
def test_the_goal_counts_the_yield_region(study):
    count = study.table[f"{HOSTILE}_detections"]
    np.testing.assert_allclose(study.table.chance_of_goal, poisson.sf(1, count))
    needed = pd.read_csv(study.results() / "requirements.csv")
    assert needed.bound.tolist() == ["at_least", "never"] and 1.5 < needed.value[0] < 4
    assert f"at least {np.ceil(100 * needed.value[0]) / 100:g} m" in study.output


@pytest.mark.slow
def test_python_gives_the_same_dataset(study, monkeypatch):
    monkeypatch.chdir(study.folder)
    stored = open_dataset(study.results() / "summary.nc")
    for processes in (1, 2):
        ours = run_sweep("study.yaml", processes=processes)
        xr.testing.assert_allclose(ours, stored, 1e-12, 1e-12)  # BLAS rounds by its thread count
        assert ours.configuration == stored.configuration
    written = pd.read_csv(study.results() / "requirements.csv")
    np.testing.assert_allclose(requirements(ours).value, written.value)


@pytest.mark.slow
def test_the_run_is_quiet(study):
    assert len(study.output.splitlines()) < 80 and "Finished job" not in study.output
    assert "profile" not in study.output and "from column" not in study.output
    assert "from column 'distance_pc'" in (study.results() / "logs/inputs.log").read_text("utf-8")
    assert "6 scenarios" in study.output and "index.html" in study.output


@pytest.mark.slow
def test_a_second_run_does_nothing_and_verbose_shows_jobs(study):
    assert "up to date" in study.command("run", "study.yaml")
    (study.results() / "targets.csv").unlink()
    assert "Finished job" in study.command("run", "--verbose", "study.yaml", "--", "targets")


@pytest.mark.slow
def test_a_terminal_gets_one_bar(project):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    command = [sys.executable, "-m", "depthsearch", "run", project.configure(), "--", "table"]
    subprocess.run(command, cwd=project.folder, stdout=theirs, stderr=theirs, check=True)
    shown = os.read(ours, 1 << 16).decode().split("\n")
    (bar,) = (line for line in shown if "%|" in line)
    assert "100%" in bar and "| Total detections" in "\n".join(shown)


@pytest.mark.slow
def test_the_controls_change_the_totals_maps_and_targets(study, browser):
    page, faults = visit(browser, study.results() / "index.html")
    summary = open_dataset(study.results() / "summary.nc")
    listed = pd.read_csv(study.results() / "targets.csv")
    for (diameter, catalog), (_, row) in zip(
        product(range(3), range(2)), study.table.iterrows(), strict=True
    ):
        page.select_option("[name=diameter_m]", label=f"{row.diameter_m:g}")
        page.select_option("[name=catalog]", label=row.catalog)
        totals, targets = dict(cells(page, "totals")), cells(page, "targets")
        assert float(totals["Total detections"]) == pytest.approx(row.total_detections, abs=0.005)
        assert int(totals["Total targets"]) == row.total_targets == len(targets)
        own = listed[(listed.diameter_m == row.diameter_m) & (listed.catalog == row.catalog)]
        shown = list(map(float, column(page, "targets", "Detections")))
        np.testing.assert_allclose(shown, own.detections, 0.0051, 5e-6)
        for kind in ("depth", "detections"):
            drawn = np.array(page.evaluate(f"byId('{kind}').data[0].customdata"), dtype=float)
            stored = summary[kind][diameter, catalog].sum("spectral_type")
            faintest = 1.1e-5 * summary[kind].sum("spectral_type").max().item()
            np.testing.assert_allclose(np.nan_to_num(drawn), stored, 0.025, faintest)
        here = page.evaluate("byId('trends').data.at(-1).y[0]")
        assert here == pytest.approx(row.goal_count, rel=1e-4)
        here = page.evaluate("byId('chance').data.at(-1).y[0]")
        assert here == pytest.approx(100 * row.chance_of_goal, rel=1e-4)
        bars = page.evaluate("byId('distribution').data[0]")
        np.testing.assert_allclose(bars["y"], poisson.pmf(bars["x"], row.goal_count), 0.006, 1e-9)
        interval = totals[f"90% interval of detections in {HOSTILE} (Poisson only)"]
        assert interval == "{:.0f} to {:.0f}".format(*poisson.interval(0.9, row.goal_count))
    assert HOSTILE in [target[0] for target in targets] and not page.query_selector("img")
    assert HOSTILE in page.text_content("#trends-legend")
    assert "set albedo_range, exozodi_levels and occurrence_sigma" in page.text_content("#notes")
    assert "Read stars.csv" in page.text_content("#notes") and not faults


@pytest.mark.slow
def test_the_page_opens_with_the_answer_and_links_to_the_tables(study, browser):
    page, faults = visit(browser, study.results() / "index.html")
    counts, answer = study.table.goal_count, page.text_content("#overall")
    assert (
        f"to {counts.max():.3g} detections in {HOSTILE}, with the most at diameter = 4 m" in answer
    )
    assert f"the goal of 2 is reached in {(counts >= 2).sum()} of 6 scenarios" in answer
    links = page.eval_on_selector_all("#downloads a", "all => all.map(a => a.getAttribute('href'))")
    tables = (file for file in study.results().iterdir() if file.suffix in (".csv", ".md", ".tex"))
    assert set(links) == {file.name for file in tables}
    bars, listed = (
        page.evaluate("byId('sensitivity').data[0]"),
        pd.read_csv(study.results() / "sensitivity.csv"),
    )
    assert (
        bars["y"] == [{"snr": "SNR"}.get(key, "Occurrence factor") for key in listed.key[:2]]
        and not faults
    )
    np.testing.assert_allclose(bars["x"], listed.exponent[:2], 1e-4)
    assert page.evaluate("byId('depth').data[1].y") == [4, 4, 22, 22, 4]


@pytest.mark.slow
def test_a_star_can_be_searched_for_and_pointed_at(study, browser):
    page, faults = visit(browser, study.results() / "index.html")
    for name in ("TAUcet", "τ Ceti", "Gliese 71", "hd10700"):
        page.fill("#search", name)
        assert column(page, "targets", "Star") == ["HIP 8102"]
    assert column(page, "targets", "Distance (pc)") == ["3.65"] and page.is_hidden("#search-hint")
    ring = page.locator("#target-plot .trace:last-child .point")
    ring.hover(force=True)
    assert "tau Cet" in page.text_content("#target-plot .hovertext")
    page.fill("#search", "no such star")
    assert not cells(page, "targets") and page.text_content("#search-count").startswith("0 of")
    assert "Try another, such as HIP" in page.inner_text("#search-hint") and not faults


@pytest.mark.slow
def test_targets_sort_and_a_phone_does_not_scroll_sideways(study, browser):
    page, faults = visit(browser, study.results() / "index.html", width=375)
    for is_reversed in (False, True):
        page.click("#targets button:text('Distance (pc)')")
        distances = list(map(float, column(page, "targets", "Distance (pc)")))
        assert distances == sorted(distances, reverse=is_reversed) and len(distances) > 9
    assert page.evaluate("document.documentElement.scrollWidth") <= 375 and not faults


@pytest.mark.slow
def test_the_page_of_a_thousand_scenarios(project, chromium):
    sweep = {
        "snr": list(range(3, 13)),
        "total_days": list(range(50, 550, 50)),
        "knee_au": list(range(5, 55, 5)),
    }
    study = project.configure(sweep=sweep, batch=list(sweep), grid={"radius_bins": 60})
    project.run(study, "page", "table")
    path, table = project.results() / "index.html", pd.read_csv(project.results() / "table.csv")
    assert path.stat().st_size < 25e6 and not (project.results() / "targets.nc").exists()
    page, faults = visit(chromium, path)
    for key, value in table.iloc[637][list(sweep)].items():
        page.select_option(f"[name={key}]", label=f"{value:g}")
    shown = float(dict(cells(page, "totals"))["Total detections"])
    assert shown == pytest.approx(table.total_detections[637], abs=0.005) and not faults
    assert "2 × 2 bins" in page.text_content("#overview") and "not listed" in page.text_content(
        "#overview"
    )


@pytest.fixture
def survey_in_mass(project, write):
    """One scenario has a curve of masses for each star, and the other one of contrasts for all."""
    curves = f"{HOSTILE},100,9\n{HOSTILE},900,2\nB,200,4\nB,300,3\nB,999,1\n"
    write("masses.csv", f"name,sep (mas),mlim (Mjup)\n{curves}")
    write("stars.csv", f"name,distance_pc,type,band_mag\n{HOSTILE},20,G,4\nB,30,K,5\nC,9,K,5\n")
    toys = ROOT / "config" / "young_stars"
    return project.configure(
        stars={"catalog": "stars.csv", "age_myr": 20},
        planets={"light": "thermal", "evolution": str(toys / "toy_hot.csv")},
        sweep={"limits": ["masses.csv", str(toys / "contrast.csv")]},
        batch=["limits"],
    )


@pytest.mark.slow
def test_a_survey_in_mass_without_a_population(project, survey_in_mass):
    assert "detections are empty" in project.command("run", survey_in_mass)
    results = project.results()
    table, limits = (pd.read_csv(results / f"{name}.csv") for name in ("table", "mass_limits"))
    assert table.total_detections.isna().all() and table.total_targets.tolist() == [2, 3]
    own = limits.query("limits == 'masses.csv' and star == 'B'")
    assert own.separation_au.tolist() == [6, 9, 29.97] and own.mass_limit_jupiter.tolist() == [
        4,
        3,
        1,
    ]
    assert limits.at_floor.dtype == bool and not own.at_floor.any()
    assert len(limits) == 5 + 3 * 8 and not (results / "figures" / "detections.png").exists()
    stored = open_dataset(results / "depth" / "all.nc")
    np.testing.assert_allclose(
        stored.star_depth.sum("star"), stored.depth.sum("spectral_type"), atol=1e-6
    )


def test_the_page_of_a_survey_in_mass(project, survey_in_mass, browser, monkeypatch):
    monkeypatch.chdir(project.folder)
    run_job(plan_run(survey_in_mass), "index.html")
    stored = open_dataset(project.results() / "depth" / "all.nc")
    page, faults = visit(browser, project.results() / "index.html")
    page.select_option("[name=limits]", label="contrast.csv")
    drawn = page.evaluate("byId('depth').data[0].z")
    np.testing.assert_allclose(drawn, stored.depth[1].sum("spectral_type"), 0.025, 1e-4)
    assert "Planet mass" in page.text_content("#depth") and page.is_hidden("#detections")
    assert len(cells(page, "targets")) == 3 and not faults
