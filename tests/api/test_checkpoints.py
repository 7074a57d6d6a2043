"""Calls that go on after an interruption, and what a summary carries about goals and designs."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from depthsearch import InputError, InputWarning, Scenario, optimise, run_scenario, run_sweep
from depthsearch.jobs.stages import Stage

SMALL = Scenario(
    preset="wfirst", allocation="max_metric", max_distance_pc=12, sma_bins=12, radius_bins=6
)
SWEEP = {"sweep": {"snr": [4, 5, 6, 7]}, "progress": False}


@pytest.fixture
def plans(monkeypatch):
    """A list of the plans that are made. A None in it interrupts the third."""
    made, run = [], Stage.run

    def counting(stage, inputs, earlier):
        if stage.name == "selection":
            if made[:1] == [None] and len(made) == 3:
                made.clear()
                raise KeyboardInterrupt
            made.append(inputs.scenario)
        return run(stage, inputs, earlier)

    monkeypatch.setattr(Stage, "run", counting)
    return made


def test_an_interrupted_sweep_goes_on(plans, tmp_path):
    plans.append(None)
    with pytest.raises(KeyboardInterrupt):
        run_sweep(SMALL, checkpoint=tmp_path / "kept", **SWEEP)
    resumed = run_sweep(SMALL, checkpoint=tmp_path / "kept", goal=3, **SWEEP)
    assert [scenario["snr"] for scenario in plans] == [6, 7]
    assert resumed.identical(run_sweep(SMALL, goal=3, **SWEEP))


def test_an_interrupted_search_goes_on(plans, tmp_path):
    search = {"vary": {"diameter_m": [2, 6]}, "cost": lambda diameter_m: diameter_m, "goal": 8}
    whole = optimise(SMALL, progress=False, **search)
    runs = len(plans)
    plans[:] = [None]
    with pytest.raises(KeyboardInterrupt):
        optimise(SMALL, progress=False, checkpoint=tmp_path, **search)
    resumed = optimise(SMALL, progress=False, checkpoint=tmp_path, **search)
    assert len(plans) == runs - 2 and resumed.samples.equals(whole.samples)


def test_a_damaged_or_outdated_result_is_computed_again(plans, tmp_path, write):
    names = write("names.txt", "HIP 8102\n")
    kept = {"checkpoint": tmp_path / "kept", "include": names, **SWEEP}
    run_sweep(SMALL, **kept)
    next((tmp_path / "kept").glob("*.nc")).write_text("half")
    run_sweep(SMALL, **kept)
    assert len(plans) == 5
    write("names.txt", "HIP 8102\nHIP 16537\n")
    assert (run_sweep(SMALL, **kept).total_targets == 2).all()
    with pytest.raises(InputError, match=r"names.txt.*: cannot be written"):
        run_sweep(SMALL, checkpoint=names, **SWEEP)


def test_a_summary_has_the_chance_and_the_designs_values():
    frame = pd.DataFrame(
        {"diameter_m": [3, np.nan], "iwa_lod": [np.nan, 4], "Cost ($M)": [9, 7]}, index=["A", "B"]
    )
    summary = run_sweep(SMALL, sweep={"design": frame}, goal=4.5, progress=False)
    np.testing.assert_allclose(summary.chance_of_goal, poisson.sf(4, summary.total_detections))
    assert summary.coords["diameter_m"].values.tolist() == [3, SMALL["diameter_m"]]
    assert summary.diameter_m.units == "m" and summary.cost.values.tolist() == [9, 7]
    one = summary.sel(design="A")
    assert run_scenario(one).total_detections == one.total_detections
    higher = run_sweep(summary, goal=9, progress=False)
    np.testing.assert_allclose(higher.chance_of_goal, poisson.sf(8, summary.total_detections))


@pytest.mark.parametrize("cell", ["TBD", "", "inf", "$5B"])
def test_a_table_whose_costs_are_remarks_still_runs(write, cell):
    table = write("designs.csv", f"label,diameter_m,cost\nA,3,4\nB,4,{cell}\n")
    with pytest.warns(InputWarning, match="there is no front"):
        summary = run_sweep(SMALL, sweep={"design": table}, progress=False)
    assert "cost" not in summary and summary.sizes["design"] == 2
