# The stages of the method. Each has a job for every set of the swept values that it depends on,
# which the wildcard {swept} spells out. A last job gathers all the scenarios.


rule select_targets:
    """Work out how long each star takes to observe, and choose the targets."""
    input:
        job_inputs("selection/{swept}.nc"),
    output:
        f"{RESULTS}/selection/{{swept}}.nc",
    log:
        job_log("selection/{swept}.nc"),
    conda:
        CONDA_ENVIRONMENT
    resources:
        mem_mb=job_memory,
        runtime=job_runtime("selection/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script_command("select_targets")


rule compute_depth:
    """Map the depth of search of the chosen stars."""
    input:
        job_inputs("depth/{swept}.nc"),
    output:
        f"{RESULTS}/depth/{{swept}}.nc",
    log:
        job_log("depth/{swept}.nc"),
    conda:
        CONDA_ENVIRONMENT
    resources:
        mem_mb=job_memory,
        runtime=job_runtime("depth/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script_command("compute_depth")


rule convolve_occurrence:
    """Multiply the depth of search by planet occurrence rates."""
    input:
        job_inputs("detections/{swept}.nc"),
    output:
        f"{RESULTS}/detections/{{swept}}.nc",
    log:
        job_log("detections/{swept}.nc"),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    resources:
        mem_mb=job_memory,
        runtime=job_runtime("detections/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script_command("convolve_occurrence")


rule aggregate:
    """Gather every scenario into one dataset."""
    input:
        job_inputs("summary.nc"),
    output:
        f"{RESULTS}/summary.nc",
        f"{RESULTS}/logs/configuration.yaml",
    log:
        job_log("summary.nc"),
    localrule: True
    conda:
        CONDA_ENVIRONMENT
    resources:
        mem_mb=job_memory,
        runtime=job_runtime("summary.nc"),
    message:
        "{rule}: {output}"
    shell:
        script_command("aggregate")
