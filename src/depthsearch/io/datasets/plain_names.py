# MOVED depthsearch.io.datasets.labelled
# ruff: noqa
import sys

from depthsearch.io.datasets.labelled import *

sys.modules[__name__] = sys.modules["depthsearch.io.datasets.labelled"]
