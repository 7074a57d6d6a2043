# MOVED depthsearch.method.instruments.instrument
# ruff: noqa
import sys

from depthsearch.method.instruments.instrument import *

sys.modules[__name__] = sys.modules["depthsearch.method.instruments.instrument"]
