# MOVED depthsearch.method.readers.spreads
# ruff: noqa
import sys

from depthsearch.method.readers.spreads import *

sys.modules[__name__] = sys.modules["depthsearch.method.readers.spreads"]
