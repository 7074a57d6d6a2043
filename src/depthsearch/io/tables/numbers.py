# MOVED depthsearch.io.tables.cell_values
# ruff: noqa
import sys

from depthsearch.io.tables.cell_values import *

sys.modules[__name__] = sys.modules["depthsearch.io.tables.cell_values"]
