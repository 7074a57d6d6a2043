"""Store occurrence rates on the grid, for their figure."""

from depthsearch.pipeline.job import this_job
from depthsearch.stages.detections import tabulate_occurrence

with this_job() as job:
    job.run_stage("occurrence", tabulate_occurrence)
