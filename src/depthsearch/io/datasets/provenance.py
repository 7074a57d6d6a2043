"""What a dataset records about how it was made, and a guard that its input files did not change."""

import hashlib
import json
import platform
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any

from depthsearch import __version__
from depthsearch.config.encoding import open_input
from depthsearch.config.values import plain
from depthsearch.errors import InputError, abridge
from depthsearch.io.datasets.variables import FORMAT_VERSION
from depthsearch.io.tables.table import cache_until_changed
from depthsearch.scenarios.files import (
    BUILT_IN,
    JITTER,
    MAX_FILES,
    OF_LIMITS,
    jitter_shares,
    matches,
    paths_in,
)
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import portable
from depthsearch.scenarios.made_tables import carried_copies, located
from depthsearch.scenarios.numeric import uncertain_names
from depthsearch.scenarios.sensitivity import nudged
from depthsearch.scenarios.sweep import Sweep

_PACKAGES = (
    *("numpy", "scipy", "netCDF4", "xarray", "pydantic", "pandas", "astropy", "mip", "numba"),
    *("matplotlib", "plotly", "Jinja2", "PyYAML", "openpyxl", "snakemake"),
    *("h5py", "lxml", "pyarrow", "xlrd"),
)
"""The packages that read the inputs, compute the results, or draw and write the outputs."""
_MAX_HASHED_BYTES = 4_000_000_000
"""The size of the largest input file, which is a yield input package."""
_BUILT_IN_FILES = {
    name: path for key in KEYS.values() for name, path in (key.built_in_files or {}).items()
}
NUDGED_JITTER = "the jitter's exponent"
"""A mark among a job's keys that it also reads the tables of a slightly higher and lower jitter."""
ANY_JITTER = "any jitter"
"""A mark among a job's keys that it may read the tables of every jitter."""


def attributes(title: str, configuration: Any, input_hashes: dict[str, str]) -> dict[str, Any]:
    """Return a dataset's global attributes, which record how it was made."""
    configuration_json = json.dumps(configuration)
    return {
        "title": title,
        "references": "Garrett, Savransky & Macintosh 2017, doi:10.3847/1538-3881/aa78f6",
        "format_version": FORMAT_VERSION,
        "configuration": configuration_json,
        "input_hashes": json.dumps(input_hashes),
        "package_versions": json.dumps(package_versions()),
    } | carried_copies(configuration_json)


@cache
def package_versions() -> dict[str, str]:
    """Return the version of Python, and of each installed package that shapes the outputs."""
    versions = {"depthsearch": __version__, "python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def input_settings(sweep: Sweep, keys: Collection[str]) -> dict[str, Any]:
    """Return the part of a job's settings that records its input files.

    It holds the hash of each file that the ``keys`` make the sweep read, and those keys.
    """
    return {"inputs": input_hashes(sweep, keys), "input_keys": sorted(keys)}


def input_hashes(sweep: Sweep, keys: Collection[str]) -> dict[str, str]:
    """Return the SHA-256 hash of each input file that the configuration ``keys`` name.

    Each hash is listed under the name by which datasets record the file.
    """
    return {name: input_hash(name) for name in input_files(sweep, keys)}


def input_files(sweep: Sweep, keys: Collection[str]) -> list[str]:
    """The name under which a dataset records each file that the given keys make a sweep read."""
    jitters = sweep.values("jitter_mas")
    if "reference_jitter_mas" in keys:
        jitters += sweep.values("reference_jitter_mas")
    if NUDGED_JITTER in keys:
        jitters += tuple(near for nominal in jitters for near in nudged("jitter_mas", nominal))
    # An uncertain jitter, or one that is searched for, may read any of the tables.
    is_any_jitter = ANY_JITTER in keys or (
        "uncertain" in keys and any("jitter" in name for name in uncertain_names(sweep))
    )
    files: set[str] = set()
    for key in BUILT_IN.keys() & keys:
        for value in sweep.values(key):
            for path in paths_in(key, plain(value)):
                named = _files_meant_by(path, jitters)
                if is_any_jitter and JITTER in path:
                    named = list(matches(path, [JITTER]))
                if files_of := KEYS[key].files_of:
                    named = [file for nominal in named for file in files_of(nominal)]
                files.update(named)
    # A file may turn out not to be needed. If one that is needed is missing, its reader says so.
    names = sorted(portable(file) for file in files if Path(file).exists())
    for key in filter(keys.__contains__, BUILT_IN):
        names += [name for name in KEYS[key].built_in_files or () if name in sweep.values(key)]
    return names


def _files_meant_by(path: str, jitters: Iterable[float]) -> list[str]:
    """Return the files that a path stands for, once its placeholders are filled in.

    `{jitter_mas}` is filled in for each of ``jitters``, in mas. A survey's placeholders are matched
    against the files that exist.
    """
    if JITTER in path:
        files: list[str] = []
        for jitter in jitters:
            with suppress(InputError):  # it may be another design's; if not, the reader says so
                files += jitter_shares(path, jitter)
        return files
    if any(placeholder in path for placeholder in OF_LIMITS):
        return list(matches(path, OF_LIMITS))
    return [path]


def input_path(name: str) -> Path:
    """The path of an input file, from the name under which a dataset records it."""
    return _BUILT_IN_FILES.get(name) or Path(located(name))


def input_hash(name: str) -> str:
    """The SHA-256 of an input file, from the name under which a dataset records it."""
    return _sha256(str(input_path(name)))


def fingerprint(content: Any) -> str:
    """A short hash of any data that JSON can hold."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


@partial(cache_until_changed, size=2 * MAX_FILES)
def _sha256(path: str) -> str:
    """The SHA-256 of a file. It is computed again only if the file has changed."""
    with open_input(Path(path), _MAX_HASHED_BYTES) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def unchanged_inputs(
    sweep: Sweep, keys: Collection[str], recorded: Mapping[str, str] | None = None
) -> Iterator[None]:
    """Raise an InputError if a file that these keys name changes while the block runs.

    ``recorded`` is what `input_hashes` gave earlier. If given, it must still be true at the start.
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
    """Return the `_stamp` of each input file that exists, by its recorded name.

    The files are those that the ``keys`` name now, and those among the ``known`` names.
    """
    names = set(known)
    with suppress(InputError):  # the pattern's reader will say what it lacks
        names.update(input_files(sweep, keys))
    stamps = {}
    for name in sorted(names):
        with suppress(OSError):
            stamps[name] = _stamp(name)
    return stamps


def _stamp(name: str) -> list[int]:
    """Return an input file's inode, size and times of change, which show whether it was edited.

    Any edit changes the stamp for good, since a file's ctime cannot be restored.
    """
    path = input_path(name)
    file, link = path.stat(), path.lstat()
    return [file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns, link.st_ctime_ns]


def _refuse_changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    """Raise an InputError if two mappings of file names to hashes or stamps differ."""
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
