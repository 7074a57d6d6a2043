"""Store the curves of a sweep's coronagraphs, for their figure."""

from depthsearch.workflow.script import this_job

with this_job() as job:
    job.run_stage("coronagraph")
