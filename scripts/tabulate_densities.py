"""Store the densities of the paper's section 2."""

from depthsearch.paper.density_curves import tabulate_densities
from depthsearch.pipeline.script import this_job
from depthsearch.store.labelled import save

with this_job() as job:
    save(job.outputs[0], tabulate_densities().assign_attrs(job.attributes("densities")))
