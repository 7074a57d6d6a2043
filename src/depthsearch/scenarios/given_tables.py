"""A DataFrame or an Astropy Table as a key's value.

Each is saved under the hash of its content, and is from then on a file like any other: the same
readers take it, other processes find it, and datasets record its hash.
"""

import hashlib
import io
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from depthsearch.errors import InputError, abridge
from depthsearch.scenarios.files import BUILT_IN, PATH_PARTS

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
        return table[names[0]].tolist()
    if key in (*BUILT_IN, *PATH_PARTS):
        return str(saved(key if key in BUILT_IN else "table", table))
    return {name: _with_unit(table[name]) for name in table.columns}


def _with_unit(column: Any) -> Any:
    """A table's column as an Astropy quantity if it has a unit, and otherwise as it is."""
    return getattr(column, "quantity", column) if getattr(column, "unit", None) else column


def saved(name: str, table: Any) -> Path:
    """Save a table in the user's cache, or else in a temporary folder, and return the file's path.

    The file is named by ``name`` and the hash of its content.
    """
    text, suffix = _as_text(name, table)
    content = text.encode()
    file_name = f"{name}-{hashlib.sha256(content).hexdigest()[:12]}.{suffix}"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    with suppress(OSError):
        return _holding(cache / "depthsearch" / "tables" / file_name, content)
    return _holding(Path(tempfile.mkdtemp(prefix="depthsearch-"), file_name), content)


def _as_text(name: str, table: Any) -> tuple[str, str]:
    """Return a table as text, and the suffix of the text's format.

    A DataFrame becomes CSV, and an Astropy Table becomes ECSV. The first SkyCoord column becomes
    the columns ra and dec, unless either exists already. ``name`` is used in errors.
    """
    if hasattr(table, "to_csv"):
        index = table.index
        has_labels = any(index.names) or index.dtype.kind not in "iu"
        return (table.reset_index() if has_labels else table).to_csv(index=False), "csv"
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


def _holding(path: Path, content: bytes) -> Path:
    """Make a file hold ``content``, and return its path.

    A file that already does is not touched, because a run may be reading it.
    """
    if not (path.is_file() and path.read_bytes() == content):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as aside:
            aside.write(content)
        Path(aside.name).replace(path)
    return path
