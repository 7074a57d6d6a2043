"""Read a file once, however many scenarios use it, but again if it changes."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from depthsearch.scenarios.files import files_within

Reader = TypeVar("Reader", bound=Callable[..., Any])


def until_changed(reader: Reader, size: int = 64) -> Reader:
    """Cache so many results of a function whose first argument is a path, or has one."""

    @lru_cache(maxsize=size)
    def cached(_stamp: Hashable, *arguments: Hashable) -> Any:
        return reader(*arguments)

    @wraps(reader)
    def wrapper(source: Any, *arguments: Hashable) -> Any:
        try:
            path = getattr(source, "path", source)
            stamp = tuple(map(_stamp, files_within(path) if Path(path).is_dir() else [path]))
        except (OSError, TypeError):  # there is no such file, or it is not a file at all
            stamp = None
        return cached(stamp, source, *arguments)

    return cast(Reader, wrapper)


def _stamp(path: str) -> Hashable:
    status = Path(path).stat()
    return path, status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size
