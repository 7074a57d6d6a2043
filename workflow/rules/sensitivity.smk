# Exponents: a job for each key and set of swept values, then their dataset and table.


rule find_exponents:
    """Run scenarios with a little more and a little less of one key."""
    input:
        inputs_of("sensitivity/{swept}.nc"),
    output:
        f"{RESULTS}/sensitivity/{{swept}}.nc",
    log:
        log_for("sensitivity/{swept}.nc"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("sensitivity/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("find_exponents")


rule gather_exponents:
    """Gather every key's exponents into one dataset."""
    input:
        inputs_of("sensitivity.nc"),
    output:
        f"{RESULTS}/sensitivity.nc",
    log:
        log_for("sensitivity.nc"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("sensitivity.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("gather_exponents")


rule write_sensitivity:
    """List the exponents, the greatest first."""
    input:
        inputs_of("sensitivity.csv"),
    output:
        f"{RESULTS}/sensitivity.csv",
    log:
        log_for("sensitivity.csv"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("sensitivity.csv"),
    message:
        "{rule}: {output}"
    shell:
        script("write_sensitivity")
