"""Map the depth of search of a stored selection."""

from depthsearch.pipeline.script import this_job
from depthsearch.stages.results import Selection

with this_job() as job:
    job.run_stage("depth", Selection)
