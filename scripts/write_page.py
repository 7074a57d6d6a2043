"""Write the page on which a sweep can be explored."""

from contextlib import ExitStack

from depthsearch.report.page.build import build_page
from depthsearch.store.atomic import write_text
from depthsearch.store.netcdf import opened
from depthsearch.workflow.script import this_job

with this_job() as job, ExitStack() as stack:
    paths, known = {path.stem: path for path in job.sources}, None
    if "known_planets" in paths:  # only these need xarray, which is slow to import
        from depthsearch.report.page.known_planets import page_data
        from depthsearch.store.labelled import load

        known = page_data(load(paths.pop("known_planets")))
    datasets = {name: stack.enter_context(opened(path)) for name, path in paths.items()}
    write_text(job.outputs[0], build_page(known=known, tables=job.settings["tables"], **datasets))
