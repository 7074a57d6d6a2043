"""Designs and exponents as jobs."""

import numpy as np
import pandas as pd
import pytest

from depthsearch import InputError, compute_depth, open_dataset, plot, run_scenario, sensitivity
from depthsearch.scenarios.load import sweep_from_plain
from tests.conftest import total
from tests.helpers import graph_of

GRID = {"sma_bins": 12, "radius_bins": 5}
DESIGNS = {
    "Plain": {},
    "=Rich $1 <b>": {"occurrence": "sag13", "snr": 5},
    "Oval": {"eccentricity": "beta"},
    "a/b": {"diameter_m": 3, "total_days": 40},
}


def fingerprints(designs, **top):
    jobs = graph_of(sweep_from_plain({"sweep": {"design": designs}, **top})).jobs
    stages = ("selection/", "depth/", "detections/", "sensitivity/")
    return {path: job.fingerprint for path, job in jobs.items() if path.startswith(stages)}


def stages_of(paths):
    return sorted(path.partition("/")[0] for path in paths)


def test_designs_share_the_stages_for_which_their_keys_agree():
    assert (
        stages_of(fingerprints(DESIGNS)) == ["depth"] * 3 + ["detections"] * 4 + ["selection"] * 2
    )


def test_a_new_or_renamed_design_changes_no_other_job():
    before = fingerprints(DESIGNS, sensitivity=["snr"])
    renamed = {f"{label}!": keys for label, keys in DESIGNS.items()}
    new = {"First": DESIGNS["a/b"] | {"knee_au": 9}}
    after = fingerprints(new | renamed, sensitivity=["snr"])
    assert before.items() <= after.items()
    assert stages_of(after.keys() - before) == ["detections", "sensitivity"]


@pytest.mark.slow
@pytest.mark.parametrize("batch", [[], ["design"], ["design", "albedo"]])
def test_every_output_has_them(project, batch, monkeypatch):
    study = {"grid": GRID, "sweep": {"design": DESIGNS, "albedo": [0.2, 0.4]}, "batch": batch}
    project.configure(**study, goal=3, sensitivity=["albedo", "knee_au", "total_days"])
    assert "jagged" in project.command("run", "study.yaml")
    results = project.results()
    expected = [total(**GRID, **keys, albedo=p) for keys in DESIGNS.values() for p in (0.2, 0.4)]
    assert project.detections() == expected
    for name in ("table", "targets", "requirements", "sensitivity"):
        labels = pd.read_csv(results / f"{name}.csv").design.str.lstrip("'")
        assert labels.unique().tolist() == list(DESIGNS)
    monkeypatch.chdir(project.folder)
    ours, theirs = pd.read_csv(results / "sensitivity.csv"), sensitivity("study.yaml")
    assert ours.key.tolist() == theirs.key.tolist()
    np.testing.assert_allclose(
        ours[["value", "exponent"]], theirs[["value", "exponent"]], 1e-8, 1e-10
    )
    assert (results / "figures" / "sensitivity.pdf").exists()
    summary = open_dataset(results / "summary.nc")
    assert len(plot.trends(summary).get_legend().get_texts()) == len(DESIGNS)

    project.configure(**study, goal=3, sensitivity=["snr", "albedo", "knee_au", "total_days"])
    remade = {name for name in project.remade("sensitivity") if name.endswith(".nc")}
    assert {name for name in remade if not name.startswith("sensitivity/snr/")} == {
        "sensitivity.nc"
    }


@pytest.mark.slow
def test_a_table_can_be_edited_and_a_stored_design_taken_further(project, write):
    write("designs.csv", "name,diameter_m\nA,2\nB,3\n")
    project.configure(grid=GRID, sweep={"design": "designs.csv"}, batch=["design"])
    project.run()
    assert "2 designs" in (project.results() / "logs/inputs.log").read_text("utf-8")
    write("designs.csv", "name,diameter_m\nA,2\nB,4\n")
    project.run()
    assert project.detections() == [total(**GRID, diameter_m=size) for size in (2, 4)]
    chosen = open_dataset(project.results() / "selection" / "all.nc").sel(design="B")
    np.testing.assert_allclose(
        compute_depth(chosen, **GRID).depth, run_scenario(**GRID, diameter_m=4).depth
    )


def test_a_plan_cannot_hold_several_designs(write):
    rows = ["design,star,visit,day,integration_days", "A,tau Cet,1,0,1", "B,tau Cet,1,0,2"]
    with pytest.raises(InputError, match="a plan for each design: A, B"):
        run_scenario(plan=write("visits.csv", "\n".join(rows)), **GRID)
    assert run_scenario(plan=write("one.csv", "\n".join(rows[::2])), **GRID).days_used == 2


def test_the_target_needs_the_key(project):
    assert "needs the key `sensitivity`" in project.run(
        project.configure(), "sensitivity", fails=True
    )


@pytest.mark.slow
def test_a_long_batch_is_split_and_only_its_end_is_redone(project):
    designs = {f"{n}": {"total_days": 5 + n} for n in range(100)} | {"odd": {"knee_au": 5}}
    study = {"grid": GRID, "batch": ["design", "snr"], "sensitivity": ["occurrence_factor"]}
    project.configure(**study, sweep={"design": designs, "snr": [5, 9]})
    project.run("study.yaml", "table", "sensitivity")
    designs["last"] = {"total_days": 2}
    project.configure(**study, sweep={"design": designs, "snr": [5, 9]})
    remade = project.remade("table", "sensitivity")
    assert "depth/design=from-101.nc" in remade and not any("from-1." in name for name in remade)
    expected = [total(**GRID, **designs[label], snr=9) for label in ("0", "99", "odd", "last")]
    assert [project.detections()[at] for at in (1, 199, 201, 203)] == expected
    exponents = pd.read_csv(project.results() / "sensitivity.csv").exponent
    np.testing.assert_allclose(exponents, np.ones(204))


def test_designs_named_like_keys_run_to_the_page_and_honour_confidence(project):
    designs = {"A": {"diameter_m": 2.4}, "B": {"diameter_m": 3}, "C": {"diameter_m": 6}}
    project.configure(
        preset="wfirst",
        survey={"allocation": "max_metric", "schedule": True},
        stars={"max_distance_pc": 12},
        grid={"sma_bins": 10, "radius_bins": 4},
        goal=6,
        confidence=0.8,
        sweep={"schedule": designs, "policy": {"Short": {"total_days": 100}}},
        batch=["policy"],
    )
    said = project.run("study.yaml", "table", "results/study/index.html")
    table = pd.read_csv(project.results() / "table.csv", index_col="schedule")
    on_average, likely = table.total_detections >= 6, table.chance_of_goal >= 0.8
    assert 0 < likely.sum() < on_average.sum() and table.scheduled_count.notna().all()
    assert f"of 3 scenarios: {'; '.join(table.index[likely])}." in said
    assert "table of requirements is empty" in (project.results() / "table.md").read_text("utf-8")
