"""Find a stored dataset's input files from another working folder, such as a notebook's."""

import json
from contextlib import suppress
from pathlib import Path

import xarray as xr

from depthsearch.errors import InputError
from depthsearch.io.configuration import with_absolute_paths
from depthsearch.io.datasets.provenance import input_hash
from depthsearch.scenarios.files import path_from
from depthsearch.scenarios.load import portable


def with_inputs_found(dataset: xr.Dataset) -> xr.Dataset:
    """Its paths start from the folder of its run, which is this one or one above its file."""
    hashes = json.loads(dataset.attrs.get("input_hashes", "{}"))
    relative = {name: digest for name, digest in hashes.items() if name.startswith("./")}
    above = Path(dataset.encoding.get("source", "")).parents
    folder = max([Path.cwd(), *above], key=lambda each: _likeness(each, relative))
    if folder == Path.cwd():
        return dataset

    attrs = {
        name: json.dumps(with_absolute_paths(json.loads(dataset.attrs[name]), folder))
        for name in dataset.attrs.keys() & {"configuration", "unused_keys"}
    }
    moved = {name: portable(path_from(folder, name)) for name in relative}
    hashes = {moved.get(name, name): digest for name, digest in hashes.items()}
    return dataset.assign_attrs(attrs, input_hashes=json.dumps(hashes))


def _likeness(folder: Path, hashes: dict[str, str]) -> tuple[int, int]:
    """How many of the files a folder holds unchanged, and how many at all."""
    are_same = []
    for name, digest in hashes.items():
        with suppress(InputError):
            are_same.append(input_hash(str(folder / name)) == digest)
    return sum(are_same), len(are_same)
