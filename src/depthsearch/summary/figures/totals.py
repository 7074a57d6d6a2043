from depthsearch.summary.figures.swept_yields import *  # MOVED
