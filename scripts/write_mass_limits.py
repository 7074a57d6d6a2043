"""List every star's mass limit against separation."""

from depthsearch.report.tables.lists import MASS_LIMIT_COLUMNS, mass_limit_rows, write_list
from depthsearch.workflow.script import this_job

with this_job() as job:
    lists = ((at, mass_limit_rows(each)) for at, each in job.scenarios("selection"))
    write_list(job.outputs[0], job.sweep.labels, MASS_LIMIT_COLUMNS, lists)
