"""Work out what each observed star adds, for every scenario."""

from collections.abc import Iterator
from typing import Any

from depthsearch.config.sweep import Index
from depthsearch.pipeline.stages import run_stages
from depthsearch.stages.results import Selection
from depthsearch.store.variables import rebuild
from depthsearch.workflow.script import RunningJob, this_job


def target_lists(job: RunningJob) -> Iterator[tuple[Index, list[Any]]]:
    for index, arrays in job.scenarios("selection"):
        selection = rebuild(Selection, arrays)
        _, results = next(run_stages(["targets"], job.sweep.holding(index), selection))
        yield index, results


with this_job() as job:
    job.store("targets", job.sweep, target_lists(job))
