"""Whole runs of proposals beside the other features, to the table, the memo and the page."""

import pandas as pd
import pytest

from depthsearch import load_scenarios, run_scenario
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep
from tests.docs import is_quoted, page
from tests.proposals.surveys import floor_table, grid_table, proposal, star_table

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")]


def sections_of(scenario):
    """The keys that differ from the defaults, as a configuration file has them."""
    defaults = sweep_to_plain(Sweep(Scenario()))
    return {
        name: {key: value for key, value in keys.items() if value != defaults[name][key]}
        for name, keys in sweep_to_plain(Sweep(scenario)).items()
    }


def test_the_example_and_its_guide(project):
    project.command("init", "--example", "jwst_proposal")
    answer = project.command("run", "jwst_proposal.yaml")
    results, guide = project.results("jwst_proposal"), page("docs/proposals.md")
    assert is_quoted(answer[answer.index("The plan observes") :].split(" At least")[0], guide)
    (table,) = pd.read_csv(results / "table.csv").itertuples()
    targets = pd.read_csv(results / "targets.csv")
    assert (1.16 * targets.integration_hours + 1.2).sum() == pytest.approx(table.hours_used)
    assert table.frequency_limit == pytest.approx(1.9207 / table.effective_stars, rel=1e-4)
    assert targets.hours_with_overheads.sum() == pytest.approx(table.hours_used)
    memo = (results / "memo.md").read_text(encoding="utf-8")
    assert f"({targets.hours_with_overheads.max():.3g})" in memo and "Jeffreys" in memo
    assert all(star in memo for star in targets.star) and "if none is found" in memo
    assert (
        "(figures/yield_against_time.png)" in memo
        and (results / "figures/yield_against_time.png").exists()
    )

    (scenario,) = load_scenarios(project.folder / "jwst_proposal.yaml")
    finished = run_scenario(scenario, limits=results / "planned_limits.csv")
    assert finished.total_detections == pytest.approx(table.total_detections, rel=1e-6)
    planet = ("--planet", "mass_jupiter=0.5", "--planet", "separation_arcsec=2")
    assert is_quoted(project.command("star", "jwst_proposal.yaml", "Star 57", *planet), guide)


def test_a_sweep_with_a_goal_uncertain_keys_sensitivity_and_a_schedule(project, write):
    calendar = {"schedule": True, "sun_angle_deg": [85, 135], "mission_years": 1}
    scenario = proposal(write, star_table(12), floor_table(), **calendar)
    grid = write("grid.csv", grid_table().to_csv(index=False))
    designs = {"Floor": {}, "Grid": {"contrast_curves": grid, "overhead_days": "30 min"}}
    project.configure(
        **sections_of(scenario)
        | {"sweep": {"total_days": ["6 h", "12 h", "24 h"], "design": designs}},
        goal=1,
        confidence=0.75,
        sensitivity=["overhead_days", "contrast_factor"],
        uncertain={"contrast_factor": {"sigma_ln": 0.5}},
    )
    project.command("run", "study.yaml")
    results = project.results()
    table = pd.read_csv(results / "table.csv")
    alone = run_scenario(scenario, total_days="12 h").total_detections.item()
    assert table.query(
        "total_days == 0.5 and design == 'Floor'"
    ).total_detections.item() == pytest.approx(alone)
    assert table.scheduled_count.tolist() == pytest.approx(
        table.total_detections.tolist(), rel=1e-6
    )
    assert (table.variance_share_contrast_factor > 0).all()
    assert (pd.read_csv(results / "sensitivity.csv").exponent < 0).all()

    needed = pd.read_csv(results / "requirements.csv").value[0]
    text = (results / "table.md").read_text(encoding="utf-8")
    assert "| 12 hours |" in text and is_quoted(f"at least {24 * needed:.3g} hours", text)
    assert '"numbers":[6.0,12.0,24.0]' in (results / "index.html").read_text(encoding="utf-8")


def test_a_search_finds_the_least_time_that_meets_a_goal(project, write):
    scenario = proposal(write, star_table(12), floor_table())
    search = {
        "vary": {"total_days": ["5 h", "30 h"]},
        "cost": {"total_days": {"at": "1 h", "cost": 1}},
    }
    project.configure(**sections_of(scenario), search=search, goal=1.5)
    project.command("run", "study.yaml")
    (best,) = pd.read_csv(project.results() / "optimum.csv").itertuples()
    assert best.is_met and best.cost == pytest.approx(24 * best.total_days)
    assert run_scenario(scenario, total_days=best.total_days).total_detections >= 1.5
    assert run_scenario(scenario, total_days=0.97 * best.total_days).total_detections < 1.5


def test_a_sweep_mixes_proposals_and_finished_surveys_with_and_without_rates(project, write):
    scenario = proposal(write, star_table(5), floor_table())
    limits = write("limits.csv", "separation_arcsec,contrast\n0.5,1e-4\n5,1e-6\n")
    designs = {"Planned": {}, "Done": {"limits": limits}, "No rates": {"occurrence": None}}
    designs["Hopeless"] = {"contrast_factor": 1e9}
    project.configure(**sections_of(scenario) | {"sweep": {"design": designs}}, batch=["design"])
    project.command("run", "study.yaml")
    curves = pd.read_csv(project.results() / "yield_against_time.csv").groupby("design").count()
    assert curves.detections.to_dict() == {"Hopeless": 12, "No rates": 0, "Planned": 12}
    assert curves.mean_depth["No rates"] == 12
    table = pd.read_csv(project.results() / "table.csv", index_col="design")
    assert table.hours_used.isna().tolist() == [False, True, False, False]
    assert table.total_detections["Done"] == pytest.approx(
        run_scenario(scenario, limits=limits).total_detections.item()
    )
