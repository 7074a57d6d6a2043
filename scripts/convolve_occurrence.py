"""Turn a stored depth of search into expected detections."""

from depthsearch.methods import convolve_occurrence
from depthsearch.pipeline.job import this_job

with this_job() as job:
    job.run_stage("detections", convolve_occurrence)
