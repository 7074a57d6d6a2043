# Known planets: a job for each set of swept values, then their dataset and tables.


rule time_known_planets:
    """Work out each known planet's chance on each date."""
    input:
        inputs_of("known_planets/{swept}.nc"),
    output:
        f"{RESULTS}/known_planets/{{swept}}.nc",
    log:
        log_for("known_planets/{swept}.nc"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("known_planets/{swept}.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("time_known_planets")


rule gather_known_planets:
    """Gather every scenario's known planets into one dataset."""
    input:
        inputs_of("known_planets.nc"),
    output:
        f"{RESULTS}/known_planets.nc",
    log:
        log_for("known_planets.nc"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("known_planets.nc"),
    message:
        "{rule}: {output}"
    shell:
        script("gather_known_planets")


rule write_known_planets:
    """List known planets with their best dates, and on every date."""
    input:
        inputs_of("known_planets.csv"),
    output:
        f"{RESULTS}/known_planets.csv",
        f"{RESULTS}/known_planet_dates.csv",
    log:
        log_for("known_planets.csv"),
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("known_planets.csv"),
    message:
        "{rule}: {output}"
    shell:
        script("write_known_planets")
