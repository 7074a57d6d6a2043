"""Store occurrence rates on the grid, for their figure."""

from depthsearch.pipeline.script import this_job

with this_job() as job:
    job.run_stage("occurrence")
