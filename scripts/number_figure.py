"""Copy a figure of the sweep to its number in the paper."""

import shutil

from depthsearch.pipeline.script import this_job
from depthsearch.store.atomic import replacing

with this_job() as job:
    for output in job.outputs:
        with replacing(output) as aside:
            shutil.copyfile(job.sources[0].with_suffix(output.suffix), aside)
