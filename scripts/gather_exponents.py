"""Gather every key's exponents into one dataset."""

from collections.abc import Iterator
from functools import partial

from depthsearch.config.sweep import Index
from depthsearch.pipeline.paths import exponent_path
from depthsearch.pipeline.sensitivity import chosen_keys, gather_exponents
from depthsearch.stages.results import Exponents
from depthsearch.store.variables import rebuild
from depthsearch.workflow.script import RunningJob, this_job


def gathered(job: RunningJob) -> Iterator[tuple[Index, list[Exponents]]]:
    sweep, keys = job.sweep, chosen_keys(job.sweep)
    readers = [job.scenarios(sweep.stages[-1], None, partial(exponent_path, key)) for key in keys]
    for each in zip(*readers, strict=True):
        index = each[0][0]
        parts = {
            key: rebuild(Exponents, arrays) for key, (_, arrays) in zip(keys, each, strict=True)
        }
        yield index, [gather_exponents(sweep, sweep.scenario(index), parts)]


with this_job() as job:
    job.store("sensitivity", job.sweep, gathered(job))
