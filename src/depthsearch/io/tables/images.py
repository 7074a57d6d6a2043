# MOVED depthsearch.io.tables.formats.detect
# ruff: noqa
import sys

from depthsearch.io.tables.formats.detect import *

sys.modules[__name__] = sys.modules["depthsearch.io.tables.formats.detect"]
