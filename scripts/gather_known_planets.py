"""Gather every scenario's known planets into one dataset."""

from pathlib import Path
from tempfile import TemporaryDirectory

from depthsearch.pipeline.aggregate import aggregate
from depthsearch.store import labelled
from depthsearch.store.known_planets import for_users
from depthsearch.workflow.script import this_job

with this_job() as job, TemporaryDirectory() as folder:
    stored = Path(folder, job.outputs[0].name)
    aggregate(job, stored, job.attributes("known planets"), "known_planets")
    labelled.save(job.outputs[0], for_users(labelled.load(stored)))
