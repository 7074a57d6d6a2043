# The sweep: a job for each stage and set of swept values, then one to gather them.


rule select_targets:
    """Time the stars and choose among them."""
    input:
        inputs_of("selection/{swept}.nc"),
    output:
        f"{RESULTS}/selection/{{swept}}.nc",
    log:
        log_for("selection/{swept}.nc"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("selection/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("select_targets")


rule compute_depth:
    """Map the depth of search of the chosen stars."""
    input:
        inputs_of("depth/{swept}.nc"),
    output:
        f"{RESULTS}/depth/{{swept}}.nc",
    log:
        log_for("depth/{swept}.nc"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("depth/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("compute_depth")


rule convolve_occurrence:
    """Multiply the depth by planets per star."""
    input:
        inputs_of("detections/{swept}.nc"),
    output:
        f"{RESULTS}/detections/{{swept}}.nc",
    log:
        log_for("detections/{swept}.nc"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("detections/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("convolve_occurrence")


rule aggregate:
    """Gather every scenario into one dataset."""
    input:
        inputs_of("summary.nc"),
    output:
        f"{RESULTS}/summary.nc",
        f"{RESULTS}/logs/configuration.yaml",
    log:
        log_for("summary.nc"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("summary.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("aggregate")
