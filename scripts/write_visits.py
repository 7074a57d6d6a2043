"""List every scenario's visits."""

from functools import partial

from depthsearch.report.tables.lists import write_visits
from depthsearch.workflow.script import this_job

with this_job() as job:
    write_visits(job.outputs[0], job.sweep.labels, partial(job.scenarios, "selection"))
