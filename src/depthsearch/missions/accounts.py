from depthsearch.missions.selection import *  # MOVED
