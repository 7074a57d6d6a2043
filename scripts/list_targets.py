"""Work out what each observed star adds, for every scenario."""

from collections.abc import Iterator
from typing import Any

from depthsearch.config.sweep import Index
from depthsearch.inputs.scenario import Inputs
from depthsearch.pipeline.stages import run_in_turn
from depthsearch.stages.results import Selection
from depthsearch.store.variables import rebuild
from depthsearch.workflow.script import RunningJob, this_job


def target_lists(job: RunningJob) -> Iterator[tuple[Index, list[Any]]]:
    for index, arrays in job.scenarios("selection"):
        inputs, selection = Inputs(job.sweep.scenario(index)), rebuild(Selection, arrays)
        yield index, run_in_turn(["targets"], inputs, {"selection": selection})


with this_job() as job:
    job.store("targets", job.sweep, target_lists(job))
