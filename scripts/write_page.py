"""Write the page on which a sweep can be explored."""

from contextlib import ExitStack

from depthsearch.report.page.build import build_page
from depthsearch.store.atomic import write_text
from depthsearch.store.netcdf import opened
from depthsearch.workflow.script import this_job

with this_job() as job, ExitStack() as stack:
    datasets = {path.stem: stack.enter_context(opened(path)) for path in job.sources}
    write_text(job.outputs[0], build_page(**datasets))
