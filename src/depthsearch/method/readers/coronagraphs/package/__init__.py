"""Read a yield input package: a coronagraph's simulated images, in Stark & Krist's standard.

Start with `curves`, which returns a package as a design's curves. `reduction` measures the images,
`files` finds and opens the five FITS files, and `cache` keeps a reduction for other jobs to reuse.
"""
