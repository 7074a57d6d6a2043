"""JSON tables, in each of the layouts of pandas and as archives serve them.

Numbers stay as they are written, so that a long identifier keeps all its digits.
"""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

from depthsearch.errors import InputError
from depthsearch.io.tables.cell_values import parse_date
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
from depthsearch.io.tables.formats.typeset import Rows, cells_from_rows, split_header

JsonColumns = dict[str, list[Any]]
"""The values of each column, by heading."""
NestedTable = tuple[tuple[str, ...], JsonColumns]
"""The keys that lead to a table in a JSON document, and the table's columns."""
_load_json = partial(json.loads, parse_float=str, parse_int=str, parse_constant=str)
"""Parses JSON, keeping numbers as they are written."""


def read_json(text: str, request: TableRequest) -> Cells:
    """Read the best table of a JSON or JSON Lines document.

    If the request allows nesting, similar tables nested in the document are joined into one.
    """
    check_byte_limit(len(text), MAX_PACKED_BYTES)
    try:
        document = _load_json(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        document = _parse_json_lines(text)
    if len(nested := list(_find_nested_tables(document, (), request))) > 1 and _are_alike(nested):
        return _join_nested_tables(nested, request)
    return read_best_table(list(_find_candidates(document, "", request)), "JSON", is_ordered=False)


def _parse_json_lines(text: str) -> list[Any]:
    """Parse text that has one JSON record on each line."""
    records = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                records.append(_load_json(line))
        except json.JSONDecodeError as error:
            raise InputError(f"line {number} is not a JSON record: {error.msg}") from None
    return records


def _find_nested_tables(
    node: Any, keys: tuple[str, ...], request: TableRequest
) -> Iterator[NestedTable]:
    """Yield each table under a JSON node, as the keys that lead to it and its columns.

    ``keys`` lead to ``node`` itself. The search goes as many levels deep as ``request.nesting`` has
    headings. A single value beside a table's lists is repeated to fill a column.
    """
    if isinstance(node, dict) and len(lists := _columns_from_lists(node)) > 1:
        length = len(next(iter(lists.values())))
        single_values = {
            key: [value] * length
            for key, value in node.items()
            if not isinstance(value, list | dict)
        }
        yield keys, lists | single_values
    elif _is_list_of(dict, node):
        yield keys, _columns_from_records(node)
    elif isinstance(node, dict) and len(keys) < len(request.nesting):
        for key, child in node.items():
            yield from _find_nested_tables(child, (*keys, key), request)


def _are_alike(tables: list[NestedTable]) -> bool:
    """Whether nested tables are equally deep, and share at least two columns."""
    shared = set.intersection(*(set(columns) for _, columns in tables))
    return len(shared) > 1 and len({len(keys) for keys, _ in tables}) == 1


def _join_nested_tables(tables: list[NestedTable], request: TableRequest) -> Cells:
    """Join nested tables into one, with a column for each level of their keys."""
    levels = list(request.nesting[: len(tables[0][0])])
    # Innermost keys that are dates always take the last heading, however few the levels.
    if all(parse_date(keys[-1]) for keys, _ in tables):
        levels[-1] = request.nesting[-1]
    combined: JsonColumns = {name: [] for _, columns in tables for name in (*levels, *columns)}
    for keys, columns in tables:
        lengths = set(map(len, columns.values()))
        if len(lengths) > 1:
            raise InputError(f"the columns under '{'.'.join(keys)}' are not of one length")
        length = lengths.pop()
        labels = {level: [key] * length for level, key in zip(levels, keys, strict=True)}
        for name, values in combined.items():
            values += labels.get(name) or columns.get(name, [None] * length)
    check_row_limit(len(combined[levels[0]]), request.max_rows)
    return _cells_from_columns(combined, {})._replace(format=f"JSON by {' and '.join(levels)}")


def _find_candidates(node: Any, path: str, request: TableRequest) -> Iterator[CandidateTable]:
    """Yield a JSON node as a candidate table if it is one, and then the tables under its keys.

    ``path`` is the keys that lead to the node, joined by dots.
    """
    name = f"key '{path}'" if path else "the top level"
    if _is_list_of(list, node):
        check_row_limit(len(node) - 1, request.max_rows)  # the first may hold headings
        rows: Rows = [list(map(_cell_text, row)) for row in node]
        header, body = split_header(rows)
        known = max(map(request.count_known, header), default=0)
        yield CandidateTable(name, known, partial(cells_from_rows, header, body, request))
        return
    columns, units = _columns_from_node(node, request)
    columns = {heading: values for heading, values in columns.items() if _is_column(values)}
    if columns.keys() - {"index"}:
        yield CandidateTable(
            name, request.count_known(columns), partial(_cells_from_columns, columns, units)
        )
    # One known key, such as a star's name, may only label the tables that stand beside it.
    if isinstance(node, dict) and request.count_known(columns) < 2:
        for key, child in node.items():
            yield from _find_candidates(child, f"{path}.{key}" if path else key, request)


def _columns_from_node(node: Any, request: TableRequest) -> tuple[JsonColumns, dict[str, str]]:
    """Return a node's columns and their units. Both are empty if it is not laid out as a table."""
    if _is_list_of(dict, node):
        return _columns_from_records(node), {}
    if not isinstance(node, dict):
        return {}, {}
    fields = node.get("columns", node.get("metadata"))
    if isinstance(fields, list) and _is_list_of(list, node.get("data")):
        return _columns_from_fields(fields, node["data"], node.get("index", []))
    if _is_list_of(dict, list(node.values())):
        return _columns_from_mappings(node, request), {}
    return _columns_from_lists(node), {}


def _columns_from_lists(mapping: dict[str, Any]) -> JsonColumns:
    """Return the entries of a mapping that are flat lists."""
    return {key: values for key, values in mapping.items() if _is_column(values)}


def _columns_from_records(records: list[dict[str, Any]]) -> JsonColumns:
    """Convert a list of records to columns, with None where a record lacks a key."""
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def _columns_from_fields(
    fields: list[Any], rows: list[list[Any]], labels: list[Any]
) -> tuple[JsonColumns, dict[str, str]]:
    """Return the columns and units of a table whose headings stand apart from its rows.

    That is the layout of pandas' `split`, and of an answer from a Table Access Protocol (TAP)
    service. ``fields`` names or describes each column, and ``labels`` names the rows.
    """
    fields = [field if isinstance(field, dict) else {"name": field} for field in fields]
    for number, row in enumerate(rows, 1):
        if len(row) != len(fields):
            raise InputError(f"row {number} does not have one value for each column")
    columns = {field["name"]: [row[index] for row in rows] for index, field in enumerate(fields)}
    units = {field["name"]: _cell_text(field.get("unit")) for field in fields}
    return _add_row_labels(columns, labels), units


def _columns_from_mappings(node: dict[str, dict[str, Any]], request: TableRequest) -> JsonColumns:
    """Return the columns of a table that has a mapping for each column or for each row.

    The known headings tell which of the two layouts it is.
    """
    inner_keys = list(dict.fromkeys(key for mapping in node.values() for key in mapping))
    if any(request.count_known(_columns_from_lists(mapping)) > 1 for mapping in node.values()):
        return {}  # each mapping is a table of its own
    if request.count_known(inner_keys) > request.count_known(node) or all(map(str.isdigit, node)):
        return _add_row_labels(_columns_from_records(list(node.values())), list(node))
    columns = {name: [mapping.get(key) for key in inner_keys] for name, mapping in node.items()}
    return _add_row_labels(columns, inner_keys)


def _add_row_labels(columns: JsonColumns, labels: list[Any]) -> JsonColumns:
    """Add the rows' labels as a last column called "index", unless they only count the rows."""
    if "index" in columns or all(_cell_text(label).isdigit() for label in labels):
        return columns
    return columns | {"index": labels}


def _is_list_of(item_type: type, node: Any) -> bool:
    """Whether a node is a non-empty list whose items all have one type."""
    return (
        isinstance(node, list) and bool(node) and all(isinstance(item, item_type) for item in node)
    )


def _is_column(node: Any) -> bool:
    """Whether a node is a list of single values."""
    return isinstance(node, list) and not any(isinstance(item, list | dict) for item in node)


def _cell_text(value: Any) -> str:
    """Return a JSON value as the text of a cell. Null is empty."""
    return "" if value is None else str(value).strip()


def _cells_from_columns(columns: JsonColumns, units: dict[str, str]) -> Cells:
    """Convert columns, which must be equally long, to cells. ``units`` is by heading."""
    names = list(columns)
    length = len(columns[names[0]])
    for name in names:
        if len(columns[name]) != length:
            raise InputError(f"its columns '{names[0]}' and '{name}' are not of one length")
    texts = [list(map(_cell_text, values)) for values in columns.values()]
    return Cells(
        names, [units.get(name, "") for name in names], texts.__getitem__, row_numbers(length)
    )
