"""Write what the checks of the method show."""

from depthsearch.paper.findings import each_scenario, findings_page
from depthsearch.pipeline.job import this_job
from depthsearch.store.atomic import write_text
from depthsearch.store.labelled import load

with this_job() as job:
    completeness, study, summary, *surveys = map(load, job.inputs)
    simulated = [one for dataset in surveys for one in each_scenario(dataset, summary)]
    write_text(job.outputs[0], findings_page(completeness, study, summary, simulated))
