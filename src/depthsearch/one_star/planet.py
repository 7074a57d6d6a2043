"""The one planet that an exposure time is for."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from depthsearch.config.values import Fraction, Length, Number, Positive, Settings
from depthsearch.errors import InputError, joined
from depthsearch.scenarios.scenario import in_unit, readable_errors

_OF_AN_ORBIT = {"radius_earth": "earthRad", "sma_au": "au", "phase_deg": "deg"}
_AS_SEEN = {"flux_ratio": "", "separation_arcsec": "arcsec"}


class OnePlanet(Settings):
    """By default an Earth twin at quadrature."""

    radius_earth: Length = 1.0
    sma_au: Length | None = None
    """By default where it gets Earth's sunlight."""
    phase_deg: Annotated[Number, Field(ge=0, le=180)] = 90.0
    flux_ratio: Fraction | None = None
    separation_arcsec: Positive | None = None

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        of_orbit = [part for part in _OF_AN_ORBIT if part in self.model_fields_set]
        as_seen = [part for part in _AS_SEEN if getattr(self, part) is not None]
        if of_orbit and as_seen:
            raise ValueError(
                f"{joined(as_seen)} cannot go with {joined(of_orbit)}. Give either "
                f"{joined(_OF_AN_ORBIT)}, or else {joined(_AS_SEEN)}."
            )
        if len(as_seen) == 1:
            raise ValueError(f"give both {joined(_AS_SEEN)}, and not {as_seen[0]} alone")
        return self


def planet_given(given: Any) -> OnePlanet:
    given = {} if given is None else given
    if not isinstance(given, Mapping):
        example = "{'radius_earth': 11, 'sma_au': 5}"
        raise InputError(
            f"planet: expected a mapping such as {example}; got {type(given).__name__}"
        )
    units = _OF_AN_ORBIT | _AS_SEEN
    try:
        parts = {
            part: in_unit(part, value, units.get(part, "")) if hasattr(value, "to_value") else value
            for part, value in given.items()
        }
        with readable_errors():
            return OnePlanet.model_validate(parts)
    except InputError as error:
        raise InputError(f"planet: {error}") from None
