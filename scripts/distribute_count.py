"""Work out the count's distribution, with the spreads of albedo, dust and rates."""

from depthsearch.workflow.script import this_job

with this_job() as job:
    job.run_stage("distribution")
