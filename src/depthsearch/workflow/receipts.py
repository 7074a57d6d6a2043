"""Know which files in a results folder are ours, and which settings each was made from.

A job that ends well leaves a receipt in ``.receipts/``: its fingerprint and its outputs' hashes.
"""

import hashlib
import json
import re
import shutil
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePath
from typing import Any

from depthsearch.errors import InputError, abridge
from depthsearch.store.atomic import write_text

_RECEIPTS = ".receipts"


def log_of(output: str) -> str:
    """The log of the job whose first output this is."""
    return f"logs/{PurePath(output).with_suffix('.log')}"


def write_receipt(folder: Path, outputs: Sequence[str], fingerprint: str) -> None:
    receipt = {"fingerprint": fingerprint, "files": {o: _hash(folder / o) for o in outputs}}
    write_text(folder / _RECEIPTS / f"{outputs[0]}.json", json.dumps(receipt))


def made_from(folder: Path, output: str) -> str | None:
    """The fingerprint of the job that last wrote this as its first output."""
    return _read(folder / _RECEIPTS / f"{output}.json").get("fingerprint")


def set_aside(
    folder: Path, expected: Callable[[str], str | None], about_to_write: Collection[str]
) -> Iterator[str]:
    """Move our outdated files out of a results folder, and yield what the user should be told.

    ``expected`` gives the present fingerprint for a job's first output. A file that is not as we
    wrote it is the user's, and is moved only if it would otherwise be overwritten.
    """
    outdated, edited = set(_files_of_version_1(folder)), set[str]()
    in_the_way = {path for path in about_to_write if (folder / path).is_file()}
    receipts = list((folder / _RECEIPTS).rglob("*.json"))
    spent = []
    for path in receipts:
        first, receipt = str(path.relative_to(folder / _RECEIPTS).with_suffix("")), _read(path)
        is_current = receipt.get("fingerprint") == expected(first)
        for name, digest in receipt.get("files", {}).items():
            if is_current and name in in_the_way and _hash(folder / name) == digest:
                in_the_way.remove(name)
            elif not is_current and (folder / name).is_file():
                (outdated if _hash(folder / name) == digest else edited).add(name)
        if not is_current:
            outdated.add(log_of(first))
            spent.append(path)
    if moving := sorted(name for name in outdated | in_the_way if (folder / name).is_file()):
        place = _move(folder, moving)
        yield f"Moved {len(moving):,} files that are not of this configuration to {place}/"
    if left := sorted(edited - in_the_way):
        yield f"Outdated, but left in place because they were changed by hand: {abridge(left)}."
    for path in spent:
        path.unlink()


def _move(folder: Path, names: list[str]) -> Path:
    parent, now = folder.with_name(f"{folder.name}.outdated"), time.strftime("%Y-%m-%d_%H%M%S")
    places = (parent / (f"{now}_{number}" if number > 1 else now) for number in count(1))
    place = next(place for place in places if not place.exists())
    try:
        for name in names:
            (place / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(folder / name, place / name)
            with suppress(OSError):  # stops at the first folder that is not empty
                for emptied in PurePath(name).parents[:-1]:
                    (folder / emptied).rmdir()
    except OSError as error:
        raise InputError(f"{place}: cannot take the outdated results: {error.strerror}") from None
    return place


def _files_of_version_1(folder: Path) -> Iterator[str]:
    """Version 1.0 left no receipts, but each of its logs names the file that the job wrote."""
    if (folder / _RECEIPTS).exists():
        return
    others = {".png": (".pdf",), ".csv": (".md", ".tex")}
    for log in folder.glob("logs/**/*.log"):
        wrote = re.search(r"(?m)^Wrote results/[^/]+/(.+) in [\d.]+ s\.$", log.read_text("latin-1"))
        if log.parent.name == "number_figure":  # these were copied, and their logs are empty
            yield from (str(log.relative_to(folder)), f"paper/figure_{log.stem}")
        elif wrote:
            first = PurePath(wrote[1])
            yield from (str(log.relative_to(folder)), wrote[1])
            yield from (str(first.with_suffix(end)) for end in others.get(first.suffix, ()))
    for pattern in ("logs/configuration-*.yaml", "paper/contrast_study/configuration.yaml"):
        yield from (str(path.relative_to(folder)) for path in folder.glob(pattern))


def _read(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return {}


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
