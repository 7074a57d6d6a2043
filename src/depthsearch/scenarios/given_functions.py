"""A user's function as a key's value, until `own_physics` replaces it with a table.

A configuration file names a function as ``my_physics.py:name``. A function that is passed in Python
is kept here, and the key holds a ticket for it. Nothing in this module runs a user's code.
"""

import re
import secrets
from collections.abc import Callable, Mapping
from typing import Any

from depthsearch.errors import InputError, joined
from depthsearch.scenarios.keys import KEYS

FUNCTION_KEYS = tuple(name for name, key in KEYS.items() if key.takes_function)
"""The keys that can be given a function."""
IN_A_FILE = re.compile(r"(.+\.py):\s*([^/\\]*)")
"""Matches a reference to a function in a Python file. The groups are the path and the name."""
_TICKET = re.compile(r"function:[0-9a-f]{16}")
_EXPIRED_TICKET = "function:" + "0" * 16
"""A ticket that is never issued."""
_functions_by_ticket: dict[str, Callable[..., Any]] = {}


def function_as_value(key: str, function: Callable[..., Any]) -> dict[str, str]:
    """Return the plain value that stands for a Python function: a ticket, labelled by its name."""
    if key not in FUNCTION_KEYS:
        raise InputError(
            f"{key}: this cannot be a function. Only the keys {joined(FUNCTION_KEYS)} can, each "
            "given by itself."
        )
    named = getattr(function, "func", function)  # functools.partial has the name of what it wraps
    label = getattr(named, "__name__", type(named).__name__)
    return {"path": ticket_for(function), "label": "function" if label == "<lambda>" else label}


def ticket_for(function: Callable[..., Any]) -> str:
    """Keep a Python function, and return the text that stands for it in this process."""
    issued = (ticket for ticket, kept in _functions_by_ticket.items() if kept is function)
    ticket = next(issued, None) or f"function:{secrets.token_hex(8)}"
    _functions_by_ticket[ticket] = function
    return ticket


def is_ticket(text: str) -> bool:
    """Whether some text stands for a function that was passed in Python."""
    return bool(_TICKET.fullmatch(text))


def function_for(ticket: str) -> Callable[..., Any] | None:
    """Return the function that a ticket stands for, or None if this process does not have it."""
    return _functions_by_ticket.get(ticket)


def reference_in(value: Any) -> str | None:
    """Return the ticket or ``file.py:name`` in a key's value, or None if it names no function.

    The value may be plain data or validated. A Python file without a function's name counts too, so
    that it gets a helpful error.
    """
    path = value.get("path") if isinstance(value, dict) else getattr(value, "path", value)
    if not isinstance(path, str):
        return None
    return path if is_ticket(path) or IN_A_FILE.fullmatch(path) or path.endswith(".py") else None


def without_functions(data: Any, key: str = "") -> Any:
    """Return a stored configuration in which no function can be found, and so none can be run.

    A stored configuration names a function only under a key that had no effect.
    """
    if key in FUNCTION_KEYS and reference_in(data):
        return (data if isinstance(data, dict) else {}) | {"path": _EXPIRED_TICKET}
    if isinstance(data, dict):
        return {name: without_functions(item, name) for name, item in data.items()}
    return [without_functions(item, key) for item in data] if isinstance(data, list) else data


def with_labels(key: str, axis_value: Any) -> Any:
    """Turn a swept key's mapping from labels to functions or files into a list of values.

    An example is ``{"Hazy": hazy, "Clear": "lambert"}``. Any other value is returned unchanged.
    """
    if not (key in FUNCTION_KEYS and isinstance(axis_value, Mapping)):
        return axis_value
    are_sources = [callable(item) or isinstance(item, str) for item in axis_value.values()]
    if not (are_sources and all(are_sources)) or {"from", "path"} & set(axis_value):
        return axis_value
    return [{"path": item, "label": str(label)} for label, item in axis_value.items()]
