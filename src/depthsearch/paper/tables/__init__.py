"""The paper's tables.

`printed.py` sets our results beside the published ones, and `findings.py` reports the three checks.
"""
