# MOVED depthsearch.method.readers.stars.names
# ruff: noqa
import sys

from depthsearch.method.readers.stars.names import *

sys.modules[__name__] = sys.modules["depthsearch.method.readers.stars.names"]
