"""Write the observed stars as CSV."""

from depthsearch.pipeline.script import this_job
from depthsearch.report.tables.lists import write_targets
from depthsearch.store.netcdf import opened

with this_job() as job, opened(job.sources[0]) as targets:
    write_targets(job.outputs[0], targets)
