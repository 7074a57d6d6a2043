"""The binary formats of tables: NumPy's `.npy`, FITS, HDF5 and Parquet. No pickle is ever loaded.

A bare array of 2×N or N×2 numbers is read as a curve with the headings 1 and 2.
"""

import io
import math
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.lib import format as npy

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import (
    MAX_PACKED_BYTES,
    CandidateTable,
    Cells,
    TableRequest,
    check_byte_limit,
    check_row_limit,
    read_best_table,
    row_numbers,
)
from depthsearch.io.tables.formats.astropy_tables import as_text, cells_from_astropy

NUMPY_SIGNATURE = b"\x93NUMPY"
"""The first bytes of a `.npy` file."""
FITS_IMAGE_FORMAT = "FITS image"
"""The name of the format of a curve that is stored as a FITS image."""


def load_npy(data: bytes) -> np.ndarray:
    """Return the array in a `.npy` file's bytes, without copying it.

    An array of Python objects is refused, because it is stored as a pickle.
    """
    file = io.BytesIO(data)
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, is_fortran_order, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(
            "it holds Python objects as a pickle, which is never read, since loading one can run "
            "code. Save an array of numbers instead."
        )
    values = np.frombuffer(data, dtype, math.prod(shape), file.tell())
    return values.reshape(shape, order="F" if is_fortran_order else "C")


def read_npy(data: bytes, request: TableRequest) -> Cells:
    """Read a `.npy` file: a structured array as a table, and a plain array as a curve."""
    array = load_npy(data)
    if not (names := array.dtype.names):
        check_curve_shape(array.shape, request.max_rows)
        return curve_cells(array)
    check_row_limit(array.size, request.max_rows)
    columns = [list(map(as_text, array[name].ravel())) for name in names]
    return Cells(list(names), [""] * len(names), columns.__getitem__, row_numbers(array.size))


def check_curve_shape(shape: Sequence[int], max_rows: int) -> None:
    """Raise an InputError unless an array of this shape is a curve.

    A curve is 2×N or N×2, where N is over 2 and at most ``max_rows``. Axes of length 1 are ignored.
    """
    sides = [size for size in shape if size != 1]
    if len(sides) != 2 or sides.count(2) != 1:
        size = "×".join(map(str, sides or [1]))
        raise InputError(f"a curve must be 2×N or N×2 with N over 2, and this is {size}")
    check_row_limit(max(sides), max_rows)


def curve_cells(array: np.ndarray, unit: str = "") -> Cells:
    """Convert a 2×N or N×2 array to two columns with the headings 1 and 2.

    ``unit`` is the unit of the first column.
    """
    array = np.squeeze(array).astype(float)
    columns = [
        list(map(str, values.tolist())) for values in (array if len(array) == 2 else array.T)
    ]
    return Cells(["1", "2"], [unit, ""], columns.__getitem__, row_numbers(len(columns[0])))


def read_fits(data: bytes, request: TableRequest) -> Cells:
    """Read the best table of a FITS file, or else the curve in its first image."""
    from astropy.io import fits

    def read_table(hdu: Any) -> Cells:
        """Check the size of one table extension, and then read it."""
        check_row_limit(hdu.header["NAXIS2"], request.max_rows)
        if isinstance(hdu, fits.TableHDU):
            return _read_fits_ascii_table(hdu, data)
        return _read_fits_binary_table(hdu, request)

    with fits.open(io.BytesIO(data)) as hdus:
        candidates = []
        for number, hdu in enumerate(hdus):
            if isinstance(hdu, fits.BinTableHDU | fits.TableHDU):
                name = f"extension {number} ({hdu.name})" if hdu.name else f"extension {number}"
                known = request.count_known(fits_headings(hdu.header))
                candidates.append(CandidateTable(name, known, partial(read_table, hdu)))
        arrays = [hdu for hdu in hdus if any(size != 1 for size in getattr(hdu, "shape", ()))]
        # A table with no known heading, beside an array that is a curve, is only metadata.
        is_beside_metadata = (
            arrays
            and 2 in arrays[0].shape
            and not any(candidate.known_headings for candidate in candidates)
        )
        if candidates and not is_beside_metadata:
            return read_best_table(candidates, "FITS")
        if arrays:
            return _read_fits_curve(arrays[0], request.max_rows)
    raise InputError("this FITS file holds no data")


def fits_headings(header: Any) -> list[str]:
    """Return the column names in the header of a FITS table.

    A column without a name gets its number, counted from 1.
    """
    fields = row_numbers(header["TFIELDS"])
    return [str(header.get(f"TTYPE{field}", field)) for field in fields]


def _read_fits_binary_table(hdu: Any, request: TableRequest) -> Cells:
    """Read a FITS binary table.

    Nulls are found in the stored values. Once Astropy has converted those, a null can pass for
    data.
    """
    from astropy.table import MaskedColumn, Table

    stored = hdu.data.view(np.ndarray)
    nulls = {
        column.name: _find_fits_nulls(column, stored[column.name], hdu) for column in hdu.columns
    }
    table = Table.read(hdu, unit_parse_strict="silent")
    for name, is_null in nulls.items():
        if is_null is not None and name in table.colnames:
            table[name] = MaskedColumn(hdu.data[name], mask=is_null, unit=table[name].unit)
    return cells_from_astropy(table, request, {column.name: column.unit for column in hdu.columns})


def _find_fits_nulls(column: Any, stored: np.ndarray, hdu: Any) -> np.ndarray | None:
    """Return a mask of the nulls in a logical or integer column of a FITS binary table.

    ``stored`` holds the column's values before Astropy converts them. Returns None if the column
    marks no nulls.
    """
    if column.format.format == "L" and not stored.all():  # true is "T", false "F" and null 0
        return stored == 0
    if column.null is None or stored.dtype.kind not in "iu":
        return None
    is_null = stored == column.null
    values = hdu.data[column.name]
    if values.dtype.kind == "u" and column.null > 0 and not is_null.any():
        return values == column.null  # Astropy writes an unsigned column's null without its offset
    return is_null


def _read_fits_ascii_table(hdu: Any, data: bytes) -> Cells:
    """Read a FITS ASCII table by cutting its cells from ``data``, the bytes of the file.

    In the file's own text a blank cell is still blank, and cannot pass for a number.
    """
    header = hdu.header
    width = header["NAXIS1"]
    count = header["NAXIS2"]
    rows = np.frombuffer(data, f"S{width}", count, offset=hdu.fileinfo()["datLoc"]).tolist()
    fields = row_numbers(header["TFIELDS"])
    forms = [column.format for column in hdu.columns]

    @cache
    def column(index: int) -> list[str]:
        """Return one column's cells, with nulls empty and TSCAL and TZERO applied."""
        field, form = fields[index], forms[index]
        start = header[f"TBCOL{field}"] - 1
        null = str(header.get(f"TNULL{field}", "")).strip()
        texts = [as_text(row[start : start + form.width]) for row in rows]
        texts = ["" if text == null else text for text in texts]
        scale = header.get(f"TSCAL{field}", 1)
        zero = header.get(f"TZERO{field}", 0)
        if form.format == "A" or (scale, zero) == (1, 0):
            return texts
        return [_apply_fits_scaling(text, scale, zero) for text in texts]

    units = [str(header.get(f"TUNIT{field}", "")) for field in fields]
    return Cells(fits_headings(header), units, column, row_numbers(count))


def _apply_fits_scaling(text: str, scale: float, zero: float) -> str:
    """Return ``zero + scale * value`` as text, for the number in a cell.

    A cell that is not a number is returned unchanged.
    """
    try:
        return str(zero + scale * float(text.replace("D", "E")))
    except ValueError:  # a blank, or a fault that is reported with its row when it is used
        return text


def _read_fits_curve(hdu: Any, max_rows: int) -> Cells:
    """Read a FITS image as a curve. The card UNITS gives the unit of its first column."""
    check_curve_shape(hdu.shape, max_rows)
    unit = str(hdu.header.get("UNITS", ""))
    if unit.lower() == "unitless":
        unit = "lod"  # as EXOSIMS means it
    return curve_cells(hdu.data, unit)._replace(format=FITS_IMAGE_FORMAT)


def read_hdf5(data: bytes, request: TableRequest) -> Cells:
    """Read the best table of an HDF5 file.

    A table is a dataset of records, or a group with a dataset for each column.
    """
    import h5py

    check_byte_limit(len(data), MAX_PACKED_BYTES)
    with h5py.File(io.BytesIO(data), "r") as file:
        paths: list[str] = []
        file.visit(paths.append)
        candidates = []
        groups: dict[str, dict[str, Any]] = {}
        for path in paths:
            node = file[path]
            if "pandas_type" in node.attrs:  # its text is pickled, and a pickle can run code
                raise InputError("pandas' own HDF5 layout is not read. Save it with `to_csv`.")
            if not isinstance(node, h5py.Dataset) or node.ndim != 1:
                continue
            if node.dtype.names:
                read = partial(_read_hdf5_records, file, path, request)
                candidates.append(
                    CandidateTable(f"dataset '{path}'", request.count_known(node.dtype.names), read)
                )
            elif not path.endswith("__table_column_meta__"):  # Astropy's notes on a table
                groups.setdefault(node.parent.name, {})[path.rpartition("/")[2]] = node
        for name, columns in groups.items():
            read = partial(_read_hdf5_columns, columns, request)
            candidates.append(CandidateTable(f"group '{name}'", request.count_known(columns), read))
        return read_best_table(candidates, "HDF5", is_ordered=False)


def _read_hdf5_records(file: Any, path: str, request: TableRequest) -> Cells:
    """Read the dataset of records at ``path`` in an open HDF5 file."""
    from astropy.table import Table

    check_row_limit(len(file[path]), request.max_rows)
    return cells_from_astropy(Table.read(file, path=path, format="hdf5"), request)


def _read_hdf5_columns(datasets: dict[str, Any], request: TableRequest) -> Cells:
    """Read the datasets of an HDF5 group as the columns of a table.

    The columns are the datasets with known names, and all others of the same length.
    """
    from astropy.table import Table

    known = [name for name in datasets if request.is_known(name)]
    lengths = {len(datasets[name]) for name in known or datasets}
    if len(lengths) > 1:
        raise InputError("its columns are not all of one length")
    length = lengths.pop()
    check_row_limit(length, request.max_rows)
    columns = {name: dataset for name, dataset in datasets.items() if len(dataset) == length}
    table = Table({name: dataset[()] for name, dataset in columns.items()})
    units = {
        name: as_text(dataset.attrs.get("unit", dataset.attrs.get("units")))
        for name, dataset in columns.items()
    }
    return cells_from_astropy(table, request, units)


def read_parquet(data: bytes, request: TableRequest) -> Cells:
    """Read a Parquet file.

    Arrow is used directly, because through NumPy one null would turn whole numbers into floats.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    check_byte_limit(len(data), MAX_PACKED_BYTES)
    file = pq.ParquetFile(io.BytesIO(data))
    check_row_limit(file.metadata.num_rows, request.max_rows)
    table = file.read(use_threads=False)
    names = [field.name for field in table.schema if not pa.types.is_nested(field.type)]

    @cache
    def column(index: int) -> list[str]:
        """Return one column as text, with nulls and masked values empty."""
        values = table[names[index]]
        if pa.types.is_floating(values.type):
            values = values.cast(pa.string())  # with no more digits than were stored
        texts = list(map(as_text, values.to_pylist()))
        mask_name = f"{names[index]}.mask"  # Astropy's way to store blanks
        if mask_name not in names:
            return texts
        is_blank = table[mask_name].to_pylist()
        return ["" if blank else text for text, blank in zip(texts, is_blank, strict=True)]

    units = _read_parquet_units(table.schema)
    return Cells(names, [units[name] for name in names], column, row_numbers(len(table)))


def _read_parquet_units(schema: Any) -> dict[str, str]:
    """Return the unit of each column of a Parquet file, by the column's name.

    Units come from the header that Astropy writes, or else from the column's own metadata.
    """
    units = {field.name: as_text((field.metadata or {}).get(b"unit")) for field in schema}
    header = (schema.metadata or {}).get(b"table_meta_yaml")
    if header:
        from astropy.table.meta import get_header_from_yaml

        for column in get_header_from_yaml(header.decode().splitlines())["datatype"]:
            units[column["name"]] = as_text(column.get("unit"))
    return units
