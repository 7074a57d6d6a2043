"""The vocabulary in which a capability declares its work, and the graph of jobs that follows.

A `Stage` (in `stages`) turns one scenario into one result. A `Step` (in `steps`) is a group of jobs
that do the same work: running a stage, gathering a dataset, writing a table or drawing a figure. A
`Product` (in `product`) is a list of steps. Start with `product`. Nothing here knows Snakemake or
any capability by name.
"""
