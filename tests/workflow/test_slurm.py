"""A real SLURM on loopback."""

import os
import shutil
import subprocess
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import pytest
import xarray as xr

from tests.conftest import ROOT, total, with_hook

pytestmark = pytest.mark.slurm
SWEEP = {"sweep": {"jitter_mas": [0.4, 0.8], "contrast_case": ["best"]}, "batch": ["jitter_mas"]}
# Holds a depth job for as long as a file is there, so that there is time to cancel it.
HOLD = """
import os, sys, time
if any(word.endswith("/compute_depth.py") for word in sys.orig_argv) and os.path.exists("hold"):
    with open("held.tmp", "w") as note:
        note.write(os.environ["SLURM_JOB_ID"])
    os.rename("held.tmp", "held")
    time.sleep(120)
"""


@pytest.fixture(scope="module")
def cluster():
    lacks = {
        "the slurm extra (make test-slurm)": not find_spec("snakemake_executor_plugin_slurm"),
        "SLURM and munge": not all(map(shutil.which, ("slurmctld", "slurmd", "sbatch", "munged"))),
        "root": os.geteuid() != 0,
        "a machine with no SLURM configuration of its own": Path("/etc/slurm/slurm.conf").exists(),
    }
    if missing := [need for need, lacking in lacks.items() if lacking]:
        stop = pytest.fail if os.environ.get("DEPTHSEARCH_REQUIRE_SLURM") else pytest.skip
        stop(f"needs {' and '.join(missing)}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        subprocess.run([ROOT / "tools/local_slurm.sh", "start", folder], check=True)
        yield
        subprocess.run([ROOT / "tools/local_slurm.sh", "stop", folder], check=True)


def test_queued_jobs_ignore_a_configuration_that_is_edited_or_removed(cluster, project):
    """The partition is held, so the first job waits in the queue while the file changes."""
    config = project.folder / project.configure(survey={"snr": 7})
    profile = ("--profile", ROOT / "profiles/slurm", "--retries", "0")
    words = ("table", "-s", ROOT / "Snakefile", "--configfile", config, *profile)
    subprocess.run(["scontrol", "update", "PartitionName=main", "State=DOWN"], check=True)
    run = project.start(*words, program="snakemake")
    try:
        deadline = time.monotonic() + 120
        while "PD" not in subprocess.check_output(["squeue", "-h", "-o", "%t"], text=True):
            assert time.monotonic() < deadline and run.poll() is None
            time.sleep(0.2)
        config.write_text("survey: {snr: [half typed")
        subprocess.run(["scontrol", "update", "PartitionName=main", "State=UP"], check=True)
        while not (project.results() / "selection/all.nc").exists():
            assert time.monotonic() < deadline and run.poll() is None
            time.sleep(0.2)
        config.unlink()
        output = run.communicate(timeout=240)[0]
    finally:
        run.kill()
    assert run.returncode == 0 and project.detections() == [total(snr=7)], output


def test_a_function_runs_once_and_its_table_reaches_the_nodes(cluster, project, write):
    write("my_physics.py", "print('ran', file=open('runs', 'a'))\ndef flat(beta): return 1.0\n")
    config = project.configure(preset="wfirst", planets={"phase_function": "my_physics.py:flat"})
    project.command("run", "--slurm", config, "--", "table")
    assert (project.folder / "runs").read_text() == "ran\n"
    assert project.detections() == [total(preset="wfirst", phase_function=lambda beta: 1.0)]


def test_a_search_on_a_cluster_gives_the_local_design(cluster, project, write):
    write("costs.py", "def cost(diameter_m):\n    return diameter_m**2\n")
    search = {"vary": {"diameter_m": [2, 6]}, "cost": "costs.py:cost", "samples": 6}
    study = {"preset": "wfirst", "survey": {"allocation": "max_metric"}, "goal": 20}
    project.run(project.configure("local", **study, search=search), "search")
    config = project.configure(**study, search=search)
    output = project.command("run", "--verbose", "--slurm", config, "--", "search")
    assert output.count("submitted with SLURM jobid") == 3  # two of samples, and the optimum
    local, remote = (project.results(name) / "optimum.csv" for name in ("local", "study"))
    assert remote.read_text() == local.read_text()


def test_a_cluster_gives_the_local_numbers_even_after_a_job_is_cancelled(cluster, project, write):
    project.run(project.configure("local", **SWEEP))
    write("hook/sitecustomize.py", HOLD)
    write("hold", "")
    words = ("run", "--slurm", project.configure(**SWEEP), "--", "table")
    run = project.start(*words, "--retries", "0", env=with_hook(project.folder / "hook"))
    try:
        deadline = time.monotonic() + 240
        while not (project.folder / "held").exists():
            assert time.monotonic() < deadline and run.poll() is None, (
                run.poll() and run.communicate()[0]
            )
            time.sleep(0.2)
        job = (project.folder / "held").read_text()
        asked = subprocess.check_output(
            ["squeue", "-h", "-j", job, "-o", "%m %l %C"], text=True
        ).split()
        subprocess.run(["scancel", job], check=True)
        run.communicate(timeout=240)
    finally:
        run.kill()
    assert run.returncode != 0 and asked == ["603M", "6:00", "1"]

    finished = project.stamps()
    assert list(finished) == ["selection/contrast_case=best.nc"]
    output = project.command("run", "--verbose", *words[1:])
    assert output.count("submitted with SLURM jobid") == 1
    assert finished.items() <= project.stamps().items()
    local, remote = (
        xr.load_dataset(project.results(name) / "summary.nc") for name in ("local", "study")
    )
    assert remote.equals(local)
