# MOVED depthsearch.engine.workflow.planning
# ruff: noqa
import sys

from depthsearch.engine.workflow.planning import *

sys.modules[__name__] = sys.modules["depthsearch.engine.workflow.planning"]
