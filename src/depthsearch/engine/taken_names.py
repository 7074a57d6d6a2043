# MOVED depthsearch.engine.check
# ruff: noqa
import sys

from depthsearch.engine.check import *

sys.modules[__name__] = sys.modules["depthsearch.engine.check"]
