"""The results of a whole sweep for people to read: its table, memo, figures and page.

This folder computes no science. It reads summary.nc, in which every capability stores its totals.
Start with `steps`, which lists the outputs and says when each is made, and then `tables.results`,
which turns summary.nc into the rows that everything else uses.
"""
