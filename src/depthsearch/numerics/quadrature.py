# MOVED depthsearch.numerics.sampling
# ruff: noqa
import sys

from depthsearch.numerics.sampling import *

sys.modules[__name__] = sys.modules["depthsearch.numerics.sampling"]
