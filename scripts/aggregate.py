"""Gather all scenarios into summary.nc, and store the configuration that they came from."""

from depthsearch.engine.workflow.script import this_job
from depthsearch.method.steps import aggregate

with this_job() as job:
    aggregate(job)
