"""Write what the checks of the method show."""

from depthsearch.paper.findings import findings_page
from depthsearch.pipeline.script import this_job
from depthsearch.store.atomic import write_text
from depthsearch.store.labelled import load

with this_job() as job:
    write_text(job.outputs[0], findings_page(*map(load, job.sources)))
