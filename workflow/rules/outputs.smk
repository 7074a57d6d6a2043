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


rule write_mass_limits:
    """List each star's mass limit against separation."""
    input:
        inputs_of("mass_limits.csv"),
    output:
        f"{RESULTS}/mass_limits.csv",
    log:
        log_for("mass_limits.csv"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("mass_limits.csv"),
    message:
        "{rule}: {output}"
    shell:
        script("write_mass_limits")


rule write_requirements:
    """Say at which values of the swept keys the goal is reached."""
    input:
        inputs_of("requirements.csv"),
    output:
        f"{RESULTS}/requirements.csv",
    log:
        log_for("requirements.csv"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("requirements.csv"),
    message:
        "{rule}: {output}"
    shell:
        script("write_requirements")


rule write_targets:
    """Write the observed stars as CSV."""
    input:
        inputs_of("targets.csv"),
    output:
        f"{RESULTS}/targets.csv",
    log:
        log_for("targets.csv"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("targets.csv"),
    message:
        "{rule}: {output}"
    shell:
        script("write_targets")


rule write_page:
    """Write the page on which the sweep can be explored."""
    input:
        inputs_of("index.html"),
    output:
        f"{RESULTS}/index.html",
    log:
        log_for("index.html"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("index.html"),
    message:
        "{rule}: {output}"
    shell:
        script("write_page")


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
