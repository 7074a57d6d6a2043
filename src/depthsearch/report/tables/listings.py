from depthsearch.report.tables.lists import *  # MOVED
