"""The planets that a survey looks for: their sizes, orbits, albedos and numbers.

Start with `grid`, the bins of size and semi-major axis on which a depth of search is mapped.
`planets` holds the assumed albedos, phase functions and eccentricities. `occurrence` holds the
planets per star that turn a depth of search into detections (section 6 of the paper), and
`built_in_rates` the published models of them. `regions` are named parts of the grid.
`sampled_planets` follows individual planets along their orbits, and `spreads` describes what makes
a yield uncertain.
"""
