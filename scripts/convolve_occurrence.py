"""Multiply a stored depth of search by occurrence rates, to give the expected detections."""

from depthsearch.engine.workflow.script import this_job
from depthsearch.method.stages import DETECTIONS

with this_job() as job:
    job.run_stage(DETECTIONS)
