"""Write and read results one scenario at a time, so that memory does not grow with a sweep."""

import errno
import hashlib
import math
import pickle
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from depthsearch.config.results import Output
from depthsearch.errors import InputError
from depthsearch.io.datasets.atomic import replacing
from depthsearch.io.datasets.layout import Layout, blank, own_part
from depthsearch.io.datasets.variables import FORMAT_VERSION, VARIABLES, Arrays, Variable
from depthsearch.scenarios.keys import declaration_of
from depthsearch.scenarios.sweep import Index

Axes = Mapping[str, list[Any]]
"""The labels of each swept key, in order."""
AlongAxes = Mapping[str, tuple[str, list[float]]]
"""Further coordinates by name, each with the swept axis that it lies along, and its values."""
Stream = Iterable[tuple[Index, Arrays]]
"""Scenarios one after another, each as its index in the sweep and its arrays."""

CHECKSUMS = "scenario_checksums"
"""The attribute that lists each scenario's `checksum`, with the last swept key varying fastest."""
CHECKED_TOTALS = ("total_detections", "total_spectra", "days_used", "count_sigma", "flown_mean")
"""The totals in a scenario's `checksum`. Nearly every key changes at least one of them."""

_HELD_WHOLE = 200_000
"""A variable of up to this many elements is read or written in one call, which is quicker."""
_CHUNK_CACHE_BYTES = 1 << 20
"""HDF5's cache for each variable. It is small so that memory does not grow with the sweep."""


def write(
    path: Path,
    axes: Axes,
    scenarios: Stream,
    attrs: Callable[[], dict[str, Any]],
    along: AlongAxes | None = None,
) -> None:
    """Write a dataset from scenarios that can be iterated only once.

    They wait in a temporary file until the layout that fits them all is known. ``attrs`` is called
    last.
    """
    with replacing(path) as partial, tempfile.TemporaryFile(dir=path.parent) as spool:
        layout, count = Layout(), 0
        for index, arrays in scenarios:
            layout.see(arrays)
            pickle.dump((index, arrays), spool, pickle.HIGHEST_PROTOCOL)
            count += 1
        spool.seek(0)
        spooled = (pickle.load(spool) for _ in range(count))
        write_laid_out(partial, axes, layout, spooled, attrs(), along)


def write_laid_out(
    path: Path,
    axes: Axes,
    layout: Layout,
    scenarios: Stream,
    attrs: dict[str, Any],
    along: AlongAxes | None = None,
) -> None:
    """Write the scenarios that ``layout`` has already seen to a NetCDF file.

    The swept keys in ``axes`` become the leading dimensions, and ``attrs`` the global attributes.
    """
    shared, per_scenario = layout.finish()
    sizes = {key: len(labels) for key, labels in axes.items()} | layout.sizes
    try:
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts(attrs)
            for key, labels in axes.items():
                variable = _swept_key(key, type(labels[0]))
                _create(file, key, variable, (), sizes)[:] = _storable(labels, variable)
            further = {
                name: given for name, given in (along or {}).items() if name not in VARIABLES
            }
            for name, (axis, numbers) in further.items():
                variable = _swept_key(name, float)
                variable = variable._replace(output=replace(variable.output, dims=(axis,)))
                _create(file, name, variable, (), sizes)[:] = numbers
            if further:  # xarray takes the variables in this attribute as coordinates
                file.coordinates = " ".join(further)
            for name, values in shared.items():
                stored = _create(file, name, VARIABLES[name], (), sizes)
                if f"{name}_bounds" in shared:
                    stored.bounds = f"{name}_bounds"
                if len(values):
                    stored[:] = _storable(values, VARIABLES[name])
            checksums = np.full([len(labels) for labels in axes.values()], "-", dtype=object)

            def placed() -> Stream:
                """Yield each scenario's arrays at the dataset's full size, noting its checksum."""
                for index, arrays in scenarios:
                    checksums[tuple(index[key] for key in axes)] = checksum(arrays)
                    yield index, layout.place(arrays, per_scenario)

            _write_own(file, tuple(axes), per_scenario, sizes, placed())
            file.setncattr(CHECKSUMS, " ".join(checksums.ravel()))
            names = [name for name in file.variables if name not in axes]
            unswept_sizes = {dim: sizes[dim] for dim in file.dimensions if dim not in axes}
            file.contents_hash = contents_hash(names, unswept_sizes)
    except RuntimeError as error:  # how netCDF4 reports a full disk, among other things
        raise OSError(errno.EIO, f"{error}. Is the disk full?") from None


def checksum(totals: Mapping[str, Any]) -> str:
    """Return a short hash of one scenario's `CHECKED_TOTALS`. One that is missing counts as 0.

    xarray's `concat` keeps the attributes of only the first dataset. This hash shows later whether
    a slice is one of the scenarios that those attributes describe.
    """
    values = np.nan_to_num([totals.get(name, 0) for name in CHECKED_TOTALS])
    return hashlib.sha256(values.astype("<f4").tobytes()).hexdigest()[:6]


def contents_hash(names: Iterable[str], sizes: Mapping[str, int]) -> str:
    """Return a short hash of a dataset's variable names and dimension sizes.

    The hash shows later whether variables or entries have been cut from the dataset.
    """
    contents = repr([sorted(names), sorted(sizes.items())])
    return hashlib.sha256(contents.encode()).hexdigest()[:12]


def _swept_key(key: str, dtype: type) -> Variable:
    """The declaration of a swept key's coordinate.

    Astropy has no unit for λ/D, so that goes in the description, and the values are pure numbers.
    """
    unit = declaration_of(key).unit
    if unit.isascii():
        return Variable(Output(key, (key,), unit or "1"), dtype)
    return Variable(Output(f"{key}, in {unit}", (key,), "1"), dtype)


def _write_own(
    file: Any,
    keys: tuple[str, ...],
    variables: dict[str, Variable],
    sizes: dict[str, int],
    scenarios: Stream,
) -> None:
    """Write the variables that differ by scenario, with the swept ``keys`` as leading dimensions.

    Small variables are collected in memory and written at the end.
    """
    shapes = {name: [sizes[dim] for dim in keys + variables[name].dims] for name in variables}
    stored = {name: _create(file, name, variables[name], keys, sizes) for name in variables}
    held = {
        name: blank(shape, variables[name])
        for name, shape in shapes.items()
        if not variables[name].dims
        or (math.prod(shape) <= _HELD_WHOLE and len(variables[name].dims) < 3)
    }
    for index, arrays in scenarios:
        position = tuple(index[key] for key in keys)
        for name, values in arrays.items():
            if name in held:
                held[name][position] = values
            elif np.size(values):
                stored[name][(*position, ...)] = _storable(values, variables[name])
    for name, values in held.items():
        if values.size:
            stored[name][...] = _storable(values, variables[name]) if values.ndim else values.item()


def _create(
    file: Any, name: str, variable: Variable, keys: tuple[str, ...], sizes: dict[str, int]
) -> Any:
    """Create a variable in a netCDF4 file, with the swept ``keys`` before its own dimensions."""
    dims = keys + variable.dims
    for dim in dims:
        if dim not in file.dimensions:
            file.createDimension(dim, sizes[dim])
    shape = [sizes[dim] for dim in dims]
    options: dict[str, Any] = {}
    if variable.dtype is not str and shape and all(shape):
        if len(variable.dims) > 1 or math.prod(shape) > _HELD_WHOLE:
            # A chunk holds one scenario, so that each can be read alone.
            shape[: len(keys)] = [1] * len(keys)
        options = {"chunksizes": shape, "fletcher32": True, "chunk_cache": _CHUNK_CACHE_BYTES}
        options |= {"compression": "zlib", "complevel": 1, "shuffle": "separation" in dims}
    is_flag = variable.dtype is np.bool_
    stored = file.createVariable(name, np.int8 if is_flag else variable.dtype, dims, **options)
    stored.set_auto_maskandscale(False)
    stored.setncatts(variable.attrs | ({"dtype": "bool"} if is_flag else {}))  # as xarray does
    return stored


def _storable(values: Any, variable: Variable) -> Any:
    """Values as an array that netCDF4 takes: text as objects, and flags as 8-bit integers."""
    kinds = {str: object, np.bool_: np.int8}
    return np.asarray(values, dtype=kinds.get(variable.dtype, variable.dtype))


class Stored:
    """An open NetCDF dataset, from which any one scenario's arrays can be read."""

    def __init__(self, path: Path, file: Any) -> None:
        """Wrap the open netCDF4 ``file``, and check its format. ``path`` is for messages."""
        self._path = path
        self._whole: dict[str, Any] = {}
        self.attrs = {name: file.getncattr(name) for name in file.ncattrs()}
        check_format(path, self.attrs)
        self.axes: dict[str, list[Any]] = {
            dim: file[dim][:].tolist()
            for dim in file.dimensions
            if dim in file.variables and dim not in VARIABLES
        }
        self._variables = {
            name: (variable, [dim for dim in variable.dimensions if dim in self.axes])
            for name, variable in file.variables.items()
            if name not in self.axes
        }
        self.names = [name.removeprefix("scenario_") for name in self._variables]

    def read(self, index: Index, names: Collection[str] | None = None) -> Arrays:
        """Return the variables of the scenario ``index`` without their padding.

        ``names`` chooses the variables, by default all. ``index`` may also have keys that the
        dataset lacks.
        """
        values = {}
        with naming_damage(self._path):
            for name, (variable, keys) in self._variables.items():
                bare = name.removeprefix("scenario_")
                if names is None or bare in names or name.startswith("has_"):
                    values[name] = self._array(name, variable)[(*(index[key] for key in keys), ...)]
        return own_part(values)

    def whole(self, name: str) -> Any:
        """A variable's values over all the swept keys; NaN if the dataset has no such variable."""
        with naming_damage(self._path):
            return self._variables[name][0][...] if name in self._variables else np.nan

    def _array(self, name: str, variable: Any) -> Any:
        """Return a variable in a form that can be indexed.

        A small variable is read into memory once. A large one stays a netCDF4 variable on disk.
        """
        if name not in self._whole:
            if math.prod(variable.shape) <= _HELD_WHOLE:
                kind = object if variable.dtype is str else None
                self._whole[name] = np.asarray(variable[...], dtype=kind)
            else:
                variable.set_var_chunk_cache(_CHUNK_CACHE_BYTES)
                self._whole[name] = variable
        return self._whole[name]


@contextmanager
def opened(path: Path, fingerprint: str | None = None) -> Iterator[Stored]:
    """Open a dataset for the length of a ``with`` block.

    If a ``fingerprint`` of a job's settings is given, a file that records another is refused.
    """
    with naming_damage(path):
        file = netCDF4.Dataset(path)
    with file:
        with naming_damage(path):
            file.set_auto_maskandscale(False)
            stored = Stored(path, file)
        if fingerprint and stored.attrs.get("fingerprint") != fingerprint:
            raise InputError(
                f"{path}: it was made from other settings or input files than the present ones. "
                "Delete it and run again."
            )
        yield stored


@contextmanager
def naming_damage(path: Path) -> Iterator[None]:
    """Turn an error from reading a dataset into an InputError that names the file."""
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, RuntimeError, ValueError, AttributeError) as error:
        cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise InputError(f"{path}: damaged dataset ({cause}). Delete it and run again.") from None


def check_format(path: Path, attrs: Mapping[Any, Any]) -> None:
    """Raise an InputError unless this release can read the format that ``attrs`` record."""
    if "format_version" not in attrs:
        raise InputError(f"{path}: not a depthsearch dataset, or a damaged one")
    if (version := attrs["format_version"]) > FORMAT_VERSION:
        raise InputError(f"{path}: its format, {version}, is from a later depthsearch. Upgrade.")
