"""Store the densities of the paper's section 2."""

from depthsearch.paper.density_curves import tabulate_densities
from depthsearch.store.labelled import save
from depthsearch.workflow.script import this_job

with this_job() as job:
    save(job.outputs[0], tabulate_densities().assign_attrs(job.attributes("densities")))
