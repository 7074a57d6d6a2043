"""No result is kept under the hash of a file that it was not made from."""

import hashlib
import json
import os
from pathlib import Path

import pytest

from depthsearch import InputError, compute_depth, run_scenario, run_sweep, select_targets
from depthsearch.engine.workflow.receipts import recorded_fingerprint
from depthsearch.engine.workflow.run import WorkflowRun
from depthsearch.io.configuration import load_sweep
from depthsearch.method import stages
from depthsearch.paper.tables.printed import SWEEP as PAPER_SWEEP
from tests.conftest import ROOT, total, with_hook
from tests.helpers import graph_of
from tests.workflow.in_process import plan_run, run_job

CURVE = "sep (mas),contrast\n100,1e-9\n900,1e-9\n"
WORSE_CURVE = CURVE.replace("1e-9", "1e-8")
STARS = "name,distance_pc,V,type\nA,4,3,G\nB,6,4,K\n"
RATES = "R_min,R_max,a_min,a_max,rate\n1,20,0.5,20,1\n"
DESIGN = "r_lod,contrast,throughput,area_lod2,occ_trans\n3,1e-9,0.02,1,0.2\n9,1e-9,0.02,1,0.2\n"
SELECTION = "selection/all.nc"


@pytest.fixture(autouse=True)
def files(project, write, monkeypatch):
    monkeypatch.chdir(project.folder)
    write("stars.csv", STARS)
    write("rates.csv", RATES)
    write("limits.csv", CURVE)
    write("curves/A.csv", CURVE)
    write("curves/B.csv", CURVE)
    for jitter in (1, 2, 4):
        write(f"design_{jitter}.csv", DESIGN)


def plan(project, **sections):
    return plan_run(project.configure(stars={"catalog": "stars.csv"}, **sections))


def check_job_fails(run, output, message):
    """The job must end with this message, and leave neither its output nor a receipt."""
    with pytest.raises(SystemExit, match=f"^error: {message} during the run"):
        run_job(run, output)
    assert not (run.folder / output).exists() and recorded_fingerprint(run.folder, output) is None


def edit_while_read(monkeypatch, text):
    """Selection reads this text in limits.csv, which then gets its content and its date back."""
    prepare = stages.SELECTION.prepare
    path = Path("limits.csv")

    def prepare_from_edited_file(inputs):
        before = path.stat()
        path.write_text(text)
        try:
            return prepare(inputs)
        finally:
            path.write_text(CURVE)
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    monkeypatch.setitem(vars(stages.SELECTION), "prepare", prepare_from_edited_file)


@pytest.mark.parametrize(
    "output", ["detections/all.nc", "occurrence/all.nc", "targets.nc", "summary.nc"]
)
def test_a_job_refuses_an_edited_file_and_takes_it_once_restored(project, write, output):
    run = plan(project, planets={"occurrence": "rates.csv"})
    run_job(run, output)
    write("rates.csv", RATES.replace(",1\n", ",2\n"))
    check_job_fails(run, output, "rates.csv: changed")
    write("rates.csv", RATES)
    run_job(run, output)
    assert recorded_fingerprint(run.folder, output) == run.job(output).fingerprint


@pytest.mark.parametrize("output", ["paper/simulated.nc", "paper/contrast_study/summary.nc"])
def test_the_papers_studies_check_their_files(project, write, output):
    sweep = {key: list(values) for key, values in PAPER_SWEEP.items()}
    run = plan(project, sweep=sweep, batch=list(sweep))
    write("stars.csv", STARS + "C,5,3,G\n")
    check_job_fails(run, output, "stars.csv: changed")


@pytest.mark.parametrize("text", [WORSE_CURVE, "sep (m"], ids=["edited", "half saved"])
def test_a_file_that_is_changed_and_restored_within_a_job(project, monkeypatch, text):
    run = plan(project, survey={"limits": "limits.csv"})
    edit_while_read(monkeypatch, text)
    check_job_fails(run, SELECTION, "limits.csv: changed")


def test_a_pattern_of_stars_gains_or_loses_a_file(project, write):
    run = plan(project, survey={"limits": "curves/{star}.csv"})
    write("curves/C.csv", CURVE)
    check_job_fails(run, SELECTION, "curves/C.csv: added")
    Path("curves/C.csv").unlink()
    Path("curves/B.csv").unlink()
    check_job_fails(run, SELECTION, "curves/B.csv: removed")


def test_a_pattern_of_jitters_gains_or_loses_a_file_that_is_used(project, write):
    instrument = {"coronagraph": "design_{jitter_mas}.csv", "jitter_mas": 3}
    run = plan(project, instrument=instrument)
    write("design_9.csv", DESIGN)
    run_job(run, SELECTION)
    write("design_3.csv", DESIGN)
    check_job_fails(run, SELECTION, "design_3.csv: added")
    for jitter in (3, 4, 9):
        Path(f"design_{jitter}.csv").unlink()
    check_job_fails(run, SELECTION, "design_4.csv: removed")


@pytest.mark.parametrize(
    "sweep",
    [
        {"jitter_mas": [1, 3], "reference_jitter_mas": [1, 2]},
        {"limits": [None, "curves/{star}.csv"], "occurrence": ["sag13", "rates.csv"]},
        {"limits": ["limits.csv"], "coronagraph": ["design_1.csv", "design_2.csv"]},
    ],
)
@pytest.mark.parametrize("batched", [False, True])
def test_every_job_accepts_files_that_have_not_changed(project, sweep, batched):
    instrument = {"coronagraph": "design_{jitter_mas}.csv", "jitter_mas": 3}
    instrument = {key: value for key, value in instrument.items() if key not in sweep}
    run = plan(project, instrument=instrument, sweep=sweep, batch=list(sweep) if batched else [])
    run_job(run, "summary.nc")
    assert recorded_fingerprint(run.folder, "summary.nc") == run.job("summary.nc").fingerprint


def test_a_cluster_job_keeps_the_settings_that_its_run_began_with(project, write):
    run = plan(project, survey={"limits": "limits.csv"})
    run.begin([str(run.folder / SELECTION)])
    write("limits.csv", WORSE_CURVE)
    on_cluster_node = WorkflowRun(graph_of(load_sweep(["study.yaml"])), [])
    assert on_cluster_node.job(SELECTION).fingerprint != run.job(SELECTION).fingerprint
    assert on_cluster_node.inputs_as_started(SELECTION) == run.inputs(SELECTION)


def test_python_refuses_a_file_that_changes_while_it_is_read(monkeypatch):
    keys = {"catalog": "stars.csv", "limits": "limits.csv"}
    edit_while_read(monkeypatch, WORSE_CURVE)
    with pytest.raises(InputError, match=r"limits\.csv: changed"):
        run_scenario(**keys)
    with pytest.raises(InputError, match=r"limits\.csv: changed"):
        run_sweep(sweep={"albedo": [0.1, 0.2]}, progress=False, **keys)


def test_a_later_stage_records_the_file_that_it_read(write):
    toys = ROOT / "config" / "young_stars"
    write("model.csv", (toys / "toy_hot.csv").read_bytes())
    scenario = load_sweep([toys.with_suffix(".yaml")]).base
    chosen = select_targets(scenario, evolution="model.csv", sma_bins=12, mass_bins=5)
    colder = (toys / "toy_cold.csv").read_bytes()
    write("model.csv", colder)
    hashes = json.loads(compute_depth(chosen).input_hashes)
    assert hashes["./model.csv"] == hashlib.sha256(colder).hexdigest()


# Edits the file after Snakemake has planned the run, as the first job starts.
EDIT = f"""
import os, sys
def edit():
    with open("limits.csv", "w") as file:
        file.write({WORSE_CURVE!r})
if "depthsearch.engine.workflow.fork_server" in sys.orig_argv:
    os.register_at_fork(before=edit)
"""


@pytest.mark.slow
def test_a_run_names_the_edited_file_and_the_next_gives_the_right_number(project, write):
    project.configure(stars={"catalog": "stars.csv"}, survey={"limits": "limits.csv"})
    write("hook/sitecustomize.py", EDIT)
    hook = with_hook(project.folder / "hook")
    output = project.run("study.yaml", "table", "--keep-incomplete", fails=True, env=hook)
    assert "limits.csv: changed during the run" in output and not project.stamps()
    write("limits.csv", CURVE)
    project.run()
    assert project.detections() == [total(catalog="stars.csv", limits="limits.csv")]
