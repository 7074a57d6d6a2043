"""Turn a stored depth of search into expected detections."""

from depthsearch.pipeline.script import this_job
from depthsearch.stages.results import DepthMap

with this_job() as job:
    job.run_stage("detections", DepthMap)
