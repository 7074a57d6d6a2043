"""Run a sweep's jobs: `check` reads every input first, `in_process` runs them for the Python
functions, and `workflow/` runs them under Snakemake.
"""
