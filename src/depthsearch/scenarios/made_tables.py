"""Tables that are made from a DataFrame or from a user's function, and have no file of the user's.

Each is saved under the hash of its content, and is from then on read like any other input file.
Datasets record it by a name such as ``table:contrast-0123456789ab.csv``, which holds on any
machine. They also carry a compressed copy, from which the file is restored when it is needed.
"""

import base64
import gzip
import hashlib
import json
import os
import re
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from depthsearch.config.cache import cache_folder
from depthsearch.errors import InputError

FOLDER_VARIABLE = "DEPTHSEARCH_TABLES"
"""The environment variable in which a workflow names a folder that its cluster jobs can see."""
_PREFIX = "table:"
_FILE_NAME = re.compile(r"([a-z_0-9]+)-[0-9a-f]{12}\.(e?csv)")
"""Matches a made table's file name: the key that it was given for, a hash, and a suffix."""
_RECORDED_NAME = re.compile(_PREFIX + _FILE_NAME.pattern)


def tables_folder() -> Path:
    """Return the folder of made tables: a running workflow's, or else one in the user's cache."""
    return Path(os.environ.get(FOLDER_VARIABLE) or cache_folder() / "depthsearch" / "tables")


def save_table(key: str, content: bytes, suffix: str = "csv") -> Path:
    """Save the table that was made for a configuration ``key``, and return its path.

    A file that already has this content is not touched, because a run may be reading it.
    """
    path = tables_folder() / f"{key}-{hashlib.sha256(content).hexdigest()[:12]}.{suffix}"
    try:
        if not (path.is_file() and path.read_bytes() == content):
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as aside:
                aside.write(content)
            Path(aside.name).replace(path)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be written: {error.strerror}") from None
    return path


def recorded_name(path: str) -> str | None:
    """Return the name under which datasets record a made table, or None for any other path."""
    file = Path(path)
    is_made = _FILE_NAME.fullmatch(file.name) and file.parent == tables_folder()
    return _PREFIX + file.name if is_made else None


def is_recorded_name(text: str) -> bool:
    """Whether some text is the name under which datasets record a made table."""
    return bool(_RECORDED_NAME.fullmatch(text))


def located(data: Any) -> Any:
    """Return plain data with each recorded name of a made table replaced by its present path."""
    if isinstance(data, dict):
        return {name: located(item) for name, item in data.items()}
    if isinstance(data, list):
        return [located(item) for item in data]
    is_name = isinstance(data, str) and is_recorded_name(data)
    return str(tables_folder() / data.removeprefix(_PREFIX)) if is_name else data


def carried_copies(configuration_json: str) -> dict[str, str]:
    """Return the dataset attribute `tables`, with each made table that a configuration names.

    The attribute is JSON, from a file's name to its content, compressed by gzip and in base64. The
    result is empty if the configuration names no made table.
    """
    copies = {}
    for match in _RECORDED_NAME.finditer(configuration_json):
        path = Path(located(match[0]))
        if path.name not in copies and path.is_file():
            packed = gzip.compress(path.read_bytes(), compresslevel=3, mtime=0)
            copies[path.name] = base64.b64encode(packed).decode()
    return {"tables": json.dumps(copies)} if copies else {}


def restore_tables(attrs: dict[Any, Any]) -> None:
    """Save again the made tables that a dataset carries in its attributes, ``attrs``."""
    for name, packed in json.loads(attrs.get("tables", "{}")).items():
        if match := _FILE_NAME.fullmatch(name):
            # The saved name comes from the content, so a damaged copy shows as a missing table.
            with suppress(ValueError, EOFError, gzip.BadGzipFile, zlib.error):
                save_table(match[1], gzip.decompress(base64.b64decode(packed)), match[2])
