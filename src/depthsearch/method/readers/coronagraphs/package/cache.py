"""Reduce a package once: for a process, and through a folder for all the jobs of a run."""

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
    Reduced,
    reduce_package,
)

FOLDER_VARIABLE = "DEPTHSEARCH_PACKAGE_CACHE"
_ARRAYS = Reduced._fields[: Reduced._fields.index("telescope")]


def reduced(path: str, rule: CoreRule) -> Reduced:
    return _reduced(path, rule, _stamp(path))


def _stamp(path: str) -> str:
    """Text that changes with any file of the package, and with the code that reduces it."""
    code = [*sorted(Path(__file__).parent.glob("*.py")), Path(images.__file__)]
    statuses = (file.stat() for file in [*map(Path, files_on_disk(path)), *code])
    return str([(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in statuses])


@lru_cache(maxsize=256)
def _reduced(path: str, rule: CoreRule, stamp: str) -> Reduced:
    if FOLDER_VARIABLE not in os.environ:
        return reduce_package(path, rule)
    name = hashlib.sha256(ascii((str(Path(path).resolve()), *rule)).encode()).hexdigest()[:16]
    file = Path(os.environ[FOLDER_VARIABLE], f"{name}.json")
    with suppress(OSError, ValueError, KeyError, TypeError):  # it is only a cache
        stored = json.loads(file.read_text(encoding="utf-8"))
        if stored.pop("stamp") == stamp:
            return Reduced(**stored | {name: np.array(stored[name]) for name in _ARRAYS})
    result = reduce_package(path, rule)
    with suppress(OSError):
        _store(file, result, stamp)
    return result


def _store(file: Path, result: Reduced, stamp: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=file.parent, delete=False) as aside:
        json.dump(result._asdict() | {"stamp": stamp}, aside, default=np.ndarray.tolist)
    Path(aside.name).replace(file)
