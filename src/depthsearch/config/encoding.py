"""Open a user's file, in whatever encoding it was saved."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any

from depthsearch.errors import InputError

MAX_FILE_BYTES = 200_000_000


def _as_windows_1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


@contextmanager
def reading(path: Path, max_bytes: int) -> Iterator[BufferedReader]:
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
    with reading(path, max_bytes) as file:
        return file.read()


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    data = read_bytes(path, max_bytes)
    try:
        return decode(data)[0]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def decode(data: bytes) -> tuple[str, bool]:
    """Text with plain line ends, and whether some of it had to be taken as Windows-1252."""
    head = data[:400]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 3 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text, is_legacy = data.decode(encoding), False
    except UnicodeDecodeError:
        text, is_legacy = data.decode(encoding, errors="windows-1252"), True
    if "\0" in text or head.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError("not a text file, or a table in any format that is known")
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a"), is_legacy
