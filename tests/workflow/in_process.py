"""Run the workflow's own scripts in the test's process, which saves starting Snakemake."""

import runpy
import sys
from unittest.mock import patch

from depthsearch.inputs.configuration import load_sweep
from depthsearch.workflow.run import Run
from tests.conftest import ROOT

SCRIPTS = {
    "selection/": "select_targets",
    "depth/": "compute_depth",
    "detections/": "convolve_occurrence",
    "distribution/": "distribute_count",
    "occurrence/": "tabulate_occurrence",
    "summary.nc": "aggregate",
    "targets.nc": "list_targets",
    "index.html": "write_page",
    "paper/simulated.nc": "check_survey",
    "paper/contrast_study/": "study_contrast",
}


def plan_run(config):
    """A run in the working folder, with every job's settings fixed as Snakemake would fix them."""
    run = Run(load_sweep([config]), [])
    for output in run.jobs:
        if output.startswith(tuple(SCRIPTS)):
            run.inputs(output)
    return run


def run_job(run, output):
    """Run a job, after those of its sources that are missing."""
    for source in run.job(output).sources:
        if not (run.folder / source.outputs[0]).exists():
            run_job(run, source.outputs[0])
    (name,) = (name for start, name in SCRIPTS.items() if output.startswith(start))
    script = str(ROOT / "scripts" / f"{name}.py")
    with patch.object(sys, "argv", [script, run.inputs(output).settings, str(run.folder / output)]):
        runpy.run_path(script, run_name="__main__")
