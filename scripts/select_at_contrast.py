"""Select among the contrast study's candidates."""

from depthsearch.paper.contrast_study import select_at_contrast
from depthsearch.pipeline.job import this_job

with this_job() as job:
    job.run_stage("selection", select_at_contrast)
