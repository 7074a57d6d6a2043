"""Typed results as named arrays, and back. The results' own fields say what each variable is."""

import re
from collections.abc import Container
from dataclasses import MISSING, fields, is_dataclass, replace
from types import NoneType
from typing import Any, NamedTuple, TypeVar, get_args

import numpy as np

from depthsearch.capabilities import modules_named
from depthsearch.config.results import Output, Result
from depthsearch.notes import Notes, join_notes, restored_notes, stored_form
from depthsearch.numerics.units import SECONDS_PER_DAY, Bools, Floats, Ints, Singles, Texts

FORMAT_VERSION = 1

Arrays = dict[str, Any]
"""One scenario's arrays and scalars, by the names in VARIABLES."""
Kind = TypeVar("Kind")

_DTYPES: dict[Any, Any] = {float: np.float64, int: np.int32, str: str, bool: np.bool_, Notes: str}
_DTYPES |= {Floats: np.float64, Singles: np.float32, Ints: np.int32, Bools: np.bool_, Texts: str}


class Variable(NamedTuple):
    """How one variable is stored: its declaration, and its NumPy type or ``str``."""

    output: Output
    dtype: Any

    @property
    def dims(self) -> tuple[str, ...]:
        """The variable's dimensions, without the swept keys."""
        return self.output.dims

    @property
    def fill(self) -> Any:
        """The value that pads the variable where a scenario has none."""
        return "" if self.dtype is str else np.nan if np.issubdtype(self.dtype, np.floating) else 0

    @property
    def plain_description(self) -> str:
        """The declared description without its Markdown."""
        return re.sub(r"\[(.*?)\]\(.*?\)", r"\1", self.output.description).replace("`", "")

    @property
    def attrs(self) -> dict[str, str]:
        """The variable's NetCDF attributes."""
        unit = self.output.unit
        attrs = {"long_name": self.plain_description + (" (MJD)" if self.output.is_time else "")}
        has_unit = unit and self.dtype not in (str, np.bool_)
        return attrs | ({"units": str(unit)} if has_unit else {})


def _part(hint: Any) -> Any:
    """The dataclass that a field holds or may hold, if it is not a variable."""
    classes = (each for each in (hint, *get_args(hint)) if isinstance(each, type))
    return next(filter(is_dataclass, classes), None)


def _variables(kind: Any) -> dict[str, Variable]:
    found: dict[str, Variable] = {}
    for field in fields(kind):
        if part := _part(field.type):
            found |= variables_of(part)
        else:
            hint, output = get_args(field.type)
            dtype = _DTYPES.get(hint) or _DTYPES[get_args(hint)[0]]  # the second is for `X | None`
            found[field.name] = Variable(output, dtype)
    return found


def variables_of(kind: Any) -> dict[str, Variable]:
    """The variables of a result class or of a part of one, with those that its subclasses add."""
    variables = _variables(kind)
    for subclass in kind.__subclasses__():
        variables |= variables_of(subclass)
    return variables


modules_named("results")  # Importing them defines every subclass of Result.
VARIABLES = variables_of(Result) | {
    "note_codes": Variable(Output("The level and code of each line of notes"), str)
}
"""Every stored variable, by name. A name has the same meaning in all datasets."""
NOTE_VARIABLES = ("notes", "note_codes")
"""The variables that together hold a result's notes."""
MJD_ZERO = np.datetime64("1858-11-17")
"""The date from which Modified Julian Dates are counted."""
COUNT = "count"
"""A numeric dimension on which each scenario has the first entries of one and the same list."""
_DIMENSIONS = [name for name, v in VARIABLES.items() if v.dims == (name,) and name != COUNT]
LABELLED = tuple(name for name in _DIMENSIONS if VARIABLES[name].dtype is str)
NUMERIC = tuple(name for name in _DIMENSIONS if name not in LABELLED)
COORDINATES = (*LABELLED, *NUMERIC, COUNT, "radius_bounds", "mass_bounds", "sma_bounds")
_IN_MASS = {
    name: v._replace(
        output=replace(v.output, dims=tuple("mass" if dim == "radius" else dim for dim in v.dims))
    )
    for name, v in VARIABLES.items()
}


def variables_beside(names: Container[Any]) -> dict[str, Variable]:
    """The variables of a result that has these names: its maps are over mass, or over radius."""
    return _IN_MASS if "mass" in names or "has_mass" in names else VARIABLES


def flatten(*results: Any) -> Arrays:
    """The fields of some results and of their parts. A later one replaces an earlier."""
    arrays: Arrays = {}
    for own in map(vars, results):
        arrays |= flatten(*filter(is_dataclass, own.values()))
        arrays |= {name: v for name, v in own.items() if v is not None and name in VARIABLES}
        if "notes" in own:
            arrays |= stored_form(own["notes"])
    return arrays


def notes_in(arrays: Arrays) -> Notes:
    """The notes that one scenario's arrays hold."""
    return restored_notes(arrays.get("notes", ""), arrays.get("note_codes", ""))


def rebuild(kind: type[Kind], arrays: Arrays) -> Kind:
    """A result from its arrays. It is of a subclass of ``kind``, if they hold that one's fields."""
    values = {field.name: _value(field.name, field.type, arrays) for field in fields(kind)}  # type: ignore[arg-type]
    for subclass in kind.__subclasses__():
        own_fields = (field for field in fields(subclass) if field.name not in values)  # type: ignore[arg-type]
        added = {field.name: _value(field.name, field.type, arrays) for field in own_fields}
        # A flag that only another scenario of the same file has is padded with False.
        if any(value is not None and value is not False for value in added.values()):
            return subclass(**values, **added)
    return kind(**values)


def flatten_totals(result: Any) -> Arrays:
    """The arrays of a result's ``totals``, and its notes."""
    return flatten(result.totals) | stored_form(result.notes)


def empty(kind: type[Kind]) -> Kind:
    """The result of a scenario that does not ask for a stage which others in its sweep do."""
    variables = _variables(kind).items()
    return rebuild(kind, {name: [] if v.dims else v.fill for name, v in variables})


def totals_of(kind: Any) -> list[str]:
    """The variables in the ``totals`` of a kind of result."""
    (part,) = (field.type for field in fields(kind) if field.name == "totals")
    return list(_variables(part))


def with_totals(arrays: Arrays, *others: Arrays) -> Arrays:
    """A summary's arrays, with those of further stages. Their notes add to its own."""
    whole = dict(arrays)
    for other in others:
        whole |= other | stored_form(join_notes(notes_in(whole), notes_in(other)))
    return whole


def as_times(mjd: Floats) -> np.ndarray:
    """To the millisecond. NaN becomes NaT."""
    return np.asarray(MJD_ZERO + np.round(mjd * (1000 * SECONDS_PER_DAY)).astype("timedelta64[ms]"))


def _value(name: str, hint: Any, arrays: Arrays) -> Any:
    if name == "notes":
        return notes_in(arrays)
    if part := _part(hint):
        return rebuild(part, arrays) if part is hint or _has(part, arrays) else None
    if _is_optional(hint) and _is_padding(name, arrays):
        return None
    variable = VARIABLES[name]
    if name not in arrays or not variable.dims:
        return arrays.get(name)
    return np.asarray(arrays[name], dtype=object if variable.dtype is str else variable.dtype)


def _has(part: Any, arrays: Arrays) -> bool:
    """Whether a scenario has an optional part of a result, which its first field shows."""
    first = fields(part)[0]
    if _is_optional(first.type) and _is_padding(first.name, arrays):
        return False
    return bool(np.size(arrays.get(first.name, ())))


def missing_from(kind: Any, arrays: Arrays) -> list[str]:
    """The variables that every result of a kind has, and that some arrays lack."""
    missing = []
    for field in fields(kind):
        if is_dataclass(field.type):
            missing += missing_from(field.type, arrays)
        elif _part(field.type) or _is_optional(field.type) or field.default is not MISSING:
            continue
        elif field.name not in arrays:
            missing.append(field.name)
    return missing


def _is_optional(hint: Any) -> bool:
    return NoneType in get_args(get_args(hint)[0])


def _is_padding(name: str, arrays: Arrays) -> bool:
    """Whether a variable is there only because another scenario of the same file has it.

    A scenario that has regions or steps has all that is given for each, even where that is NaN.
    """
    for dim in {"region", "spectrum_step"}.intersection(VARIABLES[name].dims):
        return not np.size(arrays.get(dim, ()))
    values = np.asarray(arrays.get(name, ()))
    return bool(values.size and values.dtype.kind == "f" and np.isnan(values).all())
