"""Mathematics that several capabilities use. Nothing here opens a file or sees a configuration.

Start with `units`, which gives the units and the array types of the whole package. The other
modules stand alone: `axis` (logarithmic bins), `orbits` (phase functions, Kepler's equation and
projection on the sky), `sampling` (quadrature nodes and Sobol points), `knapsack` (the best
choice of targets within a time budget), `counts` (the distribution of a number of planets) and
`intervals` (sets of time intervals).
"""
