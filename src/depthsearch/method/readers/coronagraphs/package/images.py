# MOVED depthsearch.method.readers.coronagraphs.package.files
# ruff: noqa
import sys

from depthsearch.method.readers.coronagraphs.package.files import *

sys.modules[__name__] = sys.modules["depthsearch.method.readers.coronagraphs.package.files"]
