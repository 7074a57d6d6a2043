"""Map the depth of search of a stored selection."""

from depthsearch.pipeline.chain import DEPTH
from depthsearch.workflow.script import this_job

with this_job() as job:
    job.run_stage(DEPTH)
