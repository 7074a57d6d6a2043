# MOVED depthsearch.method.readers.occurrence
# ruff: noqa
import sys

from depthsearch.method.readers.occurrence import *

sys.modules[__name__] = sys.modules["depthsearch.method.readers.occurrence"]
