"""Runs in one folder leave each other alone, and clear up after killed jobs."""

import os
from pathlib import Path

import pytest

from depthsearch.io.datasets.atomic import replacing, write_text
from tests.workflow.in_process import plan_run, run_job

SELECTION = "selection/all.nc"


@pytest.fixture(autouse=True)
def in_project(project, monkeypatch):
    monkeypatch.chdir(project.folder)


def test_two_writers_of_one_file_both_finish():
    path = Path("shared.json")
    with replacing(path) as aside:
        aside.write_text("slow")
        write_text(path, "quick")
    assert path.read_text() == "slow" and list(Path().iterdir()) == [path]


def test_equal_jobs_of_different_runs_have_their_own_settings_files(project):
    first, second = (plan_run(project.configure(name)) for name in ("first", "second"))
    assert first.job(SELECTION).fingerprint == second.job(SELECTION).fingerprint
    assert first.inputs(SELECTION).settings != second.inputs(SELECTION).settings


def test_a_run_removes_only_its_own_leftovers(project, write):
    run = plan_run(project.configure())
    settings = Path(run.inputs(SELECTION).settings).parent
    leftovers = [
        write("results/study/depth/.never_made_again.nc.0123abcd.part", ""),
        write(settings / ".old.json.0123abcd.part", ""),
    ]
    os.utime(leftovers[1], (0, 0))
    others = [
        write("results/other/depth/.all.nc.0123abcd.part", ""),
        write("results/study/.my.download.part", ""),
        write(settings / ".being_written.json.0123abcd.part", ""),
    ]
    run.begin([])
    assert not any(Path(path).exists() for path in leftovers)
    assert all(Path(path).exists() for path in others)


def test_a_retried_job_removes_its_leftover_but_not_a_neighbours_file(project, write):
    run = plan_run(project.configure())
    leftover = write("results/study/selection/.all.nc.0123abcd.part", "")
    neighbour = write("results/study/selection/.all.nc.nc.0123abcd.part", "")
    run_job(run, SELECTION)
    assert not Path(leftover).exists() and Path(neighbour).exists()
