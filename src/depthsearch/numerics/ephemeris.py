# MOVED depthsearch.numerics.orbits
# ruff: noqa
import sys

from depthsearch.numerics.orbits import *

sys.modules[__name__] = sys.modules["depthsearch.numerics.orbits"]
