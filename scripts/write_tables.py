"""Write the summary as CSV, Markdown and LaTeX."""

from depthsearch.paper.printed_table import arrange_with_printed
from depthsearch.report.tables.formats import as_csv, as_latex, as_markdown
from depthsearch.report.tables.requirements import requirement_blocks
from depthsearch.report.tables.results import read_results
from depthsearch.store.atomic import write_text
from depthsearch.workflow.script import this_job

with this_job() as job:
    results = read_results(job.sources[0])
    (main, *others), notes = arrange_with_printed(results)
    blocks = [main, *requirement_blocks(results.yields), *others]
    texts = (as_csv(results), as_markdown(blocks, notes), as_latex(blocks))
    for path, text in zip(job.outputs, texts, strict=True):
        write_text(path, text)
