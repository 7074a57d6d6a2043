"""The value of the key `uncertain`: a probability distribution for each of some numeric keys."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from depthsearch.config.values import Number, Pairs, Settings

_FORMS = "{sigma: 0.1}, {sigma_ln: 0.5} or {from: 5, to: 8}"


class Uncertainty(Settings):
    """One key's distribution: Gaussian, log-normal or uniform."""

    model_config = ConfigDict(serialize_by_alias=True)

    sigma: Annotated[Number, Field(gt=0, le=1e12)] | None = None
    """The σ of a Gaussian about the scenario's value, in the key's unit."""
    sigma_ln: Annotated[Number, Field(gt=0, le=5)] | None = None
    """The σ of the key's natural logarithm. The scenario's value is the median."""
    low: Number | None = Field(None, alias="from")
    """The lower end of a uniform distribution."""
    high: Number | None = Field(None, alias="to")
    """The upper end of a uniform distribution."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        """Refuse anything but one of the three forms."""
        forms = ({"sigma"}, {"sigma_ln"}, {"from", "to"})
        is_form = isinstance(data, dict) and set(data) in forms and None not in data.values()
        if not (is_form or isinstance(data, cls)):
            raise ValueError(f"expected {_FORMS}")
        return data

    @model_validator(mode="after")
    def _rises(self) -> Self:
        """Refuse a range that is reversed or empty."""
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError(f"`from` must be under `to`; got {self.low:g} and {self.high:g}")
        return self

    def describe(self) -> str:
        """A short text for labels and captions."""
        if self.sigma_ln:
            return f"± {self.sigma_ln:g} in ln"
        return f"± {self.sigma:g}" if self.sigma else f"{self.low:g} to {self.high:g}"


class UncertainKeys(Pairs[Uncertainty]):
    """The distribution of each uncertain key, by the key's name."""

    __hash__ = Pairs.__hash__

    def __bool__(self) -> bool:
        """Whether any key is uncertain."""
        return bool(self.root)

    def describe(self) -> str:
        """A short text for labels and captions."""
        return ", ".join(f"{key} {form.describe()}" for key, form in self.root.items()) or "none"
