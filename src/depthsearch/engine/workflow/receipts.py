"""Know which files in a results folder are ours, and which settings each was made from.

A job that ends well leaves a receipt in ``.receipts/``: its fingerprint, its outputs' hashes
and the name of its log.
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
from depthsearch.io.datasets.atomic import write_text

_RECEIPTS = ".receipts"


def log_of(output: str) -> str:
    """The log of the job whose first output this is."""
    return f"logs/{output}.log"


def _log_of_version_1(output: str) -> str:
    """Version 1.0 dropped the output's extension, and its receipts do not name their logs."""
    return f"logs/{PurePath(output).with_suffix('.log')}"


def _receipt_of(folder: Path, output: str) -> Path:
    return folder / _RECEIPTS / f"{output}.json"


def write_receipt(folder: Path, outputs: Sequence[str], fingerprint: str) -> None:
    hashes = {output: _hash(folder / output) for output in outputs}
    receipt = {"fingerprint": fingerprint, "files": hashes, "log": log_of(outputs[0])}
    write_text(_receipt_of(folder, outputs[0]), json.dumps(receipt))


def withdraw_receipt(folder: Path, output: str) -> None:
    """Stop vouching for a job's outputs, before it writes them again."""
    path = _receipt_of(folder, output)
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be removed: {error.strerror}") from None


def made_from(folder: Path, output: str) -> str | None:
    """The fingerprint of the job that last wrote this as its first output."""
    return _read(_receipt_of(folder, output)).get("fingerprint")


def set_aside(
    folder: Path, expected: Callable[[str], str | None], about_to_write: Collection[str]
) -> Iterator[str]:
    """Move our outdated files out of a results folder, and yield what the user should be told.

    ``expected`` gives the present fingerprint for a job's first output. A file that is not as we
    wrote it is the user's, and is moved only if it would otherwise be overwritten.
    """
    outdated = set(_files_without_receipts(folder))
    edited: set[str] = set()
    in_the_way = {path for path in about_to_write if (folder / path).is_file()}
    for output in about_to_write:  # a job that failed left a log but no receipt
        is_log_in_use = expected(str(PurePath(output).with_suffix(""))) is not None
        if not is_log_in_use:
            outdated.add(_log_of_version_1(output))
    spent = []
    for path in sorted((folder / _RECEIPTS).rglob("*.json")):
        receipt = _read(path)
        first_output = str(path.relative_to(folder / _RECEIPTS).with_suffix(""))
        hashes = receipt.get("files", {})
        if receipt.get("fingerprint") == expected(first_output):
            to_be_remade = in_the_way.intersection(hashes)
            in_the_way -= _as_written(folder, to_be_remade, hashes)
        else:
            present = {name for name in hashes if (folder / name).is_file()}
            untouched = _as_written(folder, present, hashes)
            outdated |= untouched
            edited |= present - untouched
            outdated.add(receipt.get("log", _log_of_version_1(first_output)))
            spent.append(path)
    if moving := sorted(name for name in outdated | in_the_way if (folder / name).is_file()):
        place = _move(folder, moving)
        files = "1 file that is" if len(moving) == 1 else f"{len(moving):,} files that are"
        yield f"Moved {files} not of this configuration to {place}/"
    if left := sorted(edited - in_the_way):
        they_were = "it was" if len(left) == 1 else "they were"
        yield f"Outdated, but left in place because {they_were} changed by hand: {abridge(left)}."
    for path in spent:
        path.unlink()


def _as_written(folder: Path, names: set[str], hashes: dict[str, str]) -> set[str]:
    return {name for name in names if _hash(folder / name) == hashes[name]}


def _move(folder: Path, names: list[str]) -> Path:
    parent = folder.with_name(f"{folder.name}.outdated")
    now = time.strftime("%Y-%m-%d_%H%M%S")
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


def _files_without_receipts(folder: Path) -> Iterator[str]:
    """The first release left no receipts, but each of its logs names its job's file."""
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
