"""Write a file aside and rename it, so that a partial file never has a result's name."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from depthsearch.errors import InputError

_PARTIAL_NAME = re.compile(r"\.(.+)\.[0-9a-f]{8}\.part", re.DOTALL)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write, which becomes ``path`` if the block ends well.

    Several processes may write one path at once. Each has a partial file of its own, and the last
    to finish wins.
    """
    aside = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield aside
            with aside.open("rb") as written:
                os.fsync(written.fileno())
            aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as aside:
        aside.write_text(text, encoding="utf-8", newline="")


def remove_leftovers(folder: Path, older_than_seconds: float = 0) -> None:
    """Delete the partial files that killed processes left anywhere in a folder.

    A live partial file looks the same. So either hold the folder alone, or give an age that no
    live one reaches.
    """
    for path in folder.rglob(".*.part"):
        with suppress(OSError):  # it has just been finished, or is not ours to delete
            age = abs(time.time() - path.stat().st_mtime)  # a file server's clock may be ahead
            if _PARTIAL_NAME.fullmatch(path.name) and age >= older_than_seconds:
                path.unlink()


def remove_leftovers_of(path: Path) -> None:
    """Delete the partial files of one path, which nothing else may be writing."""
    for partial in path.parent.glob(".*.part"):
        found = _PARTIAL_NAME.fullmatch(partial.name)
        if found and found[1] == path.name:
            with suppress(OSError):
                partial.unlink()
