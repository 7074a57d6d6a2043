# MOVED depthsearch.method.populations.built_in_rates
# ruff: noqa
import sys

from depthsearch.method.populations.built_in_rates import *

sys.modules[__name__] = sys.modules["depthsearch.method.populations.built_in_rates"]
