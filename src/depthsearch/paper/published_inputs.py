from depthsearch.paper.study import *  # MOVED
