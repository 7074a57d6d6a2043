"""Write the exponents as CSV."""

from depthsearch.report.sensitivity import sensitivity_rows
from depthsearch.report.tables.lists import write_rows
from depthsearch.store.netcdf import opened
from depthsearch.workflow.script import this_job

with this_job() as job, opened(job.sources[0]) as exponents:
    write_rows(job.outputs[0], sensitivity_rows(exponents))
