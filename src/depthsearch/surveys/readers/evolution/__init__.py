"""Readers of evolutionary models, in the layouts in which their authors distribute them.

Start with `grid.load_evolution`. `magnitudes` finds the column of the wanted band, or looks the
magnitudes up in a second table. `layouts` rewrites the authors' own text formats as plain tables.
"""
