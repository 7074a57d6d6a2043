"""Select the targets of a job's scenarios."""

from depthsearch.pipeline.chain import SELECTION
from depthsearch.workflow.script import this_job

with this_job() as job:
    job.run_stage(SELECTION)
