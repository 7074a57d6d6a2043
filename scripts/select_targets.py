"""Select the targets of a job's scenarios."""

from depthsearch.methods import select_targets
from depthsearch.pipeline.job import this_job

with this_job() as job:
    job.run_stage("selection", select_targets)
