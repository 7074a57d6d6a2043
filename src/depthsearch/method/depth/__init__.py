"""Map the depth of search over planet radius and semi-major axis (the paper's section 5).

Start with `circular_orbits`, which has the paper's equations for one bin and rests on the geometry
in `visibility`. `depth_map` extends them to any albedo and eccentricity. `least_radii` uses sampled
orbits instead, for revisits and for limits that vary around the star. `mappers` applies one of
these to all the targets of a selection, and its `map_depth` is what the depth stage calls.
"""
