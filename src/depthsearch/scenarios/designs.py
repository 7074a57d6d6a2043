"""Two ways to give an axis of a sweep: as a range of numbers, or as labelled whole designs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from depthsearch.config.values import Integer, Number, is_number
from depthsearch.errors import InputError, abridge, suggest
from depthsearch.scenarios.keys import KEYS, NUMERIC, SECTIONS
from depthsearch.scenarios.scenario import Scenario, plain_value, readable_errors

_PARTS = ("from", "to", "steps", "log")
EXAMPLE = "{from: 1, to: 30, steps: 5, log: true}"


class _Range(BaseModel, allow_inf_nan=False):
    """The parts of a range, validated."""

    start: Number = Field(alias="from")
    to: Number
    steps: Annotated[Integer, Field(ge=2, le=100_000)]
    log: bool = False


def is_range(value: Any) -> bool:
    """Whether a value under `sweep` is meant as a range, even if it lacks one of its parts."""
    return isinstance(value, dict) and any(
        part in value and not isinstance(value[part], dict) for part in _PARTS
    )


def range_values(key: str, given: dict[Any, Any]) -> list[float] | list[int]:
    """Return the values in the range ``given`` for a swept key, including both ends.

    ``given`` is a mapping such as `EXAMPLE`. If the key takes whole numbers, each value is rounded
    to the nearest one.
    """
    if key not in NUMERIC:
        raise InputError("a range needs a key that is one number; give a list")
    for part in given:
        if part not in _PARTS:
            raise InputError(f"a range has no '{part}'.{suggest(part, _PARTS)} Write {EXAMPLE}")
    with readable_errors():
        span = _Range.model_validate(plain_value(key, given))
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


_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
"""What a dimension of designs may be called."""
NEARLY_A_KEY = 0.75
"""The likeness to a key, from 0 to 1, of a name such as "coronagrph", but not of "telescope"."""


@dataclass(frozen=True)
class WholeDesign:
    """One labelled design, which a sweep treats as a single value."""

    label: str
    settings: tuple[tuple[str, Any], ...]
    """The keys that the design sets, each with its value."""
    cost: float | None = None
    """What the design costs, in the user's own unit."""

    def describe(self) -> str:
        """A short text for labels and captions."""
        return self.label


def checked_designs(base: Scenario, name: str, given: Any) -> tuple[WholeDesign, ...]:
    """Validate the designs that a sweep lists under ``name``.

    Anything else is taken for the values of a misspelt key, and raises an InputError.
    """
    if not is_designs(given):
        if isinstance(given, list) and any(_is_labelled_design(item) for item in given):
            raise InputError(
                f"sweep.{name}: designs are not a list. Put each design's keys under its label, as "
                "in `{Small: {diameter_m: 6}, Large: {diameter_m: 8}}`."
            )
        hint = suggest(name, KEYS)
        if isinstance(given, dict) and not is_range(given):
            hint += " Designs each need a label, as in `{Small: {diameter_m: 6}}`."
        raise InputError(f"sweep: unknown key '{name}'.{hint}")
    if not _NAME.fullmatch(name):
        raise InputError(
            f"sweep: '{name}' cannot name designs. Use up to 40 of the letters A to Z, digits, _ "
            "and -, and start with a letter."
        )
    designs = [_design(base, name, str(label), keys or {}) for label, keys in given.items()]
    if len({design.label for design in designs}) < len(designs):
        raise InputError(f"sweep.{name}: a label is repeated")
    if 0 < len(unpriced := [d.label for d in designs if d.cost is None]) < len(designs):
        raise InputError(f"sweep.{name}: other designs have a `cost`, but not {abridge(unpriced)}")
    return tuple(designs)


def _is_labelled_design(item: Any) -> bool:
    """Whether an item of a list is a mapping of configuration keys, perhaps with a `label`."""
    keys = set(item) - {"label", "cost"} if isinstance(item, Mapping) else set()
    return bool(keys) and keys <= KEYS.keys()


def is_designs(given: Any) -> bool:
    """Whether a value under `sweep` has the form of designs.

    That form maps each label to a mapping of keys, as in `{Small: {diameter_m: 6}}`.
    """
    is_labelled = isinstance(given, Mapping) and bool(given)
    return is_labelled and all(isinstance(keys, Mapping | None) for keys in given.values())


def is_nearly_a_key(name: str) -> bool:
    """Whether a name is so like a key that it is probably a misspelling of it."""
    return bool(get_close_matches(name.lower(), KEYS, 1, NEARLY_A_KEY))


def _design(base: Scenario, name: str, label: str, keys: Mapping[Any, Any]) -> WholeDesign:
    """Validate and return one design, by setting its ``keys`` in the ``base`` scenario.

    ``name`` is the sweep's dimension under which the design is listed.
    """
    if not label.strip() or re.search(r"[\x00-\x1f]", label):
        raise InputError(f"sweep.{name}: the label {label!r} is empty, or has a control character")
    where = f"sweep.{name}.{label}"
    keys = dict(keys)
    cost = keys.pop("cost", None)
    if cost is not None and not (is_number(cost) and np.isfinite(cost := float(cost))):
        raise InputError(f"{where}: cost: expected a finite number; got {cost!r:.40}")
    if "preset" in keys:
        raise InputError(f"{where}: a design cannot have a preset. Give it the keys that differ.")
    if sections := [key for key in keys if key in SECTIONS]:
        raise InputError(f"{where}: give its keys directly, and not under '{sections[0]}'")
    try:
        scenario = base.replace(**{str(key): value for key, value in keys.items()})
    except InputError as error:
        hint = f" To sweep the key {name} itself, give a list." if name in KEYS else ""
        raise InputError(f"{where}: {error}{hint}") from None
    return WholeDesign(label, tuple((key, scenario[key]) for key in sorted(keys)), cost)
