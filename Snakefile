# Depth of search: select targets → map depth → convolve occurrence → tables and figures.


include: "workflow/rules/common.smk"
include: "workflow/rules/stages.smk"
include: "workflow/rules/outputs.smk"
include: "workflow/rules/known_planets.smk"
include: "workflow/rules/sensitivity.smk"
include: "workflow/rules/paper.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        default_targets,


rule table:
    input:
        RUN.outputs(*TABLE_TARGET),


rule figures:
    input:
        RUN.outputs("figures/"),


rule targets:
    input:
        RUN.outputs("targets.csv"),


rule page:
    input:
        RUN.page_outputs(),


rule known_planets:
    input:
        known_planet_targets,


rule sensitivity:
    input:
        sensitivity_targets,


rule paper:
    input:
        paper_targets,


onsuccess:
    internals.say(RUN.end())
