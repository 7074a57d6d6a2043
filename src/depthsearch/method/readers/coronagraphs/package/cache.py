"""Reduce each yield input package only once, since measuring its images is slow.

A reduction is kept in memory for one process, and in a folder for all the jobs of a run.
"""

import hashlib
import json
import os
import tempfile
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from depthsearch.method.instruments import images
from depthsearch.method.readers.coronagraphs.package.files import files_on_disk
from depthsearch.method.readers.coronagraphs.package.reduction import (
    CoreRule,
    ReducedPackage,
    reduce_package,
)

FOLDER_VARIABLE = "DEPTHSEARCH_PACKAGE_CACHE"
"""The environment variable that names the cache's folder. Without it, nothing is written."""
_ARRAY_FIELDS = ReducedPackage._fields[: ReducedPackage._fields.index("telescope")]
"""The fields of `ReducedPackage` that are arrays, and that JSON stores as lists."""


def cached_reduction(path: str, rule: CoreRule) -> ReducedPackage:
    """Return a package as curves, reusing an earlier reduction if nothing has changed since."""
    return _load_or_reduce(path, rule, _change_stamp(path))


def _change_stamp(path: str) -> str:
    """Return text that changes whenever a file of the package, or the code that reduces it, does.

    That code is every module of this folder, and `method.instruments.images`.
    """
    code = [*sorted(Path(__file__).parent.glob("*.py")), Path(images.__file__)]
    statuses = (file.stat() for file in [*map(Path, files_on_disk(path)), *code])
    return str([(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in statuses])


@lru_cache(maxsize=256)
def _load_or_reduce(path: str, rule: CoreRule, stamp: str) -> ReducedPackage:
    """Return the package at `path` reduced to curves, from the cache's folder if possible.

    A stored reduction is used only if its stamp equals `stamp`, the text from `_change_stamp`.
    Otherwise the package is reduced again, and is stored if a folder is set.
    """
    if FOLDER_VARIABLE not in os.environ:
        return reduce_package(path, rule)
    name = hashlib.sha256(ascii((str(Path(path).resolve()), *rule)).encode()).hexdigest()[:16]
    file = Path(os.environ[FOLDER_VARIABLE], f"{name}.json")
    with suppress(OSError, ValueError, KeyError, TypeError):  # a missing or damaged file is redone
        stored = json.loads(file.read_text(encoding="utf-8"))
        if stored.pop("stamp") == stamp:
            return ReducedPackage(
                **stored | {name: np.array(stored[name]) for name in _ARRAY_FIELDS}
            )
    result = reduce_package(path, rule)
    with suppress(OSError):
        _store(file, result, stamp)
    return result


def _store(file: Path, result: ReducedPackage, stamp: str) -> None:
    """Write a reduction as JSON. The file is replaced in one step, so no job reads half of it."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(
        "w", encoding="utf-8", dir=file.parent, delete=False
    ) as temporary:
        json.dump(result._asdict() | {"stamp": stamp}, temporary, default=np.ndarray.tolist)
    Path(temporary.name).replace(file)
