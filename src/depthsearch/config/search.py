"""The value of the top-level key `search`: the keys to vary, and what a design costs."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from depthsearch.config.values import MAPPING, TEXT, Integer, Number, Settings, Text, by_form


def _low_then_high(ends: tuple[float, float]) -> tuple[float, float]:
    """Return the two ends of a range, or raise a ValueError unless the lower comes first."""
    if ends[0] >= ends[1]:
        raise ValueError(f"a range goes from low to high, and [{ends[0]:g}, {ends[1]:g}] does not")
    return ends


class CostTerm(Settings):
    """One key's part of a design's cost, which is cost × (value / at)^exponent."""

    at: Annotated[Number, Field(gt=0)]
    """A value of the key, in its own unit."""
    cost: Number
    """The key's part of the cost at that value, in any unit that all the terms share."""
    exponent: Number = 1.0
    """The power of the key. It is negative if a lower value costs more."""


class Search(Settings):
    """A search for the cheapest design that meets `goal`, or for the best within `budget`."""

    vary: Annotated[
        dict[Text, Annotated[tuple[Number, Number], AfterValidator(_low_then_high)]],
        Field(min_length=1, max_length=20),
    ]
    """The numeric keys to choose, each with its least and greatest value."""
    cost: Annotated[
        Annotated[dict[Text, CostTerm], Field(min_length=1), MAPPING] | Annotated[Text, TEXT],
        by_form("a term for each key, or a function as in costs.py:my_cost"),
    ]
    """A term for each key that costs something, or a function that takes the varied keys by
    name."""
    samples: Annotated[Integer, Field(ge=1, le=10_000)] | None = None
    """The number of designs to run before fitting. By default twice the terms of a quadratic."""

    __hash__ = Settings.__hash__

    @property
    def priced_keys(self) -> list[str]:
        """The configuration keys that have a term in `cost`; none if `cost` is a function."""
        return [] if isinstance(self.cost, str) else list(self.cost)

    @property
    def cost_file(self) -> str | None:
        """The path of the Python file of the cost function, if the configuration names one."""
        path = self.cost.rpartition(":")[0] if isinstance(self.cost, str) else ""
        return path if path.endswith(".py") else None

    @classmethod
    def hint(cls, key: Any) -> str:
        """A sentence that helps with an unknown key."""
        is_aim = key in ("goal", "confidence", "budget")
        return " It belongs at the top level." if is_aim else super().hint(key)
