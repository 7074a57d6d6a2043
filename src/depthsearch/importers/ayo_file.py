"""An AYO input file's values, each checked as it is taken."""

import numpy as np

from depthsearch.errors import InputError
from depthsearch.importers.ayo_syntax import parse
from depthsearch.numerics.units import Floats


class AyoFile:
    def __init__(self, text: str) -> None:
        self._definitions = parse(text)
        self._taken: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._definitions

    def text(self, name: str) -> str:
        """Empty if the file lacks it."""
        value = self._take(name) if name in self else ""
        if not isinstance(value, str):
            raise InputError(f"{name}: expected text in quotes")
        return value.strip()

    def numbers(self, name: str, default: float | None = None) -> Floats:
        if name not in self and default is not None:
            return np.array([default])
        value = self._take(name)
        if isinstance(value, str):
            raise InputError(f"{name}: expected a number; got {value!r:.40}")
        if (value < 0).any():
            raise InputError(f"{name}: it cannot be negative, and is {value.min():g}")
        return value

    def number(self, name: str, default: float | None = None) -> float:
        if (values := self.numbers(name, default)).size > 1:
            raise InputError(f"{name}: expected one number, and it has {values.size}")
        return float(values[0])

    def at_each(self, wavelengths: str, name: str, default: float | None = None) -> Floats:
        """A number for each of an array of wavelengths. One may stand for them all."""
        size = self.numbers(wavelengths).size
        if (values := self.numbers(name, default)).size not in (1, size):
            raise InputError(f"{name}: it has {values.size} numbers, and {wavelengths} has {size}")
        return np.broadcast_to(values, size)

    def left_over(self) -> dict[str, bool]:
        """The names that were never taken, and whether each has a value but 0 or blank."""
        return {
            name: bool(value.strip() if isinstance(value, str) else value.any())
            for key, (name, value) in self._definitions.items()
            if key not in self._taken
        }

    def _take(self, name: str) -> str | Floats:
        if name not in self:
            raise InputError(f"it has no {name}")
        self._taken.add(name.lower())
        return self._definitions[name.lower()].value
