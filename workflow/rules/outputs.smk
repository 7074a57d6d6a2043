# The sweep's tables and figures, from stored datasets alone.


rule write_tables:
    """Write the results table in three formats."""
    input:
        inputs_of("table.csv"),
    output:
        report(
            f"{RESULTS}/table.csv",
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "CSV"},
        ),
        report(
            f"{RESULTS}/table.md",
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "Markdown"},
        ),
        report(
            f"{RESULTS}/table.tex",
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "Results", "Format": "LaTeX"},
        ),
    log:
        log_for("table.csv"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("table.csv"),
    message:
        "{rule}: {output}"
    shell:
        script("write_tables")


rule write_visits:
    """List every scenario's visits, in a form that `plan` takes back."""
    input:
        inputs_of("visits.csv"),
    output:
        f"{RESULTS}/visits.csv",
    log:
        log_for("visits.csv"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("visits.csv"),
    message:
        "{rule}: {output}"
    shell:
        script("write_visits")


rule plot_sweep:
    """Draw one figure of the sweep."""
    input:
        inputs_of("figures/{figure}.png"),
    output:
        report(
            f"{RESULTS}/figures/{{figure}}.png",
            caption="../report/sweep_figure.rst",
            category="Sweep",
            labels={"Figure": "{figure}"},
        ),
        f"{RESULTS}/figures/{{figure}}.pdf",
    log:
        log_for("figures/{figure}.png"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=10,
    message:
        "{rule}: {output}"
    shell:
        script("plot_sweep")
