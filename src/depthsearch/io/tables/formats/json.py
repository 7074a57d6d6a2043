"""JSON tables, in each of pandas' layouts and as archives serve them.

Numbers stay as they are written, so that a long identifier keeps all its digits.
"""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells, row_numbers, too_many_bytes, too_many_rows
from depthsearch.io.tables.dates import iso_day
from depthsearch.io.tables.formats.headed import Rows, read_rows, split_head
from depthsearch.io.tables.formats.parts import MAX_PACKED_BYTES, Part, Request, read_best

Columns = dict[str, list[Any]]
Nested = tuple[tuple[str, ...], Columns]
"""A table, with the keys that lead to it."""
_load = partial(json.loads, parse_float=str, parse_int=str, parse_constant=str)


def read_json(text: str, request: Request) -> Cells:
    too_many_bytes(len(text), MAX_PACKED_BYTES)
    try:
        document = _load(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        document = _records_by_line(text)
    if len(nested := list(_nested(document, (), request))) > 1 and _are_alike(nested):
        return _joined(nested, request)
    return read_best(list(_parts(document, "", request)), "JSON", is_ordered=False)


def _records_by_line(text: str) -> list[Any]:
    records = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                records.append(_load(line))
        except json.JSONDecodeError as error:
            raise InputError(f"line {number} is not a JSON record: {error.msg}") from None
    return records


def _nested(node: Any, keys: tuple[str, ...], request: Request) -> Iterator[Nested]:
    """The tables under as many levels of keys as are asked for. A lone value fills a column."""
    if isinstance(node, dict) and len(lists := _lists(node)) > 1:
        length = len(next(iter(lists.values())))
        lone = {key: [v] * length for key, v in node.items() if not isinstance(v, list | dict)}
        yield keys, lists | lone
    elif _is_list_of(dict, node):
        yield keys, _of_records(node)
    elif isinstance(node, dict) and len(keys) < len(request.nesting):
        for key, child in node.items():
            yield from _nested(child, (*keys, key), request)


def _are_alike(tables: list[Nested]) -> bool:
    shared = set.intersection(*(set(columns) for _, columns in tables))
    return len(shared) > 1 and len({len(keys) for keys, _ in tables}) == 1


def _joined(tables: list[Nested], request: Request) -> Cells:
    levels = list(request.nesting[: len(tables[0][0])])
    if all(iso_day(keys[-1]) for keys, _ in tables):
        levels[-1] = request.nesting[-1]
    whole: Columns = {name: [] for _, columns in tables for name in (*levels, *columns)}
    for keys, columns in tables:
        lengths = set(map(len, columns.values()))
        if len(lengths) > 1:
            raise InputError(f"the columns under '{'.'.join(keys)}' are not of one length")
        length = lengths.pop()
        labels = {level: [key] * length for level, key in zip(levels, keys, strict=True)}
        for name, values in whole.items():
            values += labels.get(name) or columns.get(name, [None] * length)
    too_many_rows(len(whole[levels[0]]), request.max_rows)
    return _cells(whole, {})._replace(format=f"JSON by {' and '.join(levels)}")


def _parts(node: Any, path: str, request: Request) -> Iterator[Part]:
    """The table that a node is, and the tables that it holds under its keys."""
    name = f"key '{path}'" if path else "the top level"
    if _is_list_of(list, node):
        too_many_rows(len(node) - 1, request.max_rows)  # the first may hold headings
        rows: Rows = [list(map(_cell, row)) for row in node]
        head, body = split_head(rows)
        known = max(map(request.count_known, head), default=0)
        yield Part(name, known, partial(read_rows, head, body, request))
        return
    columns, units = _as_columns(node, request)
    columns = {heading: values for heading, values in columns.items() if _is_column(values)}
    if columns.keys() - {"index"}:
        yield Part(name, request.count_known(columns), partial(_cells, columns, units))
    # One known key, such as a star's name, may only label the tables that stand beside it.
    if isinstance(node, dict) and request.count_known(columns) < 2:
        for key, child in node.items():
            yield from _parts(child, f"{path}.{key}" if path else key, request)


def _as_columns(node: Any, request: Request) -> tuple[Columns, dict[str, str]]:
    """A node's columns and their units; none if it is not laid out as a table."""
    if _is_list_of(dict, node):
        return _of_records(node), {}
    if not isinstance(node, dict):
        return {}, {}
    fields = node.get("columns", node.get("metadata"))
    if isinstance(fields, list) and _is_list_of(list, node.get("data")):
        return _of_fields(fields, node["data"], node.get("index", []))
    if _is_list_of(dict, list(node.values())):
        return _of_mappings(node, request), {}
    return _lists(node), {}


def _lists(mapping: dict[str, Any]) -> Columns:
    return {key: values for key, values in mapping.items() if _is_column(values)}


def _of_records(records: list[dict[str, Any]]) -> Columns:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def _of_fields(
    fields: list[Any], rows: list[list[Any]], labels: list[Any]
) -> tuple[Columns, dict[str, str]]:
    """Headings apart from the rows: pandas' `split`, and the answers of TAP services."""
    fields = [field if isinstance(field, dict) else {"name": field} for field in fields]
    for number, row in enumerate(rows, 1):
        if len(row) != len(fields):
            raise InputError(f"row {number} does not have one value for each column")
    columns = {field["name"]: [row[at] for row in rows] for at, field in enumerate(fields)}
    units = {field["name"]: _cell(field.get("unit")) for field in fields}
    return _with_labels(columns, labels), units


def _of_mappings(node: dict[str, dict[str, Any]], request: Request) -> Columns:
    """A mapping for each column, or one for each row. The known headings tell which."""
    inner_keys = list(dict.fromkeys(key for mapping in node.values() for key in mapping))
    if any(request.count_known(_lists(mapping)) > 1 for mapping in node.values()):
        return {}  # each mapping is a table of its own
    if request.count_known(inner_keys) > request.count_known(node) or all(map(str.isdigit, node)):
        return _with_labels(_of_records(list(node.values())), list(node))
    columns = {name: [mapping.get(key) for key in inner_keys] for name, mapping in node.items()}
    return _with_labels(columns, inner_keys)


def _with_labels(columns: Columns, labels: list[Any]) -> Columns:
    """Labels of rows become a last column, unless they only count the rows."""
    if "index" in columns or all(_cell(label).isdigit() for label in labels):
        return columns
    return columns | {"index": labels}


def _is_list_of(kind: type, node: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(item, kind) for item in node)


def _is_column(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(item, list | dict) for item in node)


def _cell(value: Any) -> str:
    return "" if value is None else str(value).strip()


def _cells(columns: Columns, units: dict[str, str]) -> Cells:
    names = list(columns)
    length = len(columns[names[0]])
    for name in names:
        if len(columns[name]) != length:
            raise InputError(f"its columns '{names[0]}' and '{name}' are not of one length")
    texts = [list(map(_cell, values)) for values in columns.values()]
    return Cells(
        names, [units.get(name, "") for name in names], texts.__getitem__, row_numbers(length)
    )
