"""List every scenario's visits."""

from depthsearch.report.tables.lists import VISIT_COLUMNS, VISIT_VARIABLES, visit_rows, write_list
from depthsearch.workflow.script import this_job

with this_job() as job:
    lists = ((at, visit_rows(each)) for at, each in job.scenarios("selection", VISIT_VARIABLES))
    write_list(job.outputs[0], job.sweep.labels, VISIT_COLUMNS, lists)
