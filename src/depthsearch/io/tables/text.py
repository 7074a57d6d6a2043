# MOVED depthsearch.io.tables.formats.delimited
# ruff: noqa
import sys

from depthsearch.io.tables.formats.delimited import *

sys.modules[__name__] = sys.modules["depthsearch.io.tables.formats.delimited"]
