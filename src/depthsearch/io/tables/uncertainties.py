# MOVED depthsearch.io.tables.measure
# ruff: noqa
import sys

from depthsearch.io.tables.measure import *

sys.modules[__name__] = sys.modules["depthsearch.io.tables.measure"]
