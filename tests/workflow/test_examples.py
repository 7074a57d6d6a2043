import re
import shlex

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from depthsearch import load_scenarios, open_dataset, run_scenario, run_sweep
from tests.conftest import ROOT, total
from tests.docs import is_quoted
from tests.docs import page as text_of

pytestmark = pytest.mark.slow


def commands_of(page):
    """The arguments of each `depthsearch` command that a page shows."""
    text = (ROOT / page).read_text(encoding="utf-8")
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("depthsearch")
    ]


def example(project, name, page):
    """Run those of a page's commands that name an example."""
    commands = [words for words in commands_of(page) if {name, f"{name}.yaml"} & set(words)]
    for words in commands:
        project.command(*words)
    figures = {file.stem for file in project.results(name).glob("figures/*.pdf")}
    return xr.load_dataset(project.results(name) / "summary.nc"), figures


def test_populations(project):
    summary, figures = example(project, "populations", "docs/configuration.md")
    assert len(list(project.results("populations").glob("depth/*.nc"))) == 1
    np.testing.assert_allclose(
        summary.region_detections.sum("region"), summary.total_detections, 1e-3
    )
    assert np.all(np.diff(summary.total_detections[2:]) > 0)
    assert {"occurrence_sag13", "depth", "detections", "trends"} <= figures


def test_own_physics(project):
    summary, _ = example(project, "own_physics", "docs/own-physics.md")
    guide = (ROOT / "docs" / "own-physics.md").read_text(encoding="utf-8")
    for same, worse in summary.total_spectra.values:
        assert worse < same and is_quoted(f"| {same:.1f} | {worse:.1f} |", guide)
    assert summary.total_spectra[0, 0] == pytest.approx(
        run_scenario(preset="hwo", min_visits=1, contrast=1e-10).total_spectra.item(), rel=2e-3
    )
    assert (project.folder / "own_physics.zip").is_file()


def test_cheapest_design(project):
    _, figures = example(project, "cheapest_design", "docs/design-search.md")
    best = pd.read_csv(project.results("cheapest_design") / "optimum.csv").iloc[0]
    assert 0.8 <= best.chance_of_goal < 0.805 and best.fit_error < 0.05 and "front" in figures
    quoted = (
        f"costs {best.cost:.1f} and finds {best['count']:.1f} on average. Its telescope is about "
        f"{best.diameter_m:.1f} m"
    )
    assert is_quoted(quoted, text_of("docs/design-search.md"))


def test_the_exponents_that_are_set_beside_morgan_et_al():
    sweep = {
        "diameter_m": [6, 8, 10],
        "throughput_factor": [0.5, 1.5],
        "iwa_mas": [22, 37, 54, 70],
        "contrast_factor": [0.3, 1, 3, 10],
    }
    flat = {"core_throughput": 0.3, "contrast": 1e-10, "iwa_lod": None, "owa_lod": 30}
    coarse = {"sma_bins": 12, "radius_bins": 8, "progress": False}
    summary = run_sweep(preset="hwo", spectrum_nm=550, sweep=sweep, **flat, **coarse)
    *keys, count = np.log(summary.total_spectra.to_series().reset_index().to_numpy(float)).T
    exponents = np.linalg.lstsq(np.column_stack([*keys, np.ones(96)]), count)[0]
    for theirs, ours in zip(("0.98", "0.28", "−0.99", "−0.26"), exponents, strict=False):
        row = f"| {theirs} | {ours:.2f} |".replace("-", "−")
        assert is_quoted(row, text_of("docs/design-search.md"))


def test_habitable_worlds(project):
    summary, figures = example(project, "habitable_worlds", "docs/habitable-worlds.md")
    results = project.results("habitable_worlds")
    assert (
        summary.count_mean.diff("diameter_m") > 0
    ).all() and summary.optimality_gap.isnull().all()
    assert len(pd.read_csv(results / "visits.csv")) == summary.total_visits.sum()
    assert {"distribution", "chance", "trends"} <= figures
    needed = pd.read_csv(results / "requirements.csv")
    assert needed.confidence.tolist() == [0.5, 0.8] and set(needed.bound) == {"at_least"}
    guide = (ROOT / "docs" / "habitable-worlds.md").read_text(encoding="utf-8")
    assert all(is_quoted(f"{value:.1f} m", guide) for value in needed.value)
    answer = "spectra of exo-Earths, diameter must be at least {:.3g} m for a chance of 50% and"
    rounded_up = np.ceil(100 * needed.value[0]) / 100
    assert answer.format(rounded_up) in (results / "index.html").read_text(encoding="utf-8")


def test_biosignatures(project):
    summary, _ = example(project, "biosignatures", "docs/biosignatures.md")
    results = project.results("biosignatures")
    blind, known = pd.read_csv(results / "requirements.csv").value.dropna()
    guide = (ROOT / "docs" / "biosignatures.md").read_text(encoding="utf-8")
    assert known < blind and is_quoted(f"**{blind:.1f} m**, or **{known:.1f} m**", guide)
    parts = ["image_days", "image_overhead_days", "follow_up_days"]
    parts += ["first_spectrum_days", "oxygen_days", "carbon dioxide_days"]
    table, stars = (pd.read_csv(results / name) for name in ("table.csv", "targets.csv"))
    for rows in (table, stars):  # a design with one spectrum does not split its days by step
        rows["first_spectrum_days"] = rows.first_spectrum_days.fillna(rows.spectrum_days)
    np.testing.assert_allclose(table[parts].sum(axis=1), summary.days_used.values.ravel())
    np.testing.assert_allclose(stars[parts].sum(), table[parts].sum())
    page = (results / "index.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("Days on oxygen", 'id="spectra"', 'id="classes"'))


def test_flown_mission(project):
    summary, figures = example(project, "flown_mission", "docs/flown-missions.md")
    results = project.results("flown_mission")
    guide = (ROOT / "docs" / "flown-missions.md").read_text(encoding="utf-8")
    table = pd.read_csv(results / "table.csv")
    assert is_quoted(f"| Scheduled | {table.scheduled_count[0]:.2f} |", guide)
    for row in table.iloc[[0, 1, 2]].itertuples():
        spectra = f"{row.flown_mean:.1f} ± {row.flown_sigma:.1f}"
        assert is_quoted(f"| {spectra} | {row.flown_chance_of_goal:.0%} |", guide)
    missions = pd.read_csv(results / "missions.csv")
    overrun = (missions.days_used > 730.5).groupby(missions.policy).mean()
    assert overrun.reactive == 0 and 0.4 < overrun.passive < 0.5
    stored = xr.load_dataset(results / "missions.nc")
    np.testing.assert_allclose(stored.spectra.mean("mission"), summary.flown_mean)
    assert {"schedule_1", "schedule_3", "distribution"} <= figures


def test_simplifications(project):
    summary, figures = example(project, "simplifications", "docs/method.md")
    assert (summary.total_detections.diff("allocation") > 0).all()
    assert figures == {"coronagraph", "occurrence", "targets", "trends", "heat_map", "time"}


def test_the_tutorial(project, write, monkeypatch):
    page = (ROOT / "docs" / "ayo-to-decision.md").read_text(encoding="utf-8")
    source, *shown = re.findall(r"```text\n(.*?)```", page, re.DOTALL)
    write("run.ayo", source)
    _, _, *printed = (project.command(*words) for words in commands_of("docs/ayo-to-decision.md"))
    for ours, quoted in zip(printed, shown, strict=True):
        assert is_quoted(
            " ".join(["^", *ours.split(), "$"]), " ".join(["^", *quoted.split(), "$"])
        ), ours

    monkeypatch.chdir(project.folder)
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], made := {})
    stored = open_dataset(project.results("big") / "summary.nc")
    assert made["summary"].total_spectra.sel(diameter_m=8) == stored.total_spectra
    assert (project.folder / "aperture.png").exists()


def test_the_guide_to_own_files(project, write):
    """Each block of the page that is headed with a file's name is that file."""
    page = (ROOT / "docs" / "own-files.md").read_text(encoding="utf-8")
    files = re.findall(r"`([\w.]+)`:\n\n```\w*\n(.*?)```", page, re.DOTALL)
    assert len(files) == 3
    for name, text in files:
        write(name, text)
    *_, output = (project.command(*words) for words in commands_of("docs/own-files.md"))
    printed = [line for line in output.split("\n") if line.startswith("|")]
    assert len(printed) > 3 and "\n".join(printed) in page


def test_young_stars(project):
    summary, figures = example(project, "young_stars", "docs/young-stars.md")
    assert {name.partition("_Toy")[0] for name in figures} == {
        *("depth", "detections", "occurrence", "trends", "star_maps", "mass_limits"),
        "frequency",
    }
    results = project.results("young_stars")
    table = (results / "table.md").read_text(encoding="utf-8").split("\n\n")[1]
    assert table in (ROOT / "docs" / "young-stars.md").read_text(encoding="utf-8")
    each = pd.read_csv(results / "targets.csv").groupby("evolution", sort=False).detections.sum()
    np.testing.assert_allclose(each, summary.total_detections)


@pytest.mark.parametrize("name", ["roman", "roman_band4"])
def test_roman(project, name):
    summary, figures = example(project, name, "docs/roman.md")
    guide = (ROOT / "docs" / "roman.md").read_text(encoding="utf-8")
    cases = zip(summary.total_detections.values, summary.total_targets.values, strict=True)
    assert " | ".join(f"{found:.2f} ({stars})" for found, stars in cases) in guide
    assert any(figure.startswith("known_planet") for figure in figures) == (name == "roman")


def test_trade_study(project):
    summary, figures = example(project, "trade_study", "docs/trade-studies.md")
    guide = (ROOT / "docs" / "trade-studies.md").read_text(encoding="utf-8")
    for row in summary.total_spectra.values:
        assert is_quoted(" | ".join(f"{count:.1f}" for count in row), guide)
    assert "sensitivity" in figures


def test_the_readmes_own_study(project):
    _, checked, ran, star, compared, archived = (
        project.command(*words) for words in commands_of("README.md")
    )
    scenarios = load_scenarios(project.folder / "study.yaml")
    assert f"{len(scenarios)} scenarios" in checked and archived.startswith("Wrote study.zip")
    assert project.detections() == [total(scenario=scenario) for scenario in scenarios]
    assert all(f"{count:.2f}" in ran for count in project.detections())
    assert f"{project.detections()[0]:.2f}" in (project.results() / "index.html").read_text("utf-8")

    # `star` and `compare` answer for the sweep's first scenario.
    targets = pd.read_csv(project.results() / "targets.csv").query("jitter_mas == 0.4")
    tau_ceti = targets.query("post_processing == 30 and star == 'HIP 8102'")
    assert "HIP 8102 (tau Cet)" in star
    assert f"{tau_ceti.integration_days.item():.3g} days of integration" in star
    changed = run_scenario(scenarios[0], snr=7).total_detections.item()
    assert (
        f"gives {project.detections()[0]:.3g} detections, and the second {changed:.3g}" in compared
    )


def test_the_guide_to_batches_counts_its_jobs(project, write):
    guide = (ROOT / "docs" / "cluster.md").read_text(encoding="utf-8")
    write("my.yaml", re.findall(r"```yaml\n(.*?)```", guide, re.DOTALL)[0])
    assert "in 9 jobs" in project.command("check", "my.yaml")
