"""Turn a stored depth of search into expected detections."""

from depthsearch.pipeline.job import this_job
from depthsearch.stages.detections import convolve_occurrence

with this_job() as job:
    job.run_stage("detections", convolve_occurrence)
