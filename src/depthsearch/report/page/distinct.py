from depthsearch.report.page import *  # MOVED
