from depthsearch.method.depth.mappers import *  # MOVED
