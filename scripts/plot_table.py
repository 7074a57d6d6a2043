"""Draw the main table."""

from depthsearch.paper.plots.table import table_figure
from depthsearch.paper.printed_table import arrange_with_printed
from depthsearch.report.plots.style import render
from depthsearch.report.tables.results import read_results
from depthsearch.workflow.script import this_job

with this_job() as job:
    blocks, notes = arrange_with_printed(read_results(job.sources[0]))
    render(lambda: table_figure(blocks[0], notes), job.outputs)
