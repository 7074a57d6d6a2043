"""Time the contrast study's candidates."""

from depthsearch.paper.contrast_study import time_candidates
from depthsearch.pipeline.job import this_job

with this_job() as job:
    job.run_stage("candidates", time_candidates)
