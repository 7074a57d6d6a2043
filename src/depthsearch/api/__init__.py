"""The functions that Python users call, which run in the caller's process without Snakemake.

Start with `scenarios.py`, which runs one scenario. `sweeps.py` runs many, `stages.py` runs one
stage on an earlier result, `simulations.py` schedules and simulates a mission, `stars.py` answers
questions about one star, and `comparisons.py` compares two scenarios. `arguments.py` and `notes.py`
handle the arguments and the warnings that they share. `depthsearch.__all__` lists the public names.
"""
