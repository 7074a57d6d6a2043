"""Run the workflow's own jobs in the test's process, which saves starting Snakemake."""

import runpy
import sys
from unittest.mock import patch

from depthsearch.engine.workflow.run import WorkflowRun
from depthsearch.io.configuration import load_sweep
from tests.conftest import ROOT
from tests.helpers import graph_of


def plan_run(config):
    """A run in the working folder, with every job's settings fixed as Snakemake would fix them."""
    run = WorkflowRun(graph_of(load_sweep([config])), [])
    for job in run.jobs.values():
        assert job.fingerprint
    return run


def run_job(run, output):
    """Run a job by its rule's script, after those of its sources that are missing."""
    job = run.job(output)
    for source in job.sources:
        if not (run.folder / source.outputs[0]).exists():
            run_job(run, source.outputs[0])
    script = ROOT / "scripts" / f"{job.step.rule.name}.py"
    script = str(script if script.exists() else script.with_name("run_step.py"))
    first = job.outputs[0]
    with patch.object(sys, "argv", [script, run.inputs(first).settings, str(run.folder / first)]):
        runpy.run_path(script, run_name="__main__")
