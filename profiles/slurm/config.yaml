# docs/cluster.md says what a site must change.
executor: slurm
jobs: 100
local-cores: 2
retries: 2 # memory and run time double each time
latency-wait: 60
slurm-status-command: squeue # sacct waits without a word where there is no accounting
slurm-init-seconds-before-status-checks: 6 # also the least time between polls
