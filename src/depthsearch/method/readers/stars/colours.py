# MOVED depthsearch.method.readers.stars.spectral_types
# ruff: noqa
import sys

from depthsearch.method.readers.stars.spectral_types import *

sys.modules[__name__] = sys.modules["depthsearch.method.readers.stars.spectral_types"]
