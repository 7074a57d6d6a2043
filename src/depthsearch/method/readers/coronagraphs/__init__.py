"""Read a coronagraph's curves from whatever the configuration gives.

Start with `design`, which combines built-in models, files and constants into one coronagraph.
`table` reads a file of curves, and `package` reduces the images of a yield input package to curves.
"""
