"""Draw the main table."""

from depthsearch.pipeline.job import this_job
from depthsearch.plots.style import render
from depthsearch.plots.table import table_figure
from depthsearch.tables.layout import arrange
from depthsearch.tables.results import read_results

with this_job() as job:
    blocks, _ = arrange(read_results(job.inputs[0]))
    render(lambda: table_figure(blocks[0]), job.outputs)
