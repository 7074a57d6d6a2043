# MOVED depthsearch.method.populations.planets
# ruff: noqa
import sys

from depthsearch.method.populations.planets import *

sys.modules[__name__] = sys.modules["depthsearch.method.populations.planets"]
