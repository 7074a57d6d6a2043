"""Gather all scenarios into the summary, and store the configuration that made it."""

from depthsearch.products.survey import aggregate
from depthsearch.workflow.script import this_job

with this_job() as job:
    aggregate(job)
