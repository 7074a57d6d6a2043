# MOVED depthsearch.io.datasets.recorded
# ruff: noqa
import sys

from depthsearch.io.datasets.recorded import *

sys.modules[__name__] = sys.modules["depthsearch.io.datasets.recorded"]
