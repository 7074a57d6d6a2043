"""Store c_g and c_k beside completeness by Monte Carlo."""

from depthsearch.paper.completeness import compare_metrics
from depthsearch.store.labelled import save
from depthsearch.workflow.script import this_job

with this_job() as job:
    comparison = compare_metrics(job.sweep.base.survey.seed)
    save(job.outputs[0], comparison.assign_attrs(job.attributes("completeness")))
