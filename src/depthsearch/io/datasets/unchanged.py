"""Make sure that a result is made from the very files whose hashes it records."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from depthsearch.errors import InputError, abridge
from depthsearch.io.datasets.provenance import input_files, input_hash, input_path
from depthsearch.scenarios.sweep import Sweep


@contextmanager
def unchanged_inputs(
    sweep: Sweep, keys: Collection[str], recorded: Mapping[str, str] | None = None
) -> Iterator[None]:
    """Raise an InputError if the files that some keys name change while the block runs.

    ``recorded`` is what `input_hashes` gave earlier, which must still be true at the start.
    """
    at_start = _stamps(sweep, keys, recorded or ())
    if recorded is not None:
        _refuse_changes(recorded, {name: input_hash(name) for name in at_start})
    try:
        yield
    except Exception:  # a file that is half saved can cause any error, so name the real cause
        _refuse_changes(at_start, _stamps(sweep, keys, at_start))
        raise
    _refuse_changes(at_start, _stamps(sweep, keys, at_start))


def _stamps(sweep: Sweep, keys: Collection[str], known: Collection[str]) -> dict[str, list[int]]:
    """A stamp for each file that exists, of those that the keys name now or named before."""
    names = set(known)
    with suppress(InputError):  # the pattern's reader will say what it lacks
        names.update(input_files(sweep, keys))
    stamps = {}
    for name in sorted(names):
        with suppress(OSError):
            stamps[name] = _stamp(name)
    return stamps


def _stamp(name: str) -> list[int]:
    """Numbers that an edit changes for good: restoring a file does not restore its ctime."""
    path = input_path(name)
    file, link = path.stat(), path.lstat()
    return [file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns, link.st_ctime_ns]


def _refuse_changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    # Removals come first, because a pattern that loses one file may take up others in its place.
    changes = {
        "removed": [name for name in before if name not in now],
        "changed": [name for name in before if name in now and now[name] != before[name]],
        "added": [name for name in now if name not in before],
    }
    for change, names in changes.items():
        if names:
            files = abridge(name.removeprefix("./") for name in names)
            raise InputError(
                f"{files}: {change} during the run, so this result was not kept. Run again."
            )
