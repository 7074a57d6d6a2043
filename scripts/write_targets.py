"""Write the observed stars as CSV."""

from depthsearch.report.tables.lists import write_targets
from depthsearch.store.netcdf import opened
from depthsearch.workflow.script import this_job

with this_job() as job, opened(job.sources[0]) as targets:
    write_targets(job.outputs[0], targets)
