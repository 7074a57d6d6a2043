"""Choose the stars to observe in each of a job's scenarios."""

from depthsearch.engine.workflow.script import this_job
from depthsearch.method.stages import SELECTION

with this_job() as job:
    job.run_stage(SELECTION)
