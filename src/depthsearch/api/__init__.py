"""The functions that Python users call. `depthsearch` itself lists the public ones."""
