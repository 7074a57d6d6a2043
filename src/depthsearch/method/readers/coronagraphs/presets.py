# MOVED depthsearch.method.readers.instrument
# ruff: noqa
import sys

from depthsearch.method.readers.instrument import *

sys.modules[__name__] = sys.modules["depthsearch.method.readers.instrument"]
