"""NumPy's `.npy` files, and any bare array that holds a curve. No pickle is ever loaded."""

import io
import math
from collections.abc import Sequence

import numpy as np
from numpy.lib import format as npy

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells, row_numbers, too_many_rows
from depthsearch.io.tables.formats.astropy_tables import as_text
from depthsearch.io.tables.formats.parts import Request

NUMPY_SIGNATURE = b"\x93NUMPY"


def load_npy(data: bytes) -> np.ndarray:
    file = io.BytesIO(data)
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, is_by_column, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(
            "it holds Python objects as a pickle, which is never read, since loading one can run "
            "code. Save an array of numbers instead."
        )
    values = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    return values.reshape(shape, order="F" if is_by_column else "C")


def read_npy(data: bytes, request: Request) -> Cells:
    array = load_npy(data)
    if not (names := array.dtype.names):
        check_curve(array.shape, request.max_rows)
        return curve_cells(array)
    too_many_rows(array.size, request.max_rows)
    columns = [list(map(as_text, array[name].ravel())) for name in names]
    return Cells(list(names), [""] * len(names), columns.__getitem__, row_numbers(array.size))


def check_curve(shape: Sequence[int], max_rows: int) -> None:
    sides = [size for size in shape if size != 1]
    if len(sides) != 2 or sides.count(2) != 1:
        size = "×".join(map(str, sides or [1]))
        raise InputError(f"a curve must be 2×N or N×2 with N over 2, and this is {size}")
    too_many_rows(max(sides), max_rows)


def curve_cells(array: np.ndarray, unit: str = "") -> Cells:
    """Two numbered columns. ``unit`` is that of the first."""
    array = np.squeeze(array).astype(float)
    columns = [list(map(str, each.tolist())) for each in (array if len(array) == 2 else array.T)]
    return Cells(["1", "2"], [unit, ""], columns.__getitem__, row_numbers(len(columns[0])))
