"""A swept key's values from their two ends, as in `{from: 1, to: 30, steps: 5, log: true}`."""

from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from depthsearch.config.values import Integer, Number
from depthsearch.errors import InputError, suggest
from depthsearch.scenarios.keys import NUMERIC
from depthsearch.scenarios.scenario import readable_errors

_PARTS = ("from", "to", "steps", "log")
EXAMPLE = "{from: 1, to: 30, steps: 5, log: true}"


class _Range(BaseModel, allow_inf_nan=False):
    start: Number = Field(alias="from")
    to: Number
    steps: Annotated[Integer, Field(ge=2, le=100_000)]
    log: bool = False


def is_range(value: Any) -> bool:
    """Whether this is meant as one, even if it lacks a part."""
    return isinstance(value, dict) and any(
        part in value and not isinstance(value[part], dict) for part in _PARTS
    )


def range_values(key: str, given: dict[Any, Any]) -> list[float] | list[int]:
    """Both ends are included. A key of whole numbers takes the nearest ones."""
    if key not in NUMERIC:
        raise InputError("a range needs a key that is one number; give a list")
    for part in given:
        if part not in _PARTS:
            raise InputError(f"a range has no '{part}'.{suggest(part, _PARTS)} Write {EXAMPLE}")
    with readable_errors():
        span = _Range.model_validate(given)
    if span.start == span.to:
        raise InputError("`from` and `to` are equal")
    if span.log and min(span.start, span.to) <= 0:
        raise InputError("with `log: true`, both ends must be over 0")
    values = (np.geomspace if span.log else np.linspace)(span.start, span.to, span.steps)
    if NUMERIC[key] is float:
        # Or 0.3 would be 0.30000000000000004, in labels and in paths.
        return [span.start, *(float(f"{value:.12g}") for value in values[1:-1]), span.to]
    whole = [round(value) for value in values]
    if (whole[0], whole[-1]) != (span.start, span.to):
        raise InputError("it takes whole numbers, and so must `from` and `to`")
    if len(set(whole)) < len(whole):
        raise InputError(f"it takes whole numbers, and {span.steps} steps would repeat some")
    return whole
