# Depth of search: select targets → map depth → convolve occurrence → tables and figures.


include: "workflow/rules/common.smk"
include: "workflow/rules/stages.smk"
include: "workflow/rules/outputs.smk"
include: "workflow/rules/paper.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        default_targets,
        PLAN.settings_path,


rule table:
    input:
        TABLES,
        PLAN.settings_path,


rule figures:
    input:
        FIGURE_FILES,
        PLAN.settings_path,


rule paper:
    input:
        paper_targets,
        PLAN.settings_path,


onstart:
    with stopping_on_bad_input():
        print(SESSION.begin(), flush=True)


onsuccess:
    print(SESSION.end(), flush=True)
