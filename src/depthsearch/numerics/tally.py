# MOVED depthsearch.numerics.axis
# ruff: noqa
import sys

from depthsearch.numerics.axis import *

sys.modules[__name__] = sys.modules["depthsearch.numerics.axis"]
