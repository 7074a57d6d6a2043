"""List known planets with their best dates, and on every date."""

from depthsearch.report.tables.known_planets import write_best_dates, write_every_date
from depthsearch.store.labelled import load
from depthsearch.workflow.script import this_job

with this_job() as job:
    dataset = load(job.sources[0])
    write_best_dates(job.outputs[0], dataset)
    write_every_date(job.outputs[1], dataset)
