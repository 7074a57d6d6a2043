"""Run one job of any step that has no script of its own, such as a table or a figure."""

from depthsearch.engine.workflow.declared import STEPS
from depthsearch.engine.workflow.script import this_job

with this_job() as job:
    STEPS[job.settings["step"]].perform(job)
