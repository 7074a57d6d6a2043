"""Work out what each observed star adds, for every scenario."""

from depthsearch.pipeline.stages import run_stages
from depthsearch.stages.results import Selection
from depthsearch.store.variables import rebuild
from depthsearch.workflow.script import this_job

with this_job() as job:
    lists = (
        (at, next(run_stages(["targets"], job.sweep.holding(at), rebuild(Selection, chosen)))[1])
        for at, chosen in job.scenarios("selection")
    )
    job.store("targets", job.sweep, lists)
