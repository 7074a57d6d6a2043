from depthsearch.report.columns import *  # MOVED
