"""Map the depth of search of the targets that a selection job chose."""

from depthsearch.engine.workflow.script import this_job
from depthsearch.method.stages import DEPTH

with this_job() as job:
    job.run_stage(DEPTH)
