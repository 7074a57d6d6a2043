import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.conftest import ROOT

pytestmark = pytest.mark.slow


def example(project, name):
    project.run(ROOT / "config" / f"{name}.yaml", "all")
    figures = {file.stem for file in project.results(name).glob("figures/*.pdf")}
    return xr.load_dataset(project.results(name) / "summary.nc"), figures


def test_populations(project):
    summary, figures = example(project, "populations")
    assert len(list(project.results("populations").glob("depth/*.nc"))) == 1
    np.testing.assert_allclose(
        summary.region_detections.sum("region"), summary.total_detections, 1e-3
    )
    assert np.all(np.diff(summary.total_detections[2:]) > 0)
    assert {"occurrence_sag13", "depth", "detections", "trends"} <= figures


def test_habitable_worlds(project):
    summary, figures = example(project, "habitable_worlds")
    results = project.results("habitable_worlds")
    assert (
        summary.count_mean.diff("diameter_m") > 0
    ).all() and summary.optimality_gap.isnull().all()
    assert len(pd.read_csv(results / "visits.csv")) == summary.total_visits.sum()
    assert {"distribution", "chance", "trends"} <= figures
    needed = pd.read_csv(results / "requirements.csv")
    assert needed.confidence.tolist() == [0.5, 0.8] and set(needed.bound) == {"at_least"}
    guide = (ROOT / "docs" / "habitable-worlds.md").read_text(encoding="utf-8")
    assert all(f"{value:.1f} m" in guide for value in needed.value)


def test_simplifications(project):
    summary, figures = example(project, "simplifications")
    assert (summary.total_detections.diff("allocation") > 0).all()
    assert figures == {"coronagraph", "occurrence", "targets", "trends", "heat_map"}


def test_the_tutorial(project, write):
    """Each block of the page that is headed with a file's name is that file."""
    page = (ROOT / "docs" / "own-files.md").read_text(encoding="utf-8")
    files = re.findall(r"`([\w.]+)`:\n\n```\w*\n(.*?)```", page, re.DOTALL)
    assert len(files) == 3
    for name, text in files:
        write(name, text)
    printed = [line for line in project.run("mine.yaml").split("\n") if line.startswith("|")]
    assert len(printed) > 3 and "\n".join(printed) in page


def test_young_stars(project):
    summary, figures = example(project, "young_stars")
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
    summary, figures = example(project, name)
    guide = (ROOT / "docs" / "roman.md").read_text(encoding="utf-8")
    cases = zip(summary.total_detections.values, summary.total_targets.values, strict=True)
    assert " | ".join(f"{found:.2f} ({stars})" for found, stars in cases) in guide
    assert any(figure.startswith("known_planet") for figure in figures) == (name == "roman")
