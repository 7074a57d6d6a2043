# Snakemake's options for every run of this workflow.
cores: all
scheduler: greedy # the default solver takes longer to schedule these jobs than they take to run
rerun-incomplete: true
nolock: true # a run locks its own results folder instead, and that lock ends with the process
show-failed-logs: true
quiet: [reason, host]
