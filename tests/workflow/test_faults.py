"""After each fault, the next run finishes with the same numbers and keeps finished work."""

import os
import signal
import time

import pandas as pd
import pytest
import xarray as xr

from tests.conftest import Project, with_hook

pytestmark = pytest.mark.slow
SWEEP = {"sweep": {"jitter_mas": [0.4, 0.8]}}
# Loaded by every Python process of a run. The second depth job stops in the middle of its file.
STALL = """
import os, sys, time
if "depthsearch.engine.workflow.fork_server" in sys.orig_argv:
    from depthsearch.io.datasets import netcdf
    def stall(*arguments, write=netcdf._write_own):
        if not ("compute_depth" in sys.argv[0] and "0.8" in sys.argv[-1]):
            return write(*arguments)
        arguments[0].sync()
        note_and_wait()
    netcdf._write_own = stall
"""
# Without the fork server, each job starts on its own, as on a cluster.
STALL_AT_START = """
import os, sys, time
if "depthsearch.engine.workflow.fork_server" in sys.orig_argv:
    os._exit(0)
if "depth/jitter_mas=0.8" in sys.orig_argv[-1]:
    import runpy
    runpy._run_code = lambda *_, **__: note_and_wait()
"""
WAIT = """
def note_and_wait():
    with open("stalled.tmp", "w") as note:
        note.write(str(os.getpid()))
    os.rename("stalled.tmp", "stalled")
    time.sleep(120)
"""


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    clean = Project(tmp_path_factory.mktemp("clean"))
    clean.run(clean.configure(**SWEEP))
    return xr.load_dataset(clean.results() / "summary.nc")


def wait_for_stall(project, run):
    """Wait until a job has reached the point at which its hook stalls it."""
    deadline = time.monotonic() + 120
    while not (project.folder / "stalled").exists():
        assert time.monotonic() < deadline and run.poll() is None
        time.sleep(0.1)


def check_next_run_finishes(project, expected):
    """Run again, check the numbers and that finished work is kept, and return what was remade."""
    remade = project.remade()
    assert not any(file.startswith("selection") for file in remade)
    assert xr.load_dataset(project.results() / "summary.nc").equals(expected)
    assert not list(project.results().rglob("*.part"))
    return remade


@pytest.mark.parametrize("victim", ["job", "snakemake"])
def test_a_kill_in_mid_write(project, write, expected, victim):
    project.run(project.configure(**SWEEP), "--until", "select_targets")
    write("hook/sitecustomize.py", WAIT + STALL)
    environment = with_hook(project.folder / "hook")
    run = project.start("run", "study.yaml", "--", "table", env=environment, start_new_session=True)
    try:
        wait_for_stall(project, run)
        if victim == "job":
            assert "another run is using it" in project.run(fails=True)
            refused = project.run("study.yaml", "table", "--no-hooks", fails=True)
            assert "another run is using it" in refused
            os.kill(int((project.folder / "stalled").read_text()), signal.SIGKILL)
            run.wait(120)
    finally:
        if run.poll() is None:
            os.killpg(run.pid, signal.SIGKILL)
        run.communicate()
    assert run.returncode != 0 and list(project.results().rglob("*.part"))
    assert not (project.results() / "depth/jitter_mas=0.8.nc").exists()
    assert "depth/jitter_mas=0.8.nc" in check_next_run_finishes(project, expected)


def test_an_output_that_cannot_be_written(project, write, expected):
    """Permissions do not bind root, so a limit on file size stands for a full or closed disk."""
    project.run(project.configure(**SWEEP), "--until", "compute_depth")
    limit = (
        "import resource, sys\nif 'depthsearch.engine.workflow.fork_server' in sys.orig_argv:\n    "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))\n"
    )
    write("hook/sitecustomize.py", limit)
    output = project.run(fails=True, env=with_hook(project.folder / "hook"))
    assert "error: results/study/detections/jitter_mas=" in output and "cannot be written" in output
    assert not any(file.startswith("depth") for file in check_next_run_finishes(project, expected))


def test_a_results_folder_that_cannot_be_made(project, write):
    write("results", "a file in the way")
    assert "results/study: cannot be written" in project.run(project.configure(), fails=True)


def test_a_damaged_dataset_is_named_and_remade_once_deleted(project, expected):
    project.run(project.configure(**SWEEP), "--until", "compute_depth")
    damaged = project.results() / "depth/jitter_mas=0.8.nc"
    damaged.write_bytes(damaged.read_bytes()[:9000])
    assert "results/study/depth/jitter_mas=0.8.nc: damaged dataset" in project.run(fails=True)
    damaged.unlink()
    assert "depth/jitter_mas=0.4.nc" not in check_next_run_finishes(project, expected)


def test_two_configurations_side_by_side(project, expected):
    files = [project.configure(**SWEEP), project.configure("other", survey={"snr": 7}, **SWEEP)]
    runs = [project.start("run", file, "--", "table") for file in files]
    outputs = [run.communicate(timeout=300)[0] for run in runs]
    assert [run.returncode for run in runs] == [0, 0], outputs
    first, second = (
        xr.load_dataset(project.results(name) / "summary.nc") for name in ("study", "other")
    )
    assert first.equals(expected) and (second.total_detections < first.total_detections).all()
    assert project.remade() == project.remade(name="other") == set()


def test_equal_runs_of_different_names_start_together(project, expected):
    names = ["study", "twin", "triplet"]
    runs = [project.start("run", project.configure(name, **SWEEP), "--", "table") for name in names]
    outputs = [run.communicate(timeout=300)[0] for run in runs]
    assert [run.returncode for run in runs] == [0, 0, 0], outputs
    for name in names:
        assert xr.load_dataset(project.results(name) / "summary.nc").equals(expected)


@pytest.mark.parametrize("moment", ["start-up", "mid-write"])
def test_ctrl_c_shows_no_traceback(project, write, expected, moment):
    project.run(project.configure(**SWEEP), "--until", "select_targets")
    write("hook/sitecustomize.py", WAIT + (STALL_AT_START if moment == "start-up" else STALL))
    environment = with_hook(project.folder / "hook")
    run = project.start(
        *("run", "study.yaml", "--", "table"),
        env=environment,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for_stall(project, run)
        os.killpg(run.pid, signal.SIGINT)
        output = run.communicate(timeout=60)[0]
    finally:
        run.kill()
    assert run.returncode != 0 and "Traceback" not in output, output
    check_next_run_finishes(project, expected)


@pytest.mark.slow
def test_a_home_that_cannot_be_used(project):
    project.configure(stars={"max_distance_pc": 6}, grid={"sma_bins": 10, "radius_bins": 4})
    project.run(env={"HOME": str(project.folder / "study.yaml" / "home"), "XDG_CACHE_HOME": ""})
    assert project.detections()[0] > 0


@pytest.mark.slow
@pytest.mark.parametrize("batch", [[], ["sun_angle_deg"]])
def test_a_scheduled_scenario_without_stars_gives_zeros(project, batch):
    project.configure(
        preset="hwo",
        stars={"max_distance_pc": 4},
        survey={"total_days": 15, "max_visits": 2, "mission_years": 0.1, "simulated_missions": 20},
        grid={"sma_bins": 12, "radius_bins": 8},
        sweep={"sun_angle_deg": [[45, 135], [178, 180]]},
        batch=batch,
    )
    assert "No targets" in project.run("study.yaml", "all")
    table = pd.read_csv(project.results() / "table.csv")
    assert table.scheduled_count[0] > 0 == table.scheduled_count[1] == table.flown_mean[1]
