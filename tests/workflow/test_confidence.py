"""Requirements at a confidence, and what every output says of its spread."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from depthsearch import InputError, open_dataset, plot, requirements, run_sweep
from tests.conftest import ROOT

DIAMETERS = [1.5, 2.4, 4, 6]
SPREADS = {"albedo_range": [0.05, 0.3], "occurrence_sigma": 0.4}


@pytest.fixture(scope="module")
def summary():
    sweep = {"diameter_m": DIAMETERS, "occurrence_sigma": [0, 0.4]}
    return run_sweep(preset="wfirst", sweep=sweep, goal=12, processes=2, progress=False)


def chances(summary, goal):
    return summary.count_probability.sel(count=slice(goal, None)).sum("count")


def test_the_deviate_of_the_chance_is_linear_in_the_logarithm_of_the_key(summary):
    table = requirements(summary, confidence=[0.9, 0.3]).query("key == 'diameter_m'")
    assert len(table) == 4 and set(table.bound) == {"at_least"}
    for row in table.itertuples():
        own = chances(summary, 12).sel(occurrence_sigma=row.occurrence_sigma).clip(1e-15, 1 - 1e-15)
        expected = np.interp(stats.norm.ppf(row.confidence), stats.norm.ppf(own), np.log(DIAMETERS))
        assert row.value == pytest.approx(np.exp(expected), rel=1e-3)


def test_a_run_at_the_required_value_has_about_that_chance():
    keys = {"preset": "wfirst", "allocation": "max_metric", "progress": False} | SPREADS
    swept = run_sweep(**keys, sweep={"diameter_m": [2, 3, 4.5, 7]}, goal=12, confidence=0.9)
    (needed,) = requirements(swept).value
    assert chances(run_sweep(**keys, diameter_m=needed), 12) == pytest.approx(0.9, abs=0.015)
    (on_average,) = requirements(swept, confidence=[]).value
    assert on_average < needed


def test_a_dataset_of_the_first_release_has_poisson_requirements():
    old = open_dataset(ROOT / "tests" / "io" / "datasets" / "format_1" / "summary.nc")
    table = requirements(old, goal=old.total_detections.mean().item(), confidence=0.5)
    assert len(table) and "Poisson only" in table.attrs["notes"][-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"confidence": 0.9}, "needs `goal` to be set too"),
        ({"goal": 3, "confidence": 90}, "confidence: .*less than 1"),
        ({"goal": 3, "confidence": [0.5, 0]}, "confidence.1: .*greater than 0"),
        ({"goal": 3, "confidence": "high"}, "confidence: expected a chance"),
    ],
)
def test_a_bad_confidence_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run_sweep(**keys, progress=False)


def test_notebook_figures_draw_the_stored_numbers_and_say_what_they_cover(summary):
    one, axes = summary.sel(occurrence_sigma=0.4), Figure().subplots(3)
    plot.chance(one, axes[0], confidence=0.8)
    curve, level = axes[0].lines
    assert curve.get_ydata()[::12] == pytest.approx(100 * chances(one, 12).values, abs=1e-6)
    assert level.get_ydata()[0] == 80
    band = plot.trends(one, axes[1]).collections[0].get_paths()[0].vertices[:, 1]
    assert set(band) == {*one.count_low.values, *one.count_high.values}
    heights, edges, _ = plot.distribution(one.sel(diameter_m=4), axes[2]).patches[0].get_data()
    stored = one.count_probability.sel(diameter_m=4, count=edges[:-1] + 0.5)
    np.testing.assert_allclose(heights, stored, atol=1e-12)
    assert all("Poisson and occurrence" in axis.get_title() for axis in axes)
    assert "occurrence where set" in plot.trends(summary, Figure().subplots()).get_title()


@pytest.mark.slow
def test_jobs_give_what_python_gives_and_a_new_aim_recomputes_no_science(project):
    study = {
        "planets": {"occurrence_sigma": 0.4},
        "survey": {"allocation": "max_yield", "max_visits": 2, "total_days": 20},
        "stars": {"max_distance_pc": 8},
        "sweep": {"exozodi_levels": [None, "hosts"], "diameter_m": [2.4, 4]},
        "batch": ["diameter_m"],
    }
    project.run(project.configure(**study, goal=3), "table")
    stored = open_dataset(project.results() / "summary.nc")
    expected = run_sweep(project.folder / "study.yaml", progress=False)
    np.testing.assert_allclose(stored.count_probability, expected.count_probability, atol=1e-6)
    assert len(list(project.results().glob("selection/*.nc"))) == 1

    project.configure(**study, goal=5, confidence=0.5)
    assert not [name for name in project.remade("table") if name.count("/") and ".nc" in name]
    table = pd.read_csv(project.results() / "table.csv")
    np.testing.assert_allclose(table.chance_of_goal, chances(stored, 5).values.ravel())
    assert table.goal_count.equals(table.count_mean)
    assert (
        "(Poisson and occurrence; exozodi where set)"
        in (project.results() / "table.md").read_text()
    )

    study["planets"]["occurrence_sigma"] = 0.6
    project.configure(**study)
    remade = {name.partition("/")[0] for name in project.remade("table")}
    assert "distribution" in remade and not remade & {"selection", "depth", "detections"}
