"""Gather all scenarios into the summary, and store the configuration that made it."""

from depthsearch.engine.workflow.script import this_job
from depthsearch.method.steps import aggregate

with this_job() as job:
    aggregate(job)
