"""A reader for each format of file. Each imports its library only when it is used."""

from depthsearch.tables.formats.detect import Layout, read_cells
from depthsearch.tables.formats.fits import IMAGE
from depthsearch.tables.formats.parts import Request

__all__ = ["IMAGE", "Layout", "Request", "read_cells"]
