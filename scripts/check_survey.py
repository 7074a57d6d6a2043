"""Simulate many surveys of each scenario."""

from depthsearch.pipeline.script import this_job
from depthsearch.pipeline.stages import run_stages

with this_job() as job:
    job.store("simulated surveys", job.sweep, run_stages(["selection", "simulation"], job.sweep))
