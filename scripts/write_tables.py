"""Write the summary as CSV, Markdown and LaTeX."""

from depthsearch.pipeline.job import this_job
from depthsearch.report.tables.formats import as_csv, as_latex, as_markdown
from depthsearch.report.tables.layout import arrange
from depthsearch.report.tables.results import read_results
from depthsearch.store.atomic import write_text

with this_job() as job:
    results = read_results(job.inputs[0])
    blocks, notes = arrange(results)
    texts = (as_csv(results), as_markdown(blocks, notes), as_latex(blocks))
    for path, text in zip(job.outputs, texts, strict=True):
        write_text(path, text)
