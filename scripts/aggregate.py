"""Gather all scenarios into the summary, and store the configuration that made it."""

import yaml

from depthsearch.pipeline.aggregate import aggregate
from depthsearch.store.atomic import write_text
from depthsearch.workflow.script import this_job

with this_job() as job:
    aggregate(job, job.outputs[0], job.attributes("summary"))
    write_text(job.outputs[1], yaml.safe_dump(job.settings["configuration"], sort_keys=False))
