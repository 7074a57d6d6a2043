# MOVED depthsearch.io.datasets.provenance
# ruff: noqa
import sys

from depthsearch.io.datasets.provenance import *

sys.modules[__name__] = sys.modules["depthsearch.io.datasets.provenance"]
