"""The folder in which files are kept that can be made again."""

import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


def cache_folder() -> Path:
    """Return the user's cache folder, or a temporary folder if that cannot be written to."""
    with suppress(OSError, RuntimeError):  # the second is raised if there is no home at all
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    return _temporary_folder()


@cache
def _temporary_folder() -> Path:
    """Make one temporary folder for this process, and return its path."""
    return Path(tempfile.mkdtemp(prefix="depthsearch-"))
