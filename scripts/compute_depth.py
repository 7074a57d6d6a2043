"""Map the depth of search of a stored selection."""

from depthsearch.pipeline.job import this_job
from depthsearch.stages.depth import compute_depth

with this_job() as job:
    job.run_stage("depth", compute_depth)
