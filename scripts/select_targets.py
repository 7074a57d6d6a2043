"""Select the targets of a job's scenarios."""

from depthsearch.pipeline.job import this_job
from depthsearch.stages.selection import select_targets

with this_job() as job:
    job.run_stage("selection", select_targets)
