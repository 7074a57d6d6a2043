"""Observe one list of candidates at each of many constant contrasts."""

from depthsearch.config.load import sweep_to_plain
from depthsearch.config.sweep import Sweep
from depthsearch.inputs.scenario import Inputs
from depthsearch.paper.contrast_study import CONTRASTS, TimedStars
from depthsearch.pipeline.stages import run_stages
from depthsearch.workflow.script import this_job

with this_job() as job:
    timed = TimedStars.of(Inputs(job.sweep.base))
    sweep = Sweep(job.sweep.base, {"contrast": CONTRASTS})
    job.settings["configuration"] = sweep_to_plain(sweep)
    selections = [timed.select(contrast) for contrast in CONTRASTS]
    results = run_stages(
        ["depth", "detections"], sweep, lambda at: {"selection": selections[at["contrast"]]}
    )
    job.store("summary", sweep, results)
