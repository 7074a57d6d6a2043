"""Which configuration values are paths, and which files they stand for."""

import glob
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from depthsearch.config.keys import KEYS
from depthsearch.config.values import is_number
from depthsearch.errors import InputError

CURVE_KEYS = ("contrast", "core_throughput", "core_area_lod2", "occulter_transmission")
BUILT_IN = {name: key.built_in for name, key in KEYS.items() if key.built_in is not None}
"""The keys that can name a file, and the names that they take in place of one."""

JITTER, STAR = "{jitter_mas}", "{star}"


def map_paths(key: str, value: Any, change: Callable[[str], str]) -> Any:
    """A key's plain value, with ``change`` applied to each path in it."""
    if key not in BUILT_IN:
        return value
    if isinstance(value, dict):
        return {
            part: map_paths(key if part == "path" else part, item, change)
            for part, item in value.items()
        }
    is_path = isinstance(value, str) and value and value not in BUILT_IN[key]
    return change(value) if is_path and not (key in CURVE_KEYS and is_number(value)) else value


def paths_in(key: str, value: Any) -> list[str]:
    found: list[str] = []

    def note(path: str) -> str:
        found.append(path)
        return path

    map_paths(key, value, note)
    return found


def matches(pattern: str, placeholder: str) -> dict[str, str]:
    """The files that fit a path, by the text that stands in place of its placeholder."""
    parts = str(Path(pattern)).split(placeholder)
    first, *rest = map(re.escape, parts)
    shape = re.compile(first + "(.+)" + r"(?:\1)".join(rest))
    paths = glob.glob("*".join(map(glob.escape, parts)))  # noqa: PTH207
    return {found[1]: path for path in sorted(paths) if (found := shape.fullmatch(path))}


def jitter_shares(pattern: str, jitter_mas: float) -> dict[str, float]:
    """The one or two files that give a jitter, and each one's share. Contrast is linear in σ²."""
    if JITTER not in pattern:
        return {pattern: 1.0}
    files = {
        float(text): path for text, path in matches(pattern, JITTER).items() if is_number(text)
    }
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
