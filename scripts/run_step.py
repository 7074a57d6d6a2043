"""Do the work of any step that a product declares."""

from depthsearch.engine.workflow.declared import STEPS
from depthsearch.engine.workflow.script import this_job

with this_job() as job:
    STEPS[job.settings["step"]].run(job)
