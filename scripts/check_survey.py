"""Simulate many surveys of each scenario."""

from depthsearch.pipeline.stages import run_stages
from depthsearch.workflow.script import this_job

with this_job() as job:
    job.store("simulated surveys", job.sweep, run_stages(["selection", "simulation"], job.sweep))
