# MOVED depthsearch.method.stars.star_names
# ruff: noqa
import sys

from depthsearch.method.stars.star_names import *

sys.modules[__name__] = sys.modules["depthsearch.method.stars.star_names"]
