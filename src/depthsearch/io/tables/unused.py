# MOVED depthsearch.io.tables.checks
# ruff: noqa
import sys

from depthsearch.io.tables.checks import *

sys.modules[__name__] = sys.modules["depthsearch.io.tables.checks"]
