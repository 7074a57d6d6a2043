"""Turn a stored depth of search into expected detections."""

from depthsearch.pipeline.chain import DETECTIONS
from depthsearch.workflow.script import this_job

with this_job() as job:
    job.run_stage(DETECTIONS)
