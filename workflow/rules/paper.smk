# The rest of the paper: section 2, the checks by Monte Carlo, and the contrast study.


rule tabulate_densities:
    """Tabulate the densities of section 2."""
    input:
        inputs_of("paper/densities.nc"),
    output:
        f"{RESULTS}/paper/densities.nc",
    log:
        log_for("paper/densities.nc"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("tabulate_densities")


rule compare_metrics:
    """Set c_g and c_k beside completeness by Monte Carlo."""
    input:
        inputs_of("paper/completeness.nc"),
    output:
        f"{RESULTS}/paper/completeness.nc",
    log:
        log_for("paper/completeness.nc"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("compare_metrics")


rule check_survey:
    """Draw planets around the targets, observe them and count."""
    input:
        inputs_of("paper/simulated.nc"),
    output:
        f"{RESULTS}/paper/simulated.nc",
    log:
        log_for("paper/simulated.nc"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("check_survey")


rule study_contrast:
    """Observe one list of candidates at many constant contrasts."""
    input:
        inputs_of("paper/contrast_study/summary.nc"),
    output:
        f"{RESULTS}/paper/contrast_study/summary.nc",
    log:
        log_for("paper/contrast_study/summary.nc"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("study_contrast")


rule plot_paper:
    """Draw one figure that is not the sweep's."""
    input:
        inputs_of("paper/figure_{figure}.png"),
    output:
        report(
            f"{RESULTS}/paper/figure_{{figure}}.png",
            caption="../report/paper_figure.rst",
            category=lambda w: PAPER_FIGURES[w.figure].dataset.replace("_", " ").capitalize(),
            labels={"Figure": "{figure}"},
        ),
        f"{RESULTS}/paper/figure_{{figure}}.pdf",
    log:
        log_for("paper/figure_{figure}.png"),
    wildcard_constraints:
        figure=paper_figures(from_sweep=False),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        paper=lambda w: "Figure {0.number}. {0.caption}".format(PAPER_FIGURES[w.figure]),
    message:
        "{rule}: {output}"
    shell:
        script("plot_paper")


rule number_figure:
    """Copy a figure of the sweep to its number in the paper."""
    input:
        inputs_of("paper/figure_{figure}.png"),
    output:
        multiext(f"{RESULTS}/paper/figure_{{figure}}", ".png", ".pdf"),
    log:
        log_for("paper/figure_{figure}.png"),
    wildcard_constraints:
        figure=paper_figures(from_sweep=True),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("number_figure")


rule plot_table:
    """Draw the results table in the figures' style."""
    input:
        inputs_of("paper/table.png"),
    output:
        report(
            f"{RESULTS}/paper/table.png",
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "PNG"},
        ),
        f"{RESULTS}/paper/table.pdf",
    log:
        log_for("paper/table.png"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("plot_table")


rule write_findings:
    """Say what the three checks show."""
    input:
        inputs_of("paper/findings.md"),
    output:
        report(
            f"{RESULTS}/paper/findings.md",
            caption="../report/findings.rst",
            category="Tables",
            labels={"Table": "Checks of the method", "Format": "Markdown"},
        ),
    log:
        log_for("paper/findings.md"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("write_findings")
