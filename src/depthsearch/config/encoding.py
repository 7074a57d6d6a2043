"""Open a user's file as bytes or as text, in whatever encoding it was saved."""

import codecs
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any

from depthsearch.errors import InputError

MAX_FILE_BYTES = 200_000_000
"""Size of the largest input file that is read."""
_BINARY_START = re.compile(rb"PK\x03\x04|\x1f\x8b|\x00[\x01-\x08]|[\x01-\x08]\x00")
"""Matches the start of a zip file, of a gzip file, or of binary data that would pass for UTF-16."""


def _as_windows_1252(error: Any) -> tuple[str, int]:
    """Codec error handler that reads the bytes which are not valid Unicode as Windows-1252."""
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


@contextmanager
def open_input(path: Path, max_bytes: int) -> Iterator[BufferedReader]:
    """Open an input file in binary mode.

    Raises an InputError if the file is missing, unreadable or larger than ``max_bytes``.
    """
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
        if (size := path.stat().st_size) > max_bytes:
            raise InputError(f"{path}: {size:,} bytes, and the limit is {max_bytes:,}")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return the content of an input file, which may have at most ``max_bytes`` bytes."""
    with open_input(path, max_bytes) as file:
        return file.read()


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    """Return the decoded text of an input file, which may have at most ``max_bytes`` bytes."""
    data = read_bytes(path, max_bytes)
    try:
        return decode(data)[0]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def decode(data: bytes) -> tuple[str, bool]:
    """Return a file's text with Unix line ends, and whether any byte was read as Windows-1252."""
    # Despite its home, this function only tells UTF-8, UTF-16 and UTF-32 apart, with or without a
    # byte-order mark. Statistical detectors misread short files, and files of mixed encodings.
    encoding = json.detect_encoding(data)
    text = data.decode(encoding, errors="windows-1252")
    is_legacy = len(text) != len(data.decode(encoding, errors="ignore"))
    if "\0" in text or _BINARY_START.match(data):
        raise InputError(
            "not a text file, or a table in any format that is known. If it is text, save it as "
            "UTF-8."
        )
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    # DOS programs end a file with Ctrl-Z.
    return text.rstrip("\x1a"), is_legacy
