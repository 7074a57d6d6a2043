# MOVED depthsearch.method.readers.stars.catalog
# ruff: noqa
import sys

from depthsearch.method.readers.stars.catalog import *

sys.modules[__name__] = sys.modules["depthsearch.method.readers.stars.catalog"]
