# The sweep's tables and figures, from stored datasets alone.


rule write_tables:
    """Write the results table in three formats."""
    input:
        SUMMARY,
    output:
        report(
            TABLES[0],
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "CSV"},
        ),
        report(
            TABLES[1],
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "Markdown"},
        ),
        report(
            TABLES[2],
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "LaTeX"},
        ),
    log:
        f"{RESULTS}/logs/write_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes(PLAN),
    params:
        code=TABLE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("write_tables", ordered=False)


rule plot_sweep:
    """Draw one figure of the sweep."""
    input:
        lambda wildcards: FIGURES[wildcards.figure]["dataset"],
    output:
        report(
            f"{RESULTS}/figures/{{figure}}.png",
            caption="../report/sweep_figure.rst",
            category="Sweep",
            labels={"Figure": "{figure}"},
        ),
        f"{RESULTS}/figures/{{figure}}.pdf",
    log:
        f"{RESULTS}/logs/plot_sweep/{{figure}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    params:
        order=lambda wildcards: encode(FIGURES[wildcards.figure]),
        code=FIGURE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("plot_sweep")
