"""Read a star catalogue, and filter it down to a scenario's possible targets.

Start with `filters.load_stars`, which decides what a scenario needs of its stars and applies its
cuts. `catalog` reads the columns that `quantities` describes, from a user's file or from the
built-in ExoCat-1. `names`, `positions` and `spectral_types` read the columns that need more than a
unit.
"""
