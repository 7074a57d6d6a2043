"""HDF5 tables: datasets of records, and groups with a dataset for each column."""

import io
from functools import partial
from typing import Any

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells, too_many_bytes, too_many_rows
from depthsearch.io.tables.formats.astropy_tables import as_text, cells_of
from depthsearch.io.tables.formats.parts import MAX_PACKED_BYTES, Part, Request, read_best


def read_hdf5(data: bytes, request: Request) -> Cells:
    import h5py

    too_many_bytes(len(data), MAX_PACKED_BYTES)
    with h5py.File(io.BytesIO(data), "r") as file:
        paths: list[str] = []
        file.visit(paths.append)
        parts = []
        groups: dict[str, dict[str, Any]] = {}
        for path in paths:
            node = file[path]
            if "pandas_type" in node.attrs:  # its text is pickled, and a pickle can run code
                raise InputError("pandas' own HDF5 layout is not read. Save it with `to_csv`.")
            if not isinstance(node, h5py.Dataset) or node.ndim != 1:
                continue
            if node.dtype.names:
                read = partial(_records, file, path, request)
                parts.append(Part(f"dataset '{path}'", request.count_known(node.dtype.names), read))
            elif not path.endswith("__table_column_meta__"):  # Astropy's notes on a table
                groups.setdefault(node.parent.name, {})[path.rpartition("/")[2]] = node
        for name, columns in groups.items():
            read = partial(_columns, columns, request)
            parts.append(Part(f"group '{name}'", request.count_known(columns), read))
        return read_best(parts, "HDF5", is_ordered=False)


def _records(file: Any, path: str, request: Request) -> Cells:
    from astropy.table import Table

    too_many_rows(len(file[path]), request.max_rows)
    return cells_of(Table.read(file, path=path, format="hdf5"), request)


def _columns(datasets: dict[str, Any], request: Request) -> Cells:
    """The datasets with known names, and all others of their length."""
    from astropy.table import Table

    known = [name for name in datasets if request.is_known(name)]
    lengths = {len(datasets[name]) for name in known or datasets}
    if len(lengths) > 1:
        raise InputError("its columns are not all of one length")
    length = lengths.pop()
    too_many_rows(length, request.max_rows)
    columns = {name: dataset for name, dataset in datasets.items() if len(dataset) == length}
    table = Table({name: dataset[()] for name, dataset in columns.items()})
    units = {
        name: as_text(dataset.attrs.get("unit", dataset.attrs.get("units")))
        for name, dataset in columns.items()
    }
    return cells_of(table, request, units)
