"""The kinds of value that configuration keys take."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from depthsearch.errors import suggest


class Settings(BaseModel):
    """A frozen, hashable group of keys that refuses unknown ones."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'.{cls.hint(key)}")
        return data

    @classmethod
    def hint(cls, key: str) -> str:
        return suggest(key, cls.model_fields) or f" The keys are {', '.join(cls.model_fields)}."

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError(f"values must rise, and {list(values)} does not")
    return values


def is_number(value: Any) -> bool:
    """Whether this is a number, or text that spells one: YAML reads 1e-9 as text."""
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


NO_BOOLEAN = BeforeValidator(_no_boolean)
Magnitude = Annotated[float, Field(ge=-30, le=1000), NO_BOOLEAN]
Positive = Annotated[float, Field(ge=1e-12, le=1e12), NO_BOOLEAN]
NonNegative = Annotated[float, Field(ge=0, le=1e12), NO_BOOLEAN]
Fraction = Annotated[float, Field(gt=0, le=1), NO_BOOLEAN]
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
Length = Annotated[float, Field(ge=1e-6, le=1e6), NO_BOOLEAN]
Range = Annotated[tuple[Length, Length], AfterValidator(_rising)]
Rising = Annotated[tuple[Positive, ...], Field(min_length=2), AfterValidator(_rising)]

# A union is tried only on the branch that the value's form names, so that it has one error.
NUMBER, TEXT, LIST, MAPPING = Tag("<number>"), Tag("<text>"), Tag("<list>"), Tag("<mapping>")


def by_form(expected: str, numbers: bool = False) -> Discriminator:
    def form(value: Any) -> str:
        if isinstance(value, dict | BaseModel):
            return MAPPING.tag
        if isinstance(value, list | tuple):
            return LIST.tag
        return NUMBER.tag if numbers and is_number(value) else TEXT.tag

    return Discriminator(
        form, custom_error_type="form", custom_error_message=f"expected {expected}"
    )


class Source(Settings):
    """A file, and what it does not say about itself."""

    path: Text
    columns: dict[str, str] = {}
    """The file's own name for each quantity's column."""
    units: dict[str, str] = {}
    """The unit of each quantity."""
    label: Text | None = None
    """Its name in tables and figures, when swept."""

    __hash__ = Settings.__hash__


File = Annotated[
    Annotated[Text, TEXT] | Annotated[Source, MAPPING], by_form("a name, a path or a mapping")
]
_CURVE = by_form("a number, a path or a mapping", numbers=True)
FractionCurve = Annotated[
    Annotated[Fraction, NUMBER] | Annotated[Text, TEXT] | Annotated[Source, MAPPING], _CURVE
]
PositiveCurve = Annotated[
    Annotated[Positive, NUMBER] | Annotated[Text, TEXT] | Annotated[Source, MAPPING], _CURVE
]
Names = Annotated[
    Annotated[tuple[Text, ...], LIST] | Annotated[Text, TEXT], by_form("a list of names or a path")
]
SpectralType = Literal["O", "B", "A", "F", "G", "K", "M", "other", "unknown"]


class Design(Source):
    """A coronagraph with everything that belongs to it, so that designs can be swept."""

    path: Text = "constant"
    contrast: FractionCurve | None = None
    core_throughput: FractionCurve | None = None
    core_area_lod2: PositiveCurve | None = None
    occulter_transmission: FractionCurve | None = None
    iwa_lod: Positive | None = None
    owa_lod: Positive | None = None

    __hash__ = Settings.__hash__


class AlbedoCurve(Settings):
    """Albedo against radius or semi-major axis: linear in its logarithm, level past the ends."""

    radius_earth: Rising | None = None
    sma_au: Rising | None = None
    values: tuple[Annotated[float, Field(ge=1e-3, le=1), NO_BOOLEAN], ...]

    @model_validator(mode="after")
    def _one_axis(self) -> Self:
        if (self.radius_earth is None) == (self.sma_au is None):
            raise ValueError("give either radius_earth or sma_au")
        if len(self.radius_earth or self.sma_au or ()) != len(self.values):
            raise ValueError("give one value for each radius or semi-major axis")
        return self


class Box(Settings):
    """A user's region of the grid."""

    name: Text
    radius_earth: Range | None = None
    sma_au: Range | None = None
    scale_with_luminosity: bool = False
    """Whether `sma_au` is for the Sun, and scales with √L."""


def as_source(value: str | Source) -> Source:
    return Source(path=value) if isinstance(value, str) else value
