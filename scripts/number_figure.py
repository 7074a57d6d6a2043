"""Copy a figure of the sweep to its number in the paper."""

import shutil

from depthsearch.store.atomic import replacing
from depthsearch.workflow.script import this_job

with this_job() as job:
    for output in job.outputs:
        with replacing(output) as aside:
            shutil.copyfile(job.sources[0].with_suffix(output.suffix), aside)
