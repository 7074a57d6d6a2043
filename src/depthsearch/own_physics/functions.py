"""Load and call a user's function, and report any fault in the user's own terms."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from depthsearch.config.encoding import read_text
from depthsearch.errors import InputError, abridge, joined, suggest
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scenarios.given_functions import IN_A_FILE, function_for, is_ticket

_MAX_FILE_BYTES = 10_000_000
_STAR_ARRAYS = {
    "name": "name",
    "v_mag": "v_mag",
    "distance_pc": "distance",
    "luminosity_sun": "luminosity",
    "spectral_type": "spectral_type",
}
"""The arrays that a function's argument `star` has, each with its field of `Stars`."""


class StarArgument:
    """The argument `star` of a user's function. It records which of its arrays the function reads.

    An array is an attribute, as in ``star.v_mag``, or an item, as in ``star["v_mag"]``. Its first
    axis runs over the stars, and its other axes have length 1.
    """

    def __init__(self, columns: Mapping[str, Any], dimensions: int) -> None:
        """Hold the `star_columns` of some stars, for a function of this many axes."""
        shape = (-1,) + (1,) * (dimensions - 1)
        self._arrays = {name: column.reshape(shape) for name, column in columns.items()}
        self._read: dict[str, Any] = {}

    def __getattr__(self, name: str) -> Any:
        """Return a copy of one of the arrays, and record that it was read."""
        if name not in _STAR_ARRAYS:
            raise AttributeError(f"`star` has no '{name}'. It has {joined(_STAR_ARRAYS)}.")
        self._read[name] = self._arrays[name]
        return self._arrays[name].copy()

    __getitem__ = __getattr__


def arrays_read(star: StarArgument) -> dict[str, Any]:
    """Return the arrays of `star` that a function has read, by name."""
    return star._read


def star_columns(stars: Stars) -> dict[str, Any]:
    """Return the arrays of some stars that a user's function can read, by their names there."""
    columns = {name: np.asarray(getattr(stars, field)) for name, field in _STAR_ARRAYS.items()}
    return columns | {name: columns[name].astype(str) for name in ("name", "spectral_type")}


@dataclass(frozen=True)
class UserFunction:
    """A user's function, and the configuration key that it was given for."""

    key: str
    function: Callable[..., Any]
    name: str
    """The function's name, for labels and messages."""
    file: str | None
    """The path of the Python file that the configuration names; None if it was passed in Python."""

    @property
    def _source_file(self) -> str | None:
        """The file in which the function is defined, if that is known."""
        return self.file or getattr(self._code, "co_filename", None)

    @property
    def _code(self) -> Any:
        """The function's code object, or None if it has none."""
        return getattr(
            inspect.unwrap(getattr(self.function, "func", self.function)), "__code__", None
        )

    def fault(self, text: str) -> InputError:
        """Return an error that names the key and the function's place, and ends in `text`."""
        code = self._code
        place = f"{code.co_filename}, line {code.co_firstlineno}" if code else self.file
        return InputError(f"{self.key}: {self.name}{f' ({place})' if place else ''} {text}")

    def call(self, arguments: Mapping[str, Any], shape: tuple[int, ...]) -> Floats:
        """Call the function, and return its result as an array that broadcasts to `shape`.

        `arguments` are passed in order, and their names are used in messages.
        """
        copies = [a.copy() if isinstance(a, np.ndarray) else a for a in arguments.values()]
        call = f"f({', '.join(arguments)})"
        hint = f" It is called as {call}, with NumPy arrays that broadcast together."
        return self._as_array(self._guarded(lambda: self.function(*copies), hint), shape, call)

    def call_by_name(self, numbers: Mapping[str, float]) -> float:
        """Call the function with some numbers as keyword arguments, and return its one number."""
        call = f"f({', '.join(f'{name}=...' for name in numbers)})"
        result = self._guarded(lambda: self.function(**numbers), f" It is called as {call}.")
        return float(self._as_array(result, (), call))

    def _guarded(self, call: Callable[[], Any], hint: str) -> Any:
        """Return the result of a ``call`` of the function, or raise an InputError with ``hint``."""
        try:
            # NaN and infinity are reported later, with the arguments that gave them.
            with np.errstate(all="ignore"), _importing_beside(self.file):
                return call()
        except (Exception, SystemExit) as error:
            if place := _place_of(error, self._source_file):
                needs_hint = isinstance(error, TypeError | ValueError)
                message = f"{self.key}: {place}: {_describe(error)}{hint * needs_hint}"
                raise InputError(message) from error
            raise self.fault(f"failed: {_describe(error)}{hint}") from error

    def _as_array(self, result: Any, shape: tuple[int, ...], call: str) -> Floats:
        """Return a function's result as real numbers with as many axes as `shape`, or refuse it."""
        if hasattr(result, "to_value"):  # an Astropy quantity
            unit = "1/s" if self.key == "extra_noise" else ""
            try:
                result = result.to_value(unit)
            except ValueError:
                raise self.fault(
                    f"returned {result.unit}, and not {unit or 'pure numbers'}."
                ) from None
        try:
            values = np.ma.filled(result, np.nan) if np.ma.isMA(result) else np.asarray(result)
        except (ValueError, TypeError):  # a list of arrays of different lengths, for example
            values = np.array(None)
        if values.dtype.kind not in "fiub":
            what = "complex numbers" if values.dtype.kind == "c" else f"{result!r:.40}"
            raise self.fault(f"returned {what}, and not real numbers.")
        # An array with fewer axes than the arguments could only match them by accident.
        fits = values.ndim == 0 or (
            values.ndim == len(shape)
            and all(size in (1, wanted) for size, wanted in zip(values.shape, shape, strict=True))
        )
        if not fits:
            raise self.fault(
                f"returned an array of shape {values.shape}. The arguments of {call} broadcast to "
                f"{shape}, and the result must too."
            )
        return values.astype(float).reshape(values.shape or (1,) * len(shape))

    def refuse_wrong(self, values: Floats, is_wrong: Bools, arguments: Mapping[str, Any]) -> None:
        """Raise an InputError for the first of the `values` that the mask `is_wrong` marks.

        `arguments` has the arrays that broadcast with the mask, which the message quotes by name.
        """
        if not is_wrong.any():
            return
        arrays = np.broadcast_arrays(is_wrong, values, *arguments.values())
        position = np.unravel_index(arrays[0].argmax(), arrays[0].shape)
        value, *inputs = (array[position].item() for array in arrays[1:])
        at = ", ".join(
            f"{name} = {given!r}" if isinstance(given, str) else f"{name} = {given:.4g}"
            for name, given in zip(arguments, inputs, strict=True)
        )
        allowed = "from 0 to 1" if self.key == "contrast" else "finite, and 0 or more"
        shown = "NaN" if np.isnan(value) else f"{value:.4g}"
        raise self.fault(f"returned {shown} at {at}. Its values must be {allowed}.")


class FunctionLoader:
    """Finds the functions that keys name. Each Python file is run once."""

    def __init__(self) -> None:
        """Start without having run any file."""
        self._modules: dict[str, ModuleType] = {}

    def load(self, key: str, reference: str) -> UserFunction:
        """Return the function for a ticket or for ``file.py:name``, running the file if need be."""
        if is_ticket(reference):
            if not (function := function_for(reference)):
                raise InputError(
                    f"{key}: this was a function that had no effect in the stored study, or that "
                    "belongs to another process. Stored results never run code, so pass it again."
                )
            name = getattr(getattr(function, "func", function), "__name__", "the function")
            return UserFunction(key, function, name.replace("<lambda>", "the function"), None)
        match = IN_A_FILE.fullmatch(reference)
        if not (match and match[2]):
            example = f"{Path(reference.removesuffix(':')).name}:my_function"
            raise InputError(f"{key}: give the function's name after its file's, as in {example}")
        path, name = match.groups()
        if path not in self._modules:
            self._modules[path] = _run_file(key, path)
        defined = vars(self._modules[path])
        if not callable(defined.get(name)):
            own = [
                n for n, v in defined.items() if getattr(v, "__module__", "") == defined["__name__"]
            ]
            hint = suggest(name, own) or f" It defines {abridge(own) or 'none'}."
            raise InputError(f"{key}: {path} has no function '{name}'.{hint}")
        return UserFunction(key, defined[name], name, path)


def _run_file(key: str, path: str) -> ModuleType:
    """Run a user's Python file as a module, and return the module. Errors name the `key`.

    Python's own import is not used, because its cache of bytecode can miss a quick edit.
    """
    try:
        source = read_text(Path(path), _MAX_FILE_BYTES)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    module = ModuleType(f"own_physics_{hashlib.sha256(path.encode()).hexdigest()[:12]}")
    module.__file__ = str(Path(path).absolute())
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        with _importing_beside(path):
            exec(compile(source, path, "exec"), vars(module))
    except SyntaxError as error:
        place = f"{error.filename or path}, line {error.lineno}"
        raise InputError(f"{key}: {place}: {type(error).__name__}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"{key}: {_place_of(error, path) or path}: {_describe(error)}") from error
    return module


@contextmanager
def _importing_beside(path: str | None) -> Iterator[None]:
    """Within the block, let a user's Python file import the files in its own folder."""
    folders = [str(Path(path).absolute().parent)] if path else []
    sys.path[:0] = folders
    try:
        yield
    finally:
        for folder in folders:
            sys.path.remove(folder)


def _place_of(error: BaseException, file: str | None) -> str | None:
    """Return the last line of the user's `file` that an exception passed through, or None."""
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file
    ]
    return f"{file}, line {frames[-1].lineno}" if frames else None


def _describe(error: BaseException) -> str:
    """Return an exception's type and message, as a sentence."""
    return f"{type(error).__name__}: {error}".rstrip(":. ") + "."
