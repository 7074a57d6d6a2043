"""The telescope and coronagraph: how long a planet takes to detect (section 3 of the paper).

Start with `photometry`, which has the equation for the integration time, and then `instrument`,
which computes the count rates that go into it. `coronagraph` holds a design's performance against
separation, `built_in_coronagraphs` has the designs that ship with the package, and `images`
measures the simulated images of a yield input package.
"""
