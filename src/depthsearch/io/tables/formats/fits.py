"""FITS tables, and images that hold a curve.

Nulls are found in the stored values. Once Astropy has converted those, a null can pass for data.
"""

import io
from functools import cache, partial
from typing import Any

import numpy as np

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells, row_numbers, too_many_rows
from depthsearch.io.tables.formats.arrays import check_curve, curve_cells
from depthsearch.io.tables.formats.astropy_tables import as_text, cells_of
from depthsearch.io.tables.formats.parts import Part, Request, read_best

IMAGE = "FITS image"


def read_fits(data: bytes, request: Request) -> Cells:
    from astropy.io import fits

    def read_table(hdu: Any) -> Cells:
        too_many_rows(hdu.header["NAXIS2"], request.max_rows)
        if isinstance(hdu, fits.TableHDU):
            return _ascii_table(hdu, data)
        return _binary_table(hdu, request)

    with fits.open(io.BytesIO(data)) as hdus:
        parts = []
        for number, hdu in enumerate(hdus):
            if isinstance(hdu, fits.BinTableHDU | fits.TableHDU):
                name = f"extension {number} ({hdu.name})" if hdu.name else f"extension {number}"
                known = request.count_known(headings_of(hdu.header))
                parts.append(Part(name, known, partial(read_table, hdu)))
        arrays = [hdu for hdu in hdus if any(size != 1 for size in getattr(hdu, "shape", ()))]
        is_beside_metadata = arrays and 2 in arrays[0].shape and not any(p.known for p in parts)
        if parts and not is_beside_metadata:
            return read_best(parts, "FITS")
        if arrays:
            return _curve(arrays[0], request.max_rows)
    raise InputError("this FITS file holds no data")


def headings_of(header: Any) -> list[str]:
    fields = row_numbers(header["TFIELDS"])
    return [str(header.get(f"TTYPE{field}", field)) for field in fields]


def _binary_table(hdu: Any, request: Request) -> Cells:
    from astropy.table import MaskedColumn, Table

    stored = hdu.data.view(np.ndarray)
    nulls = {column.name: _nulls(column, stored[column.name], hdu) for column in hdu.columns}
    table = Table.read(hdu, unit_parse_strict="silent")
    for name, is_null in nulls.items():
        if is_null is not None and name in table.colnames:
            table[name] = MaskedColumn(hdu.data[name], mask=is_null, unit=table[name].unit)
    return cells_of(table, request, {column.name: column.unit for column in hdu.columns})


def _nulls(column: Any, stored: np.ndarray, hdu: Any) -> np.ndarray | None:
    """Where a logical or integer column is null; None if it marks no nulls."""
    if column.format.format == "L" and not stored.all():  # true is "T", false "F" and null 0
        return stored == 0
    if column.null is None or stored.dtype.kind not in "iu":
        return None
    is_null = stored == column.null
    values = hdu.data[column.name]
    if values.dtype.kind == "u" and column.null > 0 and not is_null.any():
        return values == column.null  # Astropy writes an unsigned column's null without its offset
    return is_null


def _ascii_table(hdu: Any, data: bytes) -> Cells:
    """Cells cut from the file's own text, in which a blank is still a blank."""
    header = hdu.header
    width = header["NAXIS1"]
    count = header["NAXIS2"]
    rows = np.frombuffer(data, f"S{width}", count, offset=hdu.fileinfo()["datLoc"]).tolist()
    fields = row_numbers(header["TFIELDS"])
    forms = [column.format for column in hdu.columns]

    @cache
    def column(place: int) -> list[str]:
        field, form = fields[place], forms[place]
        start = header[f"TBCOL{field}"] - 1
        null = str(header.get(f"TNULL{field}", "")).strip()
        texts = [as_text(row[start : start + form.width]) for row in rows]
        texts = ["" if text == null else text for text in texts]
        scale = header.get(f"TSCAL{field}", 1)
        zero = header.get(f"TZERO{field}", 0)
        if form.format == "A" or (scale, zero) == (1, 0):
            return texts
        return [_scaled(text, scale, zero) for text in texts]

    units = [str(header.get(f"TUNIT{field}", "")) for field in fields]
    return Cells(headings_of(header), units, column, row_numbers(count))


def _scaled(text: str, scale: float, zero: float) -> str:
    try:
        return str(zero + scale * float(text.replace("D", "E")))
    except ValueError:  # a blank, or a fault that is reported with its row when it is used
        return text


def _curve(hdu: Any, max_rows: int) -> Cells:
    check_curve(hdu.shape, max_rows)
    unit = str(hdu.header.get("UNITS", ""))
    if unit.lower() == "unitless":
        unit = "lod"  # as EXOSIMS means it
    return curve_cells(hdu.data, unit)._replace(format=IMAGE)
