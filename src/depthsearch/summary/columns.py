from depthsearch.summary.tables.columns import *  # MOVED
