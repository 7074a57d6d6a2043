"""List every star's mass limit against separation."""

from depthsearch.pipeline.script import this_job
from depthsearch.report.tables.lists import MASS_LIMIT_COLUMNS, mass_limit_rows, write_list

with this_job() as job:
    lists = ((at, mass_limit_rows(each)) for at, each in job.scenarios("selection"))
    write_list(job.outputs[0], job.sweep.labels, MASS_LIMIT_COLUMNS, lists)
