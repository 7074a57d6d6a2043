"""Read an AYO input file: its lines of `name = value`, as text and numbers. Nothing in it is run.

`AyoFile` checks each value as it is taken, and remembers which names were never used.
"""

import ast
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.importers.ayo_units import scale_to_usual_unit, usual_unit
from depthsearch.numerics.units import Floats

_QUOTED = r"'[^'\n]*'|\"[^\"\n]*\""
"""Pattern for text in single or double quotes."""
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^;#])*")
"""Matches a line up to any ; or # that is outside quotes."""
_DEFINITION = re.compile(r"\s*([A-Za-z]\w*)\s*=(.*)", re.ASCII)
"""Matches the first line of a definition. The groups are its name and the start of its value."""
_OPERAND = re.compile(
    r"(?P<digits>\d+\.?\d*|\.\d+)(?:[de](?P<power>[-+]?\d+)?|l)?|(?P<name>!?[a-z]\w*)", re.ASCII
)
"""Matches a number, such as 1.5d-3 or 10l, or a name, in a lower-case expression."""
_CONSTANTS = {"!pi": np.pi, "!dpi": np.pi}
"""The values of the built-in names that an expression may use."""
_OPERATIONS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
"""The NumPy function for each arithmetic operator that an expression may use."""
_MAX_ARRAY_SIZE = 10_000
"""The most numbers that an array may have."""


class AyoDefinition(NamedTuple):
    """One `name = value` of an AYO file."""

    name: str
    """The name as the file spells it."""
    value: str | Floats
    """Text, or a one-dimensional array. A single number is an array of one."""
    comment: str
    """The comment after the value. A value without one has that of an earlier name that it uses."""


def parse_definitions(text: str) -> dict[str, AyoDefinition]:
    """Return an AYO file's definitions by lower-case name, since AYO ignores case. The last of a
    name holds.
    """
    definitions: dict[str, AyoDefinition] = {}
    for line, name, expression, comment in _split_statements(text):
        try:
            value = _evaluate(expression.strip(), definitions)
        except InputError as error:
            raise InputError(f"line {line}: {name}: {error}") from None
        # A comment can give a unit, which `tsc_limit = td_limit / 2` takes over from td_limit.
        names_used = (word["name"] for word in _OPERAND.finditer(expression.lower()))
        sources = [definitions[used] for used in names_used if used in definitions]
        inherited = (source.comment for source in sources if usual_unit(source.name))
        definitions[name.lower()] = AyoDefinition(name, value, comment or next(inherited, ""))
    return definitions


def _split_statements(text: str) -> Iterator[tuple[int, str, str, str]]:
    """Yield each definition's line number, name, expression and comment.

    A definition goes on until the next starts. Its comment is the first that shares a line with it.
    """
    statements: list[tuple[int, str, list[str], list[str]]] = []
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        before_comment = _BEFORE_COMMENT.findall(line)[0]
        comment = line[len(before_comment) :].strip().lstrip(";# \t")
        code = before_comment.strip().removesuffix("$")  # a final $ marks a continued line
        if start := _DEFINITION.fullmatch(code):
            statements.append((number, start[1], [start[2]], [comment]))
        elif code and statements:
            statements[-1][2].append(code)
            statements[-1][3].append(comment)
        elif code:
            raise InputError(
                f"line {number}: expected `name = value` as in an AYO input file, or else an "
                f"EXOSIMS script in JSON; got {code!r:.50}"
            )
    for number, name, parts, comments in statements:
        yield number, name, " ".join(parts), next(filter(None, comments), "")


def _evaluate(expression: str, earlier: dict[str, AyoDefinition]) -> str | Floats:
    """Return the text or numbers that an expression stands for. It may use the ``earlier``
    definitions.
    """
    if re.fullmatch(_QUOTED, expression):
        return expression[1:-1]
    if expression.lower() in earlier:
        return earlier[expression.lower()].value
    if not expression:
        raise InputError("it has no value")
    if expression.count("[") > expression.count("]"):
        raise InputError("its array is never closed")

    syntax_error = InputError(
        f"expected text in quotes, numbers or arithmetic; got {expression!r:.60}"
    )
    # Quotes within arithmetic, and calls of functions, are refused.
    if re.search(r"['\"]|\w\s*\(", expression):
        raise syntax_error
    operands: dict[str, Floats] = {}

    def stand_in(word: re.Match[str]) -> str:
        """Replace a number or name with a placeholder, so that Python's grammar fits
        what is left.
        """
        operands[name := f"x{len(operands)}"] = _evaluate_operand(word, earlier)
        return f" {name} "

    skeleton = _OPERAND.sub(stand_in, expression.lower()).replace("^", "**").strip()
    try:
        with np.errstate(all="ignore"):
            value = _evaluate_node(ast.parse(skeleton, mode="eval").body, operands)
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise syntax_error from None
    if not np.isfinite(value).all():
        raise InputError(f"{expression!r:.60} is not a finite number")
    return value


def _evaluate_operand(word: re.Match[str], earlier: dict[str, AyoDefinition]) -> Floats:
    """Return the numbers that one number or name in an expression stands for."""
    if word["digits"]:
        return np.array([float(f"{word['digits']}e{word['power'] or 0}")])
    if word["name"] in _CONSTANTS:
        return np.array([_CONSTANTS[word["name"]]])
    if word["name"] not in earlier:
        raise InputError(f"{word['name']!r:.40} is not defined above it")
    name, value, _ = earlier[word["name"]]
    if isinstance(value, str):
        raise InputError(f"{name} is text, and not a number")
    return value


def _evaluate_node(node: ast.expr, operands: dict[str, Floats]) -> Any:
    """Return the value of a syntax tree of arithmetic and arrays.

    Each number or earlier name of the AYO file stands in the tree as a placeholder such as `x0`.
    ``operands`` gives the numbers that each placeholder stands for.
    """
    match node:
        case ast.Name(name) if name in operands:
            return operands[name]
        case ast.UnaryOp(operator, operand) if type(operator) in _OPERATIONS:
            return _OPERATIONS[type(operator)](_evaluate_node(operand, operands))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATIONS:
            sides = [_evaluate_node(side, operands) for side in (left, right)]
            if len({side.size for side in sides} - {1}) > 1:
                raise InputError(f"it joins arrays of {sides[0].size} and {sides[1].size} numbers")
            return _OPERATIONS[type(operator)](*sides)
        case ast.List(items):
            parts = [_evaluate_node(item, operands) for item in items]
            if sum(part.size for part in parts) > _MAX_ARRAY_SIZE:
                raise InputError(f"it has more than {_MAX_ARRAY_SIZE:,} numbers")
            return np.concatenate(parts)
    raise SyntaxError


class AyoFile:
    """The values of an AYO input file, by name in any case. Each is checked as it is taken."""

    def __init__(self, text: str) -> None:
        """Parse the text of an AYO input file."""
        self._definitions = parse_definitions(text)
        self._taken: set[str] = set()
        self.unit_warnings: dict[str, str] = {}
        """By name: a sentence on each value whose comment gives another unit than AYO's usual."""

    def __contains__(self, name: str) -> bool:
        """Whether the file defines a name."""
        return name.lower() in self._definitions

    def text(self, name: str) -> str:
        """Return a value that must be text, or "" if the file lacks it."""
        value = self._take(name) if name in self else ""
        if not isinstance(value, str):
            raise InputError(f"{name}: expected text in quotes")
        return value.strip()

    def numbers(self, name: str, default: float | None = None) -> Floats:
        """Return a value as an array of numbers in AYO's usual unit for it, none negative.

        Without a ``default``, the file must have the value.
        """
        if name not in self and default is not None:
            return np.array([default])
        value = self._take(name)
        if isinstance(value, str):
            raise InputError(f"{name}: expected a number; got {value!r:.40}")
        if (value < 0).any():
            raise InputError(f"{name}: it cannot be negative, and is {value.min():g}")
        scale, unit_warning = scale_to_usual_unit(name, self._definitions[name.lower()].comment)
        if unit_warning:
            self.unit_warnings[name] = unit_warning
        return value * scale

    def number(self, name: str, default: float | None = None) -> float:
        """Return a value that must be one number, not negative. Without a ``default``, the file
        must have it.
        """
        if (values := self.numbers(name, default)).size > 1:
            raise InputError(f"{name}: expected one number, and it has {values.size}")
        return float(values[0])

    def per_wavelength(
        self, wavelengths_name: str, name: str, default: float | None = None
    ) -> Floats:
        """Return the value ``name`` at each wavelength of the array ``wavelengths_name``. One
        number may serve for all.
        """
        size = self.numbers(wavelengths_name).size
        if (values := self.numbers(name, default)).size not in (1, size):
            raise InputError(
                f"{name}: it has {values.size} numbers, and {wavelengths_name} has {size}"
            )
        return np.broadcast_to(values, size)

    def unused_values(self) -> dict[str, str | Floats]:
        """Return each value that was never taken, by its name as the file spells it."""
        return {
            name: value
            for key, (name, value, _) in self._definitions.items()
            if key not in self._taken
        }

    def _take(self, name: str) -> str | Floats:
        """Return a value, and remember that it was used. A missing name is an InputError."""
        if name not in self:
            raise InputError(f"it has no {name}")
        self._taken.add(name.lower())
        return self._definitions[name.lower()].value
