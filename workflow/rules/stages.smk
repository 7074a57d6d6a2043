# The sweep: a job for each stage and case, then one to gather them.


rule select_targets:
    """Time the stars and choose among them."""
    output:
        PLAN.path("selection"),
    log:
        f"{RESULTS}/logs/select_targets/{{case}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes(PLAN, "selection"),
    params:
        order=order(PLAN, "selection"),
        code=SCIENCE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("select_targets")


rule compute_depth:
    """Map the depth of search of the chosen stars."""
    input:
        source(PLAN, "depth"),
    output:
        PLAN.path("depth"),
    log:
        f"{RESULTS}/logs/compute_depth/{{case}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes(PLAN, "depth"),
    params:
        order=order(PLAN, "depth"),
        code=SCIENCE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("compute_depth")


rule convolve_occurrence:
    """Multiply the depth by planets per star."""
    input:
        source(PLAN, "detections"),
    output:
        PLAN.path("detections"),
    log:
        f"{RESULTS}/logs/convolve_occurrence/{{case}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes(PLAN, "detections"),
    params:
        order=order(PLAN, "detections"),
        code=SCIENCE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("convolve_occurrence")


rule tabulate_occurrence:
    """Put the occurrence rates on the grid, for their figure."""
    output:
        PLAN.path("occurrence"),
    log:
        f"{RESULTS}/logs/tabulate_occurrence/{{case}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes(PLAN, "occurrence"),
    params:
        order=order(PLAN, "occurrence"),
        code=SCIENCE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("tabulate_occurrence")


rule aggregate:
    """Gather every scenario into one dataset."""
    input:
        lambda wildcards: PLAN.paths("detections"),
    output:
        summary=SUMMARY,
        settings=PLAN.settings_path,
    log:
        f"{RESULTS}/logs/aggregate.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes(PLAN),
    params:
        order=whole_order(PLAN),
        code=SCIENCE_CODE,
    message:
        "{rule}: {output}"
    shell:
        script("aggregate", reads=False)
