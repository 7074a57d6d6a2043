"""Write what the checks of the method show."""

from depthsearch.paper.findings import findings_page
from depthsearch.store.atomic import write_text
from depthsearch.store.labelled import load
from depthsearch.workflow.script import this_job

with this_job() as job:
    write_text(job.outputs[0], findings_page(*map(load, job.sources)))
