"""Store occurrence rates on the grid, for their figure."""

from depthsearch.workflow.script import this_job

with this_job() as job:
    job.run_stage("occurrence")
