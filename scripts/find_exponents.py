"""Find one key's exponent in each scenario."""

from depthsearch.pipeline.sensitivity import find_exponent
from depthsearch.stages.results import DepthMap, Detections, Selection
from depthsearch.workflow.script import this_job

KINDS = {
    "selection": Selection,
    "depth": DepthMap,
    "detections": Detections,
    "distribution": Detections,
}

with this_job() as job, job.earlier(KINDS) as earlier:
    key, sweep = job.settings["key"], job.sweep
    found = ((at, [find_exponent(key, sweep.scenario(at), earlier(at))]) for at in sweep.indices())
    job.store("exponents", sweep, found)
