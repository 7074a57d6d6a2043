"""Read a file once, however many scenarios use it, but again if it changes."""

from collections.abc import Callable, Hashable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

Reader = TypeVar("Reader", bound=Callable[..., Any])


def until_changed(reader: Reader) -> Reader:
    """Cache a function whose first argument is a path, or has one."""

    @lru_cache(maxsize=64)
    def cached(_stamp: Hashable, *arguments: Hashable) -> Any:
        return reader(*arguments)

    @wraps(reader)
    def wrapper(source: Any, *arguments: Hashable) -> Any:
        try:
            status = Path(getattr(source, "path", source)).stat()
            stamp = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size)
        except (OSError, TypeError):  # there is no such file, or it is not a file at all
            stamp = None
        return cached(stamp, source, *arguments)

    return cast(Reader, wrapper)
