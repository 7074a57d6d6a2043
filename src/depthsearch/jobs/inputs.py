# MOVED depthsearch.jobs.stages
# ruff: noqa
import sys

from depthsearch.jobs.stages import *

sys.modules[__name__] = sys.modules["depthsearch.jobs.stages"]
