# Depth of search: select targets → map depth → convolve occurrence → tables and figures.


include: "workflow/rules/common.smk"
include: "workflow/rules/stages.smk"
include: "workflow/rules/products.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        default_targets,


onsuccess:
    internals.say(RUN.end())
