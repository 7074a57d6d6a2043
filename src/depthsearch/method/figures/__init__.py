"""The figures of the paper's method.

`maps` draws the depth of search, the occurrence rates and the detections over planet size and
semi-major axis; start there. `targets` draws the observed stars, and `coronagraphs` the curves of
each coronagraph. `depthsearch.method.steps` says when each figure is drawn.
"""
