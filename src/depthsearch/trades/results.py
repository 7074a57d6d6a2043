"""The result of a sensitivity study: how strongly the count depends on each key."""

from dataclasses import dataclass
from typing import Annotated

from depthsearch.config.results import Output, Result
from depthsearch.numerics.units import Bools, Floats, Texts

_BY_KEY = ("key",)


@dataclass(frozen=True, kw_only=True)
class Exponents(Result):
    """One scenario's exponents. The labelled fields are the columns of sensitivity.csv."""

    key: Annotated[
        Texts,
        Output(
            "A numeric configuration key. The table lists each scenario's greatest exponent first.",
            _BY_KEY,
            label="Key",
        ),
    ]
    key_value: Annotated[
        Floats,
        Output("The key's value in this scenario", _BY_KEY, None, label="Value", heading="value"),
    ]
    exponent: Annotated[
        Floats,
        Output(
            "d ln(count)/d ln(key). An exponent of 2 means that 1% more of the key gives 2% more "
            "planets. For a magnitude, it is the exponent of the flux.",
            _BY_KEY,
            label="Exponent",
        ),
    ]
    is_one_sided: Annotated[
        Bools,
        Output("Whether the key is at the end of its range, and was changed one way only", _BY_KEY),
    ]
