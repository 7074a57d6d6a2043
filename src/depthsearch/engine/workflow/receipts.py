"""Record which files in a results folder were written by jobs, and from which settings.

A job that succeeds leaves a *receipt* in the folder's `.receipts/`. The receipt holds the job's
fingerprint (the hash of its settings), the hash of each output, and the name of the job's log. It
is filed under the job's first output. A later run uses the receipts to tell current results from
outdated ones, and both from the user's own files.

In this module `folder` is the results folder, and the names of files are relative to it.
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

from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.datasets.atomic import write_text

_RECEIPTS = ".receipts"
"""The subfolder of a results folder that holds the receipts."""

_FIRST_RELEASE_LOG_LINE = r"(?m)^Wrote results/[^/]+/(.+) in [\d.]+ s\.$"
"""The pattern of the line in which a log of the first release named its job's first output."""

_FIRST_RELEASE_OTHER_SUFFIXES = {".png": (".pdf",), ".csv": (".md", ".tex")}
"""The suffixes of a job's other outputs in the first release, by the suffix of its first output."""


def log_name(first_output: str) -> str:
    """Return the name of a job's log within the results folder, given the job's first output."""
    return f"logs/{first_output}.log"


def write_receipt(folder: Path, outputs: Sequence[str], fingerprint: str) -> None:
    """Record that a job with this fingerprint has just written `outputs` in a results folder."""
    hashes = {output: _hash_file(folder / output) for output in outputs}
    receipt = {"fingerprint": fingerprint, "files": hashes, "log": log_name(outputs[0])}
    write_text(_receipt_path(folder, outputs[0]), json.dumps(receipt))


def remove_receipt(folder: Path, first_output: str) -> None:
    """Delete a job's receipt, if there is one, before the job writes its outputs again."""
    path = _receipt_path(folder, first_output)
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be removed: {error.strerror}") from None


def edited_outputs(folder: Path, first_output: str) -> list[str]:
    """Return the outputs of a job that are no longer as the job wrote them."""
    hashes = _read_receipt(_receipt_path(folder, first_output)).get("files", {})
    existing = {name for name in hashes if (folder / name).is_file()}
    return sorted(existing - _unedited_files(folder, existing, hashes))


def recorded_fingerprint(folder: Path, first_output: str) -> str | None:
    """Return the fingerprint in the receipt for a job's first output, or None if there is none."""
    return _read_receipt(_receipt_path(folder, first_output)).get("fingerprint")


def set_aside_outdated(
    folder: Path,
    expected_fingerprint: Callable[[str], str | None],
    about_to_write: Collection[str],
) -> Iterator[str]:
    """Move outdated results out of a results folder, and yield the lines to show the user.

    `expected_fingerprint` takes a job's first output and returns that job's fingerprint under the
    present configuration, or None if there is no such job. `about_to_write` names the files that
    this run will write. A file that is not exactly as a job wrote it belongs to the user, and is
    moved only if this run would otherwise overwrite it.
    """
    outdated = set(_first_release_files(folder))
    edited_by_user: set[str] = set()
    in_the_way = {name for name in about_to_write if (folder / name).is_file()}

    # A job of version 1.0 that failed left a log but no receipt. The log's name may now be that
    # of another job's log: logs/a.log was for a.nc, and would now be for a file called `a`.
    for output in about_to_write:
        is_log_in_use = expected_fingerprint(str(PurePath(output).with_suffix(""))) is not None
        if not is_log_in_use:
            outdated.add(_version_1_log_name(output))

    outdated_receipts = []
    for receipt_path in sorted((folder / _RECEIPTS).rglob("*.json")):
        receipt = _read_receipt(receipt_path)
        first_output = str(receipt_path.relative_to(folder / _RECEIPTS).with_suffix(""))
        hashes = receipt.get("files", {})
        if receipt.get("fingerprint") == expected_fingerprint(first_output):
            # The job is current. If it runs again anyway, it may overwrite its own files.
            to_be_remade = in_the_way.intersection(hashes)
            in_the_way -= _unedited_files(folder, to_be_remade, hashes)
        else:
            existing = {name for name in hashes if (folder / name).is_file()}
            unedited = _unedited_files(folder, existing, hashes)
            outdated |= unedited
            edited_by_user |= existing - unedited
            outdated.add(receipt.get("log", _version_1_log_name(first_output)))
            outdated_receipts.append(receipt_path)

    to_move = sorted(name for name in outdated | in_the_way if (folder / name).is_file())
    if to_move:
        destination = _move_to_outdated_folder(folder, to_move)
        files_do = counted(len(to_move), "file that does", "files that do")
        yield f"Moved {files_do} not belong to this configuration to {destination}/"
    left_in_place = sorted(edited_by_user - in_the_way)
    if left_in_place:
        they_were = "it was" if len(left_in_place) == 1 else "they were"
        names = abridge(left_in_place)
        yield f"Outdated, but left in place because {they_were} changed by hand: {names}."
    for receipt_path in outdated_receipts:
        receipt_path.unlink()


def _receipt_path(folder: Path, first_output: str) -> Path:
    """Return the path, in the results ``folder``, of the file that records a finished job.

    That file is the job's receipt. It is named after the job's first output.
    """
    return folder / _RECEIPTS / f"{first_output}.json"


def _read_receipt(path: Path) -> dict[str, Any]:
    """Return the content of a receipt, or an empty dictionary if it is missing or damaged."""
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return {}


def _hash_file(path: Path) -> str:
    """Return the SHA-256 hash of a file's content, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _unedited_files(folder: Path, names: set[str], hashes: dict[str, str]) -> set[str]:
    """Return the files among `names` whose content still has the hash given in `hashes`."""
    return {name for name in names if _hash_file(folder / name) == hashes[name]}


def _move_to_outdated_folder(folder: Path, names: list[str]) -> Path:
    """Move files to a new folder `<results folder>.outdated/<date and time>/`, and return it."""
    parent = folder.with_name(f"{folder.name}.outdated")
    now = time.strftime("%Y-%m-%d_%H%M%S")
    candidates = (parent / (f"{now}_{number}" if number > 1 else now) for number in count(1))
    destination = next(candidate for candidate in candidates if not candidate.exists())
    try:
        for name in names:
            (destination / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(folder / name, destination / name)
            # Remove the subfolders that this has emptied. The first that is not empty raises.
            with suppress(OSError):
                for subfolder in PurePath(name).parents[:-1]:
                    (folder / subfolder).rmdir()
    except OSError as error:
        raise InputError(
            f"{destination}: the outdated results cannot be moved here: {error.strerror}"
        ) from None
    return destination


def _version_1_log_name(first_output: str) -> str:
    """Return the name that version 1.0 gave a job's log, which lacks the output's extension.

    The receipts of that version do not name their logs.
    """
    return f"logs/{PurePath(first_output).with_suffix('.log')}"


def _first_release_files(folder: Path) -> Iterator[str]:
    """Yield the names of the results and logs that the first release may have left in a folder.

    That release wrote no receipts, but each of its logs names its job's first output.
    """
    if (folder / _RECEIPTS).exists():
        return
    for log in folder.glob("logs/**/*.log"):
        wrote_line = re.search(_FIRST_RELEASE_LOG_LINE, log.read_text("latin-1"))
        if log.parent.name == "number_figure":  # these figures were copies, with empty logs
            yield str(log.relative_to(folder))
            yield f"paper/figure_{log.stem}"
        elif wrote_line:
            yield str(log.relative_to(folder))
            yield wrote_line[1]
            first_output = PurePath(wrote_line[1])
            for suffix in _FIRST_RELEASE_OTHER_SUFFIXES.get(first_output.suffix, ()):
                yield str(first_output.with_suffix(suffix))
    for pattern in ("logs/configuration-*.yaml", "paper/contrast_study/configuration.yaml"):
        yield from (str(path.relative_to(folder)) for path in folder.glob(pattern))
