from depthsearch.report.layout import *  # MOVED
