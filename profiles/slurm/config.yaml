# Snakemake's options for a SLURM cluster. docs/cluster.md says which ones a site must change.
executor: slurm
jobs: 100
local-cores: 2
retries: 2 # memory and run time double on each retry
latency-wait: 60
slurm-status-command: squeue # sacct hangs silently on a cluster that has no accounting
slurm-init-seconds-before-status-checks: 6 # also the least time between polls
