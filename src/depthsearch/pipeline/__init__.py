"""From scenarios to results, with no Snakemake: the stages, their checks, and whole sweeps."""
