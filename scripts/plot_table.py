"""Draw the main table."""

from depthsearch.paper.plots.table import table_figure
from depthsearch.pipeline.job import this_job
from depthsearch.report.plots.style import render
from depthsearch.report.tables.layout import arrange
from depthsearch.report.tables.results import read_results

with this_job() as job:
    blocks, _ = arrange(read_results(job.inputs[0]))
    render(lambda: table_figure(blocks[0]), job.outputs)
