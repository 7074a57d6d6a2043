"""Work out each known planet's chance on each date."""

from depthsearch.workflow.script import this_job

with this_job() as job:
    job.run_stage("known_planets")
