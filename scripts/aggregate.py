"""Gather all scenarios into the summary, and store the configuration that made it."""

import yaml

from depthsearch.pipeline.aggregate import aggregate
from depthsearch.pipeline.job import this_job
from depthsearch.pipeline.plan import Plan
from depthsearch.store.atomic import write_text

with this_job() as job:
    summary, settings = job.outputs
    aggregate(Plan.of_order(job.order), summary, job.attributes("summary"))
    write_text(settings, yaml.safe_dump(job.order["configuration"], sort_keys=False))
