from depthsearch.known_planets.dataset import *  # MOVED
