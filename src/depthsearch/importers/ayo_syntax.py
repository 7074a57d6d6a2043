"""The lines of an AYO input file, `name = value`, as text and numbers. Nothing in it is run."""

import ast
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.numerics.units import Floats

_QUOTED = r"'[^'\n]*'|\"[^\"\n]*\""
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^;#])*")
_DEFINITION = re.compile(r"\s*([A-Za-z]\w*)\s*=(.*)", re.ASCII)
_WORD = re.compile(
    r"(?P<digits>\d+\.?\d*|\.\d+)(?:[de](?P<power>[-+]?\d+)?|l)?|(?P<name>!?[a-z]\w*)", re.ASCII
)
_CONSTANTS = {"!pi": np.pi, "!dpi": np.pi}
_OPERATIONS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_LONGEST_ARRAY = 10_000


class Definition(NamedTuple):
    name: str
    """As the file spells it."""
    value: str | Floats


def parse(text: str) -> dict[str, Definition]:
    """By name in lower case, which AYO does not tell from upper. The last definition holds."""
    found: dict[str, Definition] = {}
    for line, name, expression in _statements(text):
        try:
            found[name.lower()] = Definition(name, _value(expression.strip(), found))
        except InputError as error:
            raise InputError(f"line {line}: {name}: {error}") from None
    return found


def _statements(text: str) -> Iterator[tuple[int, str, str]]:
    """Each definition's line, name and value. One goes on until the next starts."""
    statements: list[tuple[int, str, list[str]]] = []
    for number, whole in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        code = _BEFORE_COMMENT.findall(whole)[0].strip().removesuffix("$")
        if start := _DEFINITION.fullmatch(code):
            statements.append((number, start[1], [start[2]]))
        elif code and statements:
            statements[-1][2].append(code)
        elif code:
            raise InputError(
                f"line {number}: expected `name = value` as in an AYO input file, or else an "
                f"EXOSIMS script in JSON; got {code!r:.50}"
            )
    for number, name, parts in statements:
        yield number, name, " ".join(parts)


def _value(expression: str, earlier: dict[str, Definition]) -> str | Floats:
    if re.fullmatch(_QUOTED, expression):
        return expression[1:-1]
    if expression.lower() in earlier:
        return earlier[expression.lower()].value
    if not expression:
        raise InputError("it has no value")
    if expression.count("[") > expression.count("]"):
        raise InputError("its array is never closed")

    fault = InputError(f"expected text in quotes, numbers or arithmetic; got {expression!r:.60}")
    if re.search(r"['\"]|\w\s*\(", expression):
        raise fault
    operands: dict[str, Floats] = {}

    def stand_in(word: re.Match[str]) -> str:
        """Python's grammar fits what is left when each number and name has been taken out."""
        operands[name := f"x{len(operands)}"] = _operand(word, earlier)
        return f" {name} "

    skeleton = _WORD.sub(stand_in, expression.lower()).replace("^", "**").strip()
    try:
        with np.errstate(all="ignore"):
            value = _worked_out(ast.parse(skeleton, mode="eval").body, operands)
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise fault from None
    if not np.isfinite(value).all():
        raise InputError(f"{expression!r:.60} is not a finite number")
    return value


def _operand(word: re.Match[str], earlier: dict[str, Definition]) -> Floats:
    if word["digits"]:
        return np.array([float(f"{word['digits']}e{word['power'] or 0}")])
    if word["name"] in _CONSTANTS:
        return np.array([_CONSTANTS[word["name"]]])
    if word["name"] not in earlier:
        raise InputError(f"{word['name']!r:.40} is not defined above it")
    name, value = earlier[word["name"]]
    if isinstance(value, str):
        raise InputError(f"{name} is text, and not a number")
    return value


def _worked_out(node: ast.expr, operands: dict[str, Floats]) -> Any:
    match node:
        case ast.Name(name) if name in operands:
            return operands[name]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATIONS:
            return _OPERATIONS[type(sign)](_worked_out(operand, operands))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
            sides = [_worked_out(side, operands) for side in (left, right)]
            if len({side.size for side in sides} - {1}) > 1:
                raise InputError(f"it joins arrays of {sides[0].size} and {sides[1].size} numbers")
            return _OPERATIONS[type(sign)](*sides)
        case ast.List(items):
            parts = [_worked_out(item, operands) for item in items]
            if sum(part.size for part in parts) > _LONGEST_ARRAY:
                raise InputError(f"it has more than {_LONGEST_ARRAY:,} numbers")
            return np.concatenate(parts)
    raise SyntaxError
