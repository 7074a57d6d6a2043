from depthsearch.method.steps import *  # MOVED
