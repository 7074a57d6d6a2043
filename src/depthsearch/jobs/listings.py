# MOVED depthsearch.jobs.steps
# ruff: noqa
import sys

from depthsearch.jobs.steps import *

sys.modules[__name__] = sys.modules["depthsearch.jobs.steps"]
