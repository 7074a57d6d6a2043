"""A reader for each format of file. Each imports its library only when it is used."""

from depthsearch.io.tables.formats.detect import Layout, read_cells
from depthsearch.io.tables.formats.fits import IMAGE
from depthsearch.io.tables.formats.parts import Request

__all__ = ["IMAGE", "Layout", "Request", "read_cells"]
