"""Turn typed results into named arrays, and back. The results' fields declare each variable."""

import re
from collections.abc import Container
from dataclasses import MISSING, fields, is_dataclass, replace
from types import NoneType
from typing import Any, NamedTuple, TypeVar, get_args

import numpy as np

from depthsearch.capabilities import modules_named
from depthsearch.config.results import Output, Result
from depthsearch.notes import Notes, join_notes, restored_notes, stored_form
from depthsearch.numerics.units import (
    MJD_ZERO,
    SECONDS_PER_DAY,
    Bools,
    Floats,
    Ints,
    Singles,
    Texts,
)

FORMAT_VERSION = 1
"""The version of the layout of stored datasets. Raising it needs a migration for older files."""

Arrays = dict[str, Any]
"""One scenario's arrays and scalars, by the names in VARIABLES."""
Kind = TypeVar("Kind")

_DTYPES: dict[Any, Any] = {float: np.float64, int: np.int32, str: str, bool: np.bool_, Notes: str}
"""The stored type for each annotation that a result's field may have."""
_DTYPES |= {Floats: np.float64, Singles: np.float32, Ints: np.int32, Bools: np.bool_, Texts: str}


def without_markdown(description: str) -> str:
    """A description of a variable or a column as plain text, without its links and backquotes."""
    return re.sub(r"\[(.*?)\]\(.*?\)", r"\1", description).replace("`", "")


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
        return without_markdown(self.output.description)

    @property
    def attrs(self) -> dict[str, str]:
        """The variable's NetCDF attributes."""
        unit = self.output.unit
        attrs = {"long_name": self.plain_description + (" (MJD)" if self.output.is_time else "")}
        has_unit = unit and self.dtype not in (str, np.bool_)
        return attrs | ({"units": str(unit)} if has_unit else {})


def _part(hint: Any) -> Any:
    """The dataclass that a field's annotation allows, or None if the field is a single variable."""
    classes = (each for each in (hint, *get_args(hint)) if isinstance(each, type))
    return next(filter(is_dataclass, classes), None)


def _variables(result_class: Any) -> dict[str, Variable]:
    """Return the variables that a result class declares, by name.

    Those of the dataclasses in its fields are included.
    """
    variables: dict[str, Variable] = {}
    for field in fields(result_class):
        if part := _part(field.type):
            variables |= variables_of(part)
        else:
            hint, output = get_args(field.type)
            dtype = _DTYPES.get(hint) or _DTYPES[get_args(hint)[0]]  # the second is for `X | None`
            variables[field.name] = Variable(output, dtype)
    return variables


def variables_of(result_class: Any) -> dict[str, Variable]:
    """The variables of a result class or of a part of one, with those that its subclasses add."""
    variables = _variables(result_class)
    for subclass in result_class.__subclasses__():
        variables |= variables_of(subclass)
    return variables


modules_named("results")  # Importing them defines every subclass of Result.
VARIABLES = variables_of(Result) | {
    "note_codes": Variable(Output("The level and code of each line of notes"), str)
}
"""Every stored variable, by name. A name has the same meaning in all datasets."""
NOTE_VARIABLES = ("notes", "note_codes")
"""The variables that together hold a result's notes."""
COUNT = "count"
"""A numeric dimension on which each scenario has the first entries of one and the same list."""
_DIMENSIONS = [name for name, v in VARIABLES.items() if v.dims == (name,) and name != COUNT]
LABELLED = tuple(name for name in _DIMENSIONS if VARIABLES[name].dtype is str)
"""The dimensions whose entries are names, such as `star`. A sweep's dataset lists every
name once.
"""
NUMERIC = tuple(name for name in _DIMENSIONS if name not in LABELLED)
"""The dimensions whose entries are numbers, such as `sma`. A shorter one is padded at its end."""
COORDINATES = (*LABELLED, *NUMERIC, COUNT, "radius_bounds", "mass_bounds", "sma_bounds")
"""The variables that label a dimension or its bins."""
_IN_MASS = {
    name: variable._replace(
        output=replace(
            variable.output, dims=tuple("mass" if dim == "radius" else dim for dim in variable.dims)
        )
    )
    for name, variable in VARIABLES.items()
}
"""The same variables as `VARIABLES`, for a result whose maps are over mass and not radius."""


def variables_beside(names: Container[Any]) -> dict[str, Variable]:
    """The declarations of all variables, for a result that has these variable or dimension names.

    The names show whether its maps are over mass or over radius.
    """
    return _IN_MASS if "mass" in names or "has_mass" in names else VARIABLES


def flatten(*results: Any) -> Arrays:
    """Return the arrays in some results and in the dataclasses they hold, by variable name.

    If two results have the same variable, the later result's is kept.
    """
    arrays: Arrays = {}
    for by_field in map(vars, results):
        arrays |= flatten(*filter(is_dataclass, by_field.values()))
        arrays |= {
            name: value
            for name, value in by_field.items()
            if value is not None and name in VARIABLES
        }
        if "notes" in by_field:
            arrays |= stored_form(by_field["notes"])
    return arrays


def notes_in(arrays: Arrays) -> Notes:
    """The notes that one scenario's arrays hold."""
    return restored_notes(arrays.get("notes", ""), arrays.get("note_codes", ""))


def rebuild(kind: type[Kind], arrays: Arrays) -> Kind:
    """A result from its arrays. It is of a subclass of ``kind``, if they hold that one's fields."""
    values = {
        field.name: _value(field.name, field.type, arrays)
        for field in fields(kind)  # type: ignore[arg-type]
    }
    for subclass in kind.__subclasses__():
        own_fields = (
            field
            for field in fields(subclass)  # type: ignore[arg-type]
            if field.name not in values
        )
        added = {field.name: _value(field.name, field.type, arrays) for field in own_fields}
        # A flag that only another scenario of the same file has is padded with False.
        if any(value is not None and value is not False for value in added.values()):
            return rebuild(subclass, arrays)
    return kind(**values)


def flatten_totals(result: Any) -> Arrays:
    """The arrays of a result's ``totals``, and its notes."""
    return flatten(result.totals) | stored_form(result.notes)


def empty(kind: type[Kind]) -> Kind:
    """Return a result of the class ``kind`` with empty arrays and NaN totals.

    It stands in for a scenario that skips a stage which other scenarios run.
    """
    variables = _variables(kind).items()
    return rebuild(
        kind, {name: [] if variable.dims else variable.fill for name, variable in variables}
    )


def totals_of(result_class: Any) -> list[str]:
    """The names of the variables in the field ``totals`` of a result class."""
    (part,) = (field.type for field in fields(result_class) if field.name == "totals")
    return list(_variables(part))


def with_totals(arrays: Arrays, *others: Arrays) -> Arrays:
    """One scenario's arrays with those of further stages added. The notes of all are kept."""
    joined = dict(arrays)
    for other in others:
        joined |= other | stored_form(join_notes(notes_in(joined), notes_in(other)))
    return joined


def as_times(mjd: Floats) -> np.ndarray:
    """Convert Modified Julian Dates to ``datetime64``, to the millisecond. NaN becomes NaT."""
    return np.asarray(MJD_ZERO + np.round(mjd * (1000 * SECONDS_PER_DAY)).astype("timedelta64[ms]"))


def _value(name: str, hint: Any, arrays: Arrays) -> Any:
    """Return the value of a result's field, taken from one scenario's arrays.

    ``name`` and ``hint`` are the field's name and annotation. An optional field that is absent
    gives None.
    """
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
    """Whether the arrays hold the optional dataclass ``part``, judging by its first field."""
    first = fields(part)[0]
    if _is_optional(first.type) and _is_padding(first.name, arrays):
        return False
    return bool(np.size(arrays.get(first.name, ())))


def missing_from(kind: Any, arrays: Arrays) -> list[str]:
    """The names of the variables that a result class requires and the arrays lack."""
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
    """Whether a variable's annotation allows None."""
    return NoneType in get_args(get_args(hint)[0])


def _is_padding(name: str, arrays: Arrays) -> bool:
    """Whether a variable is there only because another scenario of the same file has it.

    A scenario that has regions or steps has all that is given for each, even where that is NaN.
    """
    for dim in {"region", "spectrum_step"}.intersection(VARIABLES[name].dims):
        return not np.size(arrays.get(dim, ()))
    values = np.asarray(arrays.get(name, ()))
    return bool(values.size and values.dtype.kind == "f" and np.isnan(values).all())
