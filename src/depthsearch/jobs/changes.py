# MOVED depthsearch.jobs.settings
# ruff: noqa
import sys

from depthsearch.jobs.settings import *

sys.modules[__name__] = sys.modules["depthsearch.jobs.settings"]
