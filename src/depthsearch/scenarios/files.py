"""Which configuration values are paths, and which files they stand for."""

import glob
import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from depthsearch.config.values import is_number
from depthsearch.errors import InputError
from depthsearch.scenarios.amounts import amount_in
from depthsearch.scenarios.given_functions import is_ticket
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.made_tables import is_recorded_name

CURVE_KEYS = ("contrast", "core_throughput", "core_area_lod2", "occulter_transmission")
"""The keys of the four curves that every coronagraph has."""
ANY_CURVE_KEYS = (*CURVE_KEYS, "contrast_stability")
"""Those four, and the curve that a coronagraph may have."""
BUILT_IN = {name: key.built_in for name, key in KEYS.items() if key.built_in is not None}
"""Each key that can name a file, with the built-in names that it takes in place of a path."""

JITTER, STAR = "{jitter_mas}", "{star}"
OF_LIMITS = (STAR, "{epoch}", "{filter}")
"""The placeholders that a path to a survey's limits may hold."""
MAX_FILES = 10_000
"""The most files that may be in an input folder, or may fit one path with placeholders."""
_HIDDEN = re.compile(r"\..*|.*~|__MACOSX|(?i:thumbs\.db|desktop\.ini)")
"""Names of hidden files, editors' backups and operating systems' litter."""
PATH_PARTS = ("path", "photometry", "heavier")
"""The parts of a key's mapping that hold paths."""


def map_paths(key: str, value: Any, change: Callable[[str], str]) -> Any:
    """A key's plain value, with ``change`` applied to each path in it."""
    if key not in BUILT_IN:
        return value
    if isinstance(value, dict):
        return {
            part: map_paths(key if part in PATH_PARTS else part, item, change)
            for part, item in value.items()
        }
    is_path = isinstance(value, str) and value and value not in BUILT_IN[key]
    if is_path and key in NUMERIC:
        is_path = not is_number(value) and amount_in(value, KEYS[key].unit) is None
    return change(value) if is_path else value


def path_from(folder: Path, path: str) -> str:
    """The absolute path that ``path`` means when it is written in a file in ``folder``."""
    if is_recorded_name(path) or is_ticket(path):  # these stand for no file of the user's
        return path
    return str(folder.resolve() / os.path.expanduser(path))  # noqa: PTH111


def anchored(key: str, value: Any, folder: Path) -> Any:
    """A key's plain value from a file in ``folder``, with its paths made absolute."""
    return map_paths(key, value, partial(path_from, folder))


def paths_in(key: str, value: Any) -> list[str]:
    """The paths in a key's plain value."""
    paths: list[str] = []

    def note(path: str) -> str:
        paths.append(path)
        return path

    map_paths(key, value, note)
    return paths


def matches(pattern: str, placeholders: Sequence[str]) -> dict[str, dict[str, str]]:
    """Find the files that fit a path with placeholders, such as `limits/{star}.csv`.

    The result maps each file's path to a mapping from each placeholder's name, without its braces,
    to the text that fills it.
    """
    parts = re.split(f"({'|'.join(map(re.escape, placeholders))})", str(Path(pattern)))
    expression, wildcards = re.escape(parts[0]), glob.escape(parts[0])
    for name, text in zip((part.strip("{}") for part in parts[1::2]), parts[2::2], strict=True):
        any_text = ".+" if name == "star" else ".+?"  # a star's name may hold the mark beside it
        expression += f"(?P={name})" if f"<{name}>" in expression else f"(?P<{name}>{any_text})"
        expression, wildcards = expression + re.escape(text), f"{wildcards}*{glob.escape(text)}"
    paths = _not_too_many(pattern, glob.iglob(wildcards))  # noqa: PTH207
    return {path: match.groupdict() for path in paths if (match := re.fullmatch(expression, path))}


def files_in(folder: str) -> list[str]:
    """Return the sorted paths of the files that are directly in a folder.

    Hidden files and editors' backups are left out.
    """
    return [path for path in _shown_in(folder) if Path(path).is_file()]


def folders_in(folder: str) -> list[str]:
    """The paths of the folders directly in a folder, sorted, without hidden ones."""
    return [path for path in _shown_in(folder) if Path(path).is_dir()]


def files_within(folder: str) -> list[str]:
    """The paths of a folder's own files; or, if it has none, of the files one folder down."""
    below = (path for subfolder in folders_in(folder) for path in files_in(subfolder))
    return files_in(folder) or _not_too_many(folder, below)


def _shown_in(folder: str) -> list[str]:
    """The paths of everything in a folder that is not hidden, sorted."""
    try:
        shown = (path for path in Path(folder).iterdir() if not _HIDDEN.fullmatch(path.name))
        return _not_too_many(folder, map(str, shown))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None


def _not_too_many(where: str, paths: Iterable[str]) -> list[str]:
    """Return the paths as a sorted list, unless there are too many.

    Raises an InputError that names ``where`` if there are more than `MAX_FILES`.
    """
    if len(listed := sorted(islice(paths, MAX_FILES + 1))) > MAX_FILES:
        raise InputError(f"{where}: there are more files than the limit of {MAX_FILES:,}")
    return listed


def jitter_shares(pattern: str, jitter_mas: float) -> dict[str, float]:
    """The one or two files to interpolate for a jitter, each with its weight.

    ``pattern`` is a path that may hold `{jitter_mas}`. Contrast is linear in the square of the
    jitter.
    """
    if JITTER not in pattern:
        return {pattern: 1.0}
    texts = {path: filled["jitter_mas"] for path, filled in matches(pattern, [JITTER]).items()}
    files = {float(text): path for path, text in texts.items() if is_number(text)}
    if not files:
        raise InputError(f"{pattern}: no file has this name with a number for {JITTER}")
    if jitter_mas in files:
        return {files[jitter_mas]: 1.0}
    if not min(files) < jitter_mas < max(files):
        known = ", ".join(f"{jitter:g}" for jitter in sorted(files))
        raise InputError(
            f"{pattern}: a jitter of {jitter_mas:g} mas is outside these tables, which are for "
            f"{known} mas. Change jitter_mas or reference_jitter_mas, or add a table."
        )
    low = max(jitter for jitter in files if jitter < jitter_mas)
    high = min(jitter for jitter in files if jitter > jitter_mas)
    share = (jitter_mas**2 - low**2) / (high**2 - low**2)
    return {files[low]: 1 - share, files[high]: share}
