# MOVED depthsearch.io.tables.many_files
# ruff: noqa
import sys

from depthsearch.io.tables.many_files import *

sys.modules[__name__] = sys.modules["depthsearch.io.tables.many_files"]
