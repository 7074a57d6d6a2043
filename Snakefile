# Depth of search: select targets → map depth → convolve occurrence → tables and figures.


include: "workflow/rules/common.smk"
include: "workflow/rules/stages.smk"
include: "workflow/rules/products.smk"


report: "workflow/report/workflow.rst"


rule all:
    """Make the usual tables, figures and page."""
    default_target: True
    input:
        default_files,


onsuccess:
    show_message(RUN.closing_message())
