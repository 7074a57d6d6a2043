from depthsearch.method.selection.selection import *  # MOVED
