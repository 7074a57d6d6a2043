from depthsearch.paper.tables.printed import *  # MOVED
