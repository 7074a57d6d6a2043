"""Turn a scenario's keys and files into the stars, instruments and populations of the method.

These modules open files and see the configuration, so that the science modules need do neither.
`method.inputs` calls them, and is the place to start. `stars` reads and filters catalogues,
`coronagraphs` reads designs, and `instrument` puts a design on a telescope. `occurrence`,
`regions`, `spreads` and `calendar` each build the value that they are named for. `curves` reads
columns against separation, for both coronagraphs and detection limits.
"""
