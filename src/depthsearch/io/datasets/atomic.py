"""Write a file under a temporary name and rename it, so that no result is ever half written."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from depthsearch.errors import InputError

_PARTIAL_NAME = re.compile(r"\.(.+)\.[0-9a-f]{8}\.part", re.DOTALL)
"""The name of a file that is being written: ".<final name>.<8 random digits>.part"."""


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write, which is renamed to ``path`` if the block raises nothing.

    Several processes may write one path at once. Each has a partial file of its own, and the last
    to finish wins. A failure to write raises an InputError that names the path.
    """
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            with partial.open("rb") as written:
                os.fsync(written.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_text(path: Path, text: str) -> None:
    """Write a text file as UTF-8, whole or not at all."""
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def remove_leftovers(folder: Path, older_than_seconds: float = 0) -> None:
    """Delete the partial files that killed processes left anywhere in a folder.

    Only files last modified at least ``older_than_seconds`` ago are deleted. A file that is still
    being written looks the same as a leftover, so either be the only process that uses the folder,
    or give an age that no write in progress reaches.
    """
    for path in folder.rglob(".*.part"):
        with suppress(OSError):  # it has just been finished, or is not ours to delete
            age = abs(time.time() - path.stat().st_mtime)  # a file server's clock may be ahead
            if _PARTIAL_NAME.fullmatch(path.name) and age >= older_than_seconds:
                path.unlink()


def remove_leftovers_of(path: Path) -> None:
    """Delete the partial files that were to become ``path``. No process may still be writing it."""
    for partial in path.parent.glob(".*.part"):
        match = _PARTIAL_NAME.fullmatch(partial.name)
        if match and match[1] == path.name:
            with suppress(OSError):
                partial.unlink()
