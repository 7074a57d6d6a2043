# MOVED depthsearch.io.tables.table
# ruff: noqa
import sys

from depthsearch.io.tables.table import *

sys.modules[__name__] = sys.modules["depthsearch.io.tables.table"]
