"""Write what it takes to reach the goal, as CSV."""

from depthsearch.report.tables.lists import write_rows
from depthsearch.report.tables.requirements import requirement_rows
from depthsearch.report.yields import read_yields
from depthsearch.store.netcdf import opened
from depthsearch.workflow.script import this_job

with this_job() as job, opened(job.sources[0]) as summary:
    write_rows(job.outputs[0], requirement_rows(read_yields(summary)))
