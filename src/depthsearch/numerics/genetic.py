# MOVED depthsearch.numerics.knapsack
# ruff: noqa
import sys

from depthsearch.numerics.knapsack import *

sys.modules[__name__] = sys.modules["depthsearch.numerics.knapsack"]
