from depthsearch.one_star.exposure import *  # MOVED
