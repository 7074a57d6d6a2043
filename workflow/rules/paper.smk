# The rest of the paper: section 2, the checks by Monte Carlo, and the contrast study.


rule tabulate_densities:
    """Tabulate the densities of section 2."""
    output:
        PAPER_DATASETS["densities"],
    log:
        f"{RESULTS}/logs/tabulate_densities.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        order=lambda wildcards: encode({"configuration": {}, "inputs": {}}),
        code=CHECKS_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("tabulate_densities")


rule compare_metrics:
    """Set c_g and c_k beside completeness by Monte Carlo."""
    output:
        PAPER_DATASETS["completeness"],
    log:
        f"{RESULTS}/logs/compare_metrics.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        order=lambda wildcards: encode(contents.seed_order(PLAN.sweep)),
        code=CHECKS_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("compare_metrics")


rule check_survey:
    """Draw planets around the targets, observe them and count."""
    input:
        lambda wildcards: PLAN.path(
            "selection", PLAN.case("selection", PLAN.cases("detections")[wildcards.case])
        ),
    output:
        f"{PAPER}/simulated/{{case}}.nc",
    log:
        f"{RESULTS}/logs/check_survey/{{case}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes(PLAN),
    params:
        order=lambda wildcards: encode(contents.survey_order(PLAN, wildcards.case)),
        code=CHECKS_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("check_survey")


rule time_candidates:
    """Time the contrast study's stars, once for all contrasts."""
    output:
        f"{STUDY.folder}/candidates.nc",
    log:
        f"{RESULTS}/logs/time_candidates.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        order=lambda wildcards: encode(TIMING.order("selection", "all")),
        code=CHECKS_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("time_candidates")


rule select_at_contrast:
    """Choose among those stars at one constant contrast."""
    input:
        f"{STUDY.folder}/candidates.nc",
    output:
        STUDY.path("selection"),
    log:
        f"{RESULTS}/logs/select_at_contrast/{{case}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        order=order(STUDY, "selection"),
        code=CHECKS_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("select_at_contrast")


use rule compute_depth as compute_study_depth with:
    input:
        source(STUDY, "depth"),
    output:
        STUDY.path("depth"),
    log:
        f"{RESULTS}/logs/compute_study_depth/{{case}}.log",
    resources:
        runtime=minutes(STUDY, "depth"),
    params:
        order=order(STUDY, "depth"),
        code=SCIENCE_CODE,


use rule convolve_occurrence as convolve_study_occurrence with:
    input:
        source(STUDY, "detections"),
    output:
        STUDY.path("detections"),
    log:
        f"{RESULTS}/logs/convolve_study_occurrence/{{case}}.log",
    resources:
        runtime=minutes(STUDY, "detections"),
    params:
        order=order(STUDY, "detections"),
        code=SCIENCE_CODE,


use rule aggregate as aggregate_study with:
    input:
        lambda wildcards: STUDY.paths("detections"),
    output:
        summary=PAPER_DATASETS["contrast_study"],
        settings=f"{STUDY.folder}/configuration.yaml",
    log:
        f"{RESULTS}/logs/aggregate_study.log",
    params:
        order=whole_order(STUDY),
        code=SCIENCE_CODE,


rule plot_paper:
    """Draw one figure that is not the sweep's."""
    input:
        lambda wildcards: PAPER_DATASETS[paper_figure(wildcards).dataset],
    output:
        report(
            f"{PAPER}/figure_{{figure}}.png",
            caption="../report/paper_figure.rst",
            category=lambda wildcards: paper_figure(wildcards)
            .dataset.replace("_", " ")
            .capitalize(),
            labels={"Figure": "{figure}"},
        ),
        f"{PAPER}/figure_{{figure}}.pdf",
    log:
        f"{RESULTS}/logs/plot_paper/{{figure}}.log",
    wildcard_constraints:
        figure=numbered(from_sweep=False),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        order=lambda wildcards: encode({"figure": NUMBERED[wildcards.figure]}),
        code=FIGURE_CODE,
        paper=lambda wildcards: f"Figure {paper_figure(wildcards).number}. {paper_figure(wildcards).caption}",
    message:
        "{rule}: {output}"
    shell:
        script("plot_paper")


rule number_figure:
    """Copy a figure of the sweep to its number in the paper."""
    input:
        lambda wildcards: f"{RESULTS}/figures/{NUMBERED[wildcards.figure]}.{wildcards.kind}",
    output:
        f"{PAPER}/figure_{{figure}}.{{kind}}",
    log:
        f"{RESULTS}/logs/number_figure/{{figure}}.{{kind}}.log",
    wildcard_constraints:
        figure=numbered(from_sweep=True),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=100,
        runtime=5,
    message:
        "{rule}: {output}"
    shell:
        "cp {input:q} {output:q} 2> {log:q}"


rule plot_table:
    """Draw the results table in the figures' style."""
    input:
        SUMMARY,
    output:
        report(
            f"{PAPER}/table.png",
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "PNG"},
        ),
        f"{PAPER}/table.pdf",
    log:
        f"{RESULTS}/logs/plot_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        code=FIGURE_CODE + TABLE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("plot_table", ordered=False)


rule write_findings:
    """Say what the three checks show."""
    input:
        PAPER_DATASETS["completeness"],
        PAPER_DATASETS["contrast_study"],
        SUMMARY,
        lambda wildcards: [f"{PAPER}/simulated/{case}.nc" for case in PLAN.cases("detections")],
    output:
        report(
            f"{PAPER}/findings.md",
            caption="../report/findings.rst",
            category="Tables",
            labels={"Table": "Checks of the method", "Format": "Markdown"},
        ),
    log:
        f"{RESULTS}/logs/write_findings.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        code=CHECKS_CODE + TABLE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("write_findings", ordered=False)
