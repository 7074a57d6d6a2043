"""Run a study as a Snakemake workflow, with one process for each job.

Start with `run.py`: a `WorkflowRun` tells the Snakefile's rules which files each job reads, and
prepares the results folder before the first job. `planning.py` checks and describes a run
beforehand, `receipts.py` records what each result was made from, and `declared.py` lists the rules
and targets. A job's command starts `launch.py`, which hands the job to the `fork_server.py` if the
run has one; the job's script then begins and ends through `script.py`. `snakemake_internals.py`
connects all this to Snakemake, `quiet_log.py` shows the progress bar, and `locations.py` finds the
Snakefile and the examples.
"""
