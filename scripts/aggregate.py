"""Gather all scenarios into summary.nc, and store the configuration that they came from."""

from depthsearch.engine.workflow.script import this_job
from depthsearch.method.steps.survey import aggregate

with this_job() as job:
    aggregate(job)
