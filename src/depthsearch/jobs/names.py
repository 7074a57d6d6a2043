# MOVED depthsearch.jobs.paths
# ruff: noqa
import sys

from depthsearch.jobs.paths import *

sys.modules[__name__] = sys.modules["depthsearch.jobs.paths"]
