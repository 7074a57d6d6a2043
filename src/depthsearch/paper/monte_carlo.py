from depthsearch.paper.completeness import *  # MOVED
