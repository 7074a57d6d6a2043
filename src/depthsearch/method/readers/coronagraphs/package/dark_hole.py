# MOVED depthsearch.method.instruments.images
# ruff: noqa
import sys

from depthsearch.method.instruments.images import *

sys.modules[__name__] = sys.modules["depthsearch.method.instruments.images"]
