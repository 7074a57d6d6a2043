"""What a dataset records about how it was made."""

import hashlib
import json
import platform
import sys
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from depthsearch import __version__
from depthsearch.config.encoding import reading
from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import FORMAT_VERSION
from depthsearch.io.tables.cache import until_changed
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
from depthsearch.scenarios.labels import plain
from depthsearch.scenarios.load import portable, sweep_from_plain
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sensitivity import nudged
from depthsearch.scenarios.sweep import Sweep

_PACKAGES = ("numpy", "scipy", "netCDF4", "xarray", "pydantic", "pandas", "astropy", "mip")
_MAX_HASHED_BYTES = 4_000_000_000
"""The size of the largest input file, which is a yield input package."""
_BUILT_IN_FILES = {
    name: path for key in KEYS.values() for name, path in (key.built_in_files or {}).items()
}
NUDGED_JITTER = "the jitter's exponent"
"""Among a job's keys, it stands for the tables of a slightly greater and smaller jitter."""


def attributes(title: str, configuration: Any, input_hashes: dict[str, str]) -> dict[str, Any]:
    """A dataset's global attributes. Call it last: it lists the packages that have been used."""
    versions = {"depthsearch": __version__, "python": platform.python_version()}
    for name in _PACKAGES:
        if name in sys.modules:
            versions[name] = getattr(sys.modules[name], "__version__", "unknown")
    return {
        "title": title,
        "references": "Garrett, Savransky & Macintosh 2017, doi:10.3847/1538-3881/aa78f6",
        "format_version": FORMAT_VERSION,
        "configuration": json.dumps(configuration),
        "input_hashes": json.dumps(input_hashes),
        "package_versions": json.dumps(versions),
    }


def input_settings(sweep: Sweep, keys: Collection[str]) -> dict[str, Any]:
    """The part of a job's settings that `unchanged_inputs` checks its files against."""
    return {"inputs": input_hashes(sweep, keys), "input_keys": sorted(keys)}


def input_hashes(sweep: Sweep, keys: Collection[str]) -> dict[str, str]:
    """The SHA-256 of each file that the given keys make a sweep read."""
    return {name: input_hash(name) for name in input_files(sweep, keys)}


def input_files(sweep: Sweep, keys: Collection[str]) -> list[str]:
    """The name under which a dataset records each file that the given keys make a sweep read."""
    jitters = sweep.values("jitter_mas")
    if "reference_jitter_mas" in keys:
        jitters += sweep.values("reference_jitter_mas")
    if NUDGED_JITTER in keys:
        jitters += tuple(near for each in jitters for near in nudged("jitter_mas", each))
    files: set[str] = set()
    for key in BUILT_IN.keys() & keys:
        for value in sweep.values(key):
            for path in paths_in(key, plain(value)):
                named = _files_meant_by(path, jitters)
                if files_of := KEYS[key].files_of:
                    named = [file for each in named for file in files_of(each)]
                files.update(named)
    # A file may turn out not to be needed. If one that is needed is missing, its reader says so.
    names = [portable(file) for file in sorted(files) if Path(file).exists()]
    for key in filter(keys.__contains__, BUILT_IN):
        names += [name for name in KEYS[key].built_in_files or () if name in sweep.values(key)]
    return names


def _files_meant_by(path: str, jitters: Iterable[float]) -> list[str]:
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
    """Where one of the `input_files` is."""
    return _BUILT_IN_FILES.get(name) or Path(name)


def input_hash(name: str) -> str:
    return _sha256(str(input_path(name)))


def fingerprint(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


@partial(until_changed, size=2 * MAX_FILES)
def _sha256(path: str) -> str:
    with reading(Path(path), _MAX_HASHED_BYTES) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def scenario_of(attrs: Mapping[Any, Any], coordinates: Mapping[Any, Any]) -> Scenario:
    """The scenario that a dataset records, at the place in its sweep that has been selected."""
    if "configuration" not in attrs:
        raise InputError("this dataset does not record its configuration; pass its scenario too")
    sweep = sweep_from_plain(json.loads(attrs["configuration"]))
    index = {}
    for key, labels in sweep.labels.items():
        if key not in coordinates or coordinates[key].ndim:
            raise InputError(f"this dataset holds many scenarios; choose one with .sel({key}=...)")
        index[key] = labels.index(coordinates[key].item())
    return sweep.scenario(index)
