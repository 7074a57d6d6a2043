"""All that knows Snakemake: jobs, receipts, launching and logging."""
