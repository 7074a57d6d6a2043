# MOVED depthsearch.method.stars.light
# ruff: noqa
import sys

from depthsearch.method.stars.light import *

sys.modules[__name__] = sys.modules["depthsearch.method.stars.light"]
