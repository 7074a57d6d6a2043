"""Parquet, read by Arrow itself: through NumPy, one null would turn whole numbers into floats."""

import io
from functools import cache
from typing import Any

from depthsearch.io.tables.cells import Cells, row_numbers, too_many_bytes, too_many_rows
from depthsearch.io.tables.formats.astropy_tables import as_text
from depthsearch.io.tables.formats.parts import MAX_PACKED_BYTES, Request


def read_parquet(data: bytes, request: Request) -> Cells:
    import pyarrow as pa
    import pyarrow.parquet as pq

    too_many_bytes(len(data), MAX_PACKED_BYTES)
    file = pq.ParquetFile(io.BytesIO(data))
    too_many_rows(file.metadata.num_rows, request.max_rows)
    table = file.read(use_threads=False)
    names = [field.name for field in table.schema if not pa.types.is_nested(field.type)]

    @cache
    def column(place: int) -> list[str]:
        values = table[names[place]]
        if pa.types.is_floating(values.type):
            values = values.cast(pa.string())  # with no more digits than were stored
        texts = list(map(as_text, values.to_pylist()))
        mask_name = f"{names[place]}.mask"  # Astropy's way to store blanks
        if mask_name not in names:
            return texts
        is_blank = table[mask_name].to_pylist()
        return ["" if blank else text for text, blank in zip(texts, is_blank, strict=True)]

    units = _units(table.schema)
    return Cells(names, [units[name] for name in names], column, row_numbers(len(table)))


def _units(schema: Any) -> dict[str, str]:
    """Each column's unit, from its own metadata or from the header that Astropy writes."""
    units = {field.name: as_text((field.metadata or {}).get(b"unit")) for field in schema}
    header = (schema.metadata or {}).get(b"table_meta_yaml")
    if header:
        from astropy.table.meta import get_header_from_yaml

        for column in get_header_from_yaml(header.decode().splitlines())["datatype"]:
            units[column["name"]] = as_text(column.get("unit"))
    return units
