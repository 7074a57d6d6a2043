"""A DataFrame or an Astropy Table as a key's value.

Each is saved as one of the `made_tables`, and is from then on a file like any other.
"""

import io
from pathlib import Path
from typing import Any

from depthsearch.errors import InputError, abridge
from depthsearch.scenarios.files import BUILT_IN, PATH_PARTS
from depthsearch.scenarios.made_tables import save_table

_LISTS_OF_NAMES = ("include", "exclude")


def is_table(value: Any) -> bool:
    """Whether a value is a DataFrame or an Astropy Table.

    This is judged by its attributes, because pandas and Astropy are slow to import.
    """
    return hasattr(value, "columns") and (hasattr(value, "to_csv") or hasattr(value, "colnames"))


def table_as_value(key: str, table: Any) -> Any:
    """What a configuration file would hold in place of a table that is given for a key.

    That is a list of names, the path of a saved copy, or a mapping of the table's columns.
    """
    if key in _LISTS_OF_NAMES:
        if len(names := list(table.columns)) != 1:
            raise InputError(f"{key}: give one column of names, and not {abridge(names) or 'none'}")
        return list(map(_decoded, table[names[0]].tolist()))
    if key in (*BUILT_IN, *PATH_PARTS):
        return str(saved(key if key in BUILT_IN else "table", table))
    return {name: _with_unit(table[name]) for name in table.columns}


def _with_unit(column: Any) -> Any:
    """A table's column as an Astropy quantity if it has a unit, and otherwise as it is."""
    return getattr(column, "quantity", column) if getattr(column, "unit", None) else column


def saved(name: str, table: Any) -> Path:
    """Save a table among the made tables, and return the file's path.

    The file is named by ``name`` and the hash of its content.
    """
    text, suffix = _as_text(name, table)
    return save_table(name, text.encode(), suffix)


def _as_text(name: str, table: Any) -> tuple[str, str]:
    """Return a table as text, and the suffix of the text's format.

    A DataFrame becomes CSV, and an Astropy Table becomes ECSV. The first SkyCoord column becomes
    the columns ra and dec, unless either exists already. ``name`` is used in errors.
    """
    if hasattr(table, "to_csv"):
        frame = with_text_decoded(table)
        if has_labelled_rows(frame):
            # A level of the index that is also a column would be there twice.
            levels = enumerate(frame.index.names)
            frame = frame.reset_index(
                [level for level, name in levels if name not in frame.columns]
            )
        return frame.to_csv(index=False), "csv"
    bare = table.copy(copy_data=False)
    bare.meta = {}  # which may hold anything
    for sky in [name for name in bare.colnames if hasattr(bare[name], "icrs")][:1]:
        if not {"ra", "dec"} & {*bare.colnames}:
            bare["ra"], bare["dec"] = bare[sky].icrs.ra, bare[sky].icrs.dec
            bare.remove_column(sky)
    text = io.StringIO()
    try:
        bare.write(text, format="ascii.ecsv")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: this table cannot be used: {error}") from None
    return text.getvalue(), "ecsv"


def has_labelled_rows(frame: Any) -> bool:
    """Whether a DataFrame's index means something, and does not merely number its rows."""
    return bool(any(frame.index.names) or frame.index.dtype.kind not in "iu")


def with_text_decoded(frame: Any) -> Any:
    """Return a DataFrame with text in place of bytes, which a table from a FITS file has."""
    decoded = frame.rename(index=_decoded, columns=_decoded)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind in "OS":
            decoded.isetitem(position, frame.iloc[:, position].astype(object).map(_decoded).array)
    return decoded


def _decoded(cell: Any) -> Any:
    """Return bytes as text, without the spaces that FITS pads them with. Others are unchanged."""
    return cell.decode(errors="replace").rstrip() if isinstance(cell, bytes) else cell
