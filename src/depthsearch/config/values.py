"""The kinds of value that configuration keys take."""

import re
from collections.abc import Set
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    RootModel,
    Tag,
    model_validator,
)

from depthsearch.errors import suggest
from depthsearch.method.stars.stars import LuminosityClass, SpectralType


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


def _as_number(value: Any) -> Any:
    """YAML's numbers arrive as text, which pydantic converts; these are the forms that it lacks."""
    text = str(value).lower()
    if text in ("true", "false", "yes", "no", "on", "off"):
        raise ValueError(f"expected a number, not {text}")
    if re.fullmatch(r"0x[0-9a-f]+|0o[0-7]+", text):
        return int(text, 0)
    return float(text.replace(".", "")) if re.fullmatch(r"[-+]?\.(inf|nan)", text) else value


def rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError(f"values must rise, and {list(values)} does not")
    return values


def _not_reversed(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError(f"give the lower end first, as in {sorted(ends)}")
    if not ends[1]:
        raise ValueError("the upper end must be over 0")
    return ends


def _as_date(value: Any) -> str:
    """A day as 2027-01-31, from that text or from Python's dates."""
    text = re.sub(r"[T ]00:00(:00(\.0*)?)?(Z|\+00:00)?$", "", str(value).strip())
    with suppress(ValueError):
        if found := re.fullmatch(r"((?:19|2[01])\d\d)[-/](\d\d?)[-/](\d\d?)", text):
            return date(*map(int, found.groups())).isoformat()
    raise ValueError(f"'{value}' is not a date from 1900 to 2199, such as 2027-01-31")


def _in_turn(dates: tuple[str, str]) -> tuple[str, str]:
    if dates[0] >= dates[1]:
        raise ValueError(
            f"a window must end after it starts, and {dates[0]} to {dates[1]} does not"
        )
    return dates


def _as_pairs(value: Any) -> Any:
    """One pair of dates may stand alone."""
    each = value if isinstance(value, list | tuple) else [value]
    are_lists = [isinstance(item, list | tuple) for item in each]
    if len(each) == 2 and not any(are_lists):
        return [each]
    if not (all(are_lists) and all(len(item) == 2 for item in each)):
        raise ValueError("expected pairs of dates, such as [[2027-01-01, 2027-03-01]]")
    return each


def is_number(value: Any) -> bool:
    """Whether this is a number, or text that spells one."""
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


Number = Annotated[float, BeforeValidator(_as_number)]
Integer = Annotated[int, BeforeValidator(_as_number)]
Count = Annotated[Integer, Field(ge=0, le=10**9)]
Magnitude = Annotated[Number, Field(ge=-30, le=1000)]
Positive = Annotated[Number, Field(ge=1e-12, le=1e12)]
NonNegative = Annotated[Number, Field(ge=0, le=1e12)]
Fraction = Annotated[Number, Field(gt=0, le=1)]
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
Length = Annotated[Number, Field(ge=1e-6, le=1e6)]
Range = Annotated[tuple[Length, Length], AfterValidator(rising)]
Rising = Annotated[tuple[Positive, ...], Field(min_length=2), AfterValidator(rising)]

# A union is tried only on the branch that the value's form names, so that it has one error.
NUMBER = Tag("<number>")
TEXT = Tag("<text>")
LIST = Tag("<list>")
MAPPING = Tag("<mapping>")
POWER_LAW = Tag("<power law>")
Value = TypeVar("Value")


def by_form(
    expected: str, numbers: bool = False, law_keys: Set[str] = frozenset()
) -> Discriminator:
    def form(value: Any) -> str:
        if isinstance(value, dict | BaseModel):
            return POWER_LAW.tag if dict(value).keys() & law_keys else MAPPING.tag
        if isinstance(value, list | tuple):
            return LIST.tag
        return NUMBER.tag if numbers and is_number(value) else TEXT.tag

    return Discriminator(
        form, custom_error_type="form", custom_error_message=f"expected {expected}"
    )


class Pairs(RootModel[dict[Text, Value]], Generic[Value]):
    """A frozen, hashable mapping whose keys are the user's own."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    def __hash__(self) -> int:
        return hash(frozenset(self.root.items()))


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
KeyNames = Annotated[
    Annotated[tuple[Text, ...], LIST] | Annotated[Text, TEXT], by_form("a list of keys or 'all'")
]
SpectralTypes = Annotated[
    Annotated[tuple[SpectralType, ...], Field(min_length=1), LIST]
    | Annotated[Literal["all"], TEXT],
    by_form("a list of types or 'all'"),
]
LuminosityClasses = Annotated[
    Annotated[tuple[LuminosityClass, ...], Field(min_length=1), LIST]
    | Annotated[Literal["all"], TEXT],
    by_form("a list of classes or 'all'"),
]


class Design(Source):
    """A coronagraph with everything that belongs to it, so that designs can be swept."""

    path: Text = "constant"
    contrast: FractionCurve | None = None
    core_throughput: FractionCurve | None = None
    core_area_lod2: PositiveCurve | None = None
    occulter_transmission: FractionCurve | None = None
    contrast_stability: FractionCurve | None = None
    iwa_lod: Positive | None = None
    owa_lod: Positive | None = None

    __hash__ = Settings.__hash__


class AlbedoTable(Settings):
    """Albedo against radius or semi-major axis: linear in its logarithm, level past the ends."""

    radius_earth: Rising | None = None
    sma_au: Rising | None = None
    values: tuple[Annotated[Number, Field(ge=1e-3, le=1)], ...]

    @model_validator(mode="after")
    def _one_axis(self) -> Self:
        if (self.radius_earth is None) == (self.sma_au is None):
            raise ValueError("give either radius_earth or sma_au")
        if len(self.radius_earth or self.sma_au or ()) != len(self.values):
            raise ValueError("give one value for each radius or semi-major axis")
        return self


class Bands(Settings):
    """The bands in which a star can be imaged, each with the optics' throughput there."""

    wavelength_nm: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=50)]
    optics_throughput: tuple[Fraction, ...]
    label: Text | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.wavelength_nm) != len(self.optics_throughput):
            raise ValueError(
                "give one optics_throughput for each wavelength_nm, and not "
                f"{len(self.optics_throughput)} for {len(self.wavelength_nm)}"
            )
        if len(set(self.wavelength_nm)) < len(self.wavelength_nm):
            raise ValueError("a wavelength is repeated")
        return self


class SpectrumStep(Settings):
    """A spectrum that follows the first."""

    name: Text
    wavelength_nm: Positive
    """The red edge of its band."""
    resolution: Annotated[Number, Field(ge=1, le=1e7)]
    snr: Positive
    throughput: Fraction
    pixels: Positive | None = None
    """By default those of the first spectrum."""
    share: Fraction = 1.0
    """The part of the planets that a decision tree sends here. It multiplies only the cost."""


def _named_apart(steps: tuple[SpectrumStep, ...]) -> tuple[SpectrumStep, ...]:
    names = [step.name for step in steps]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two steps are named '{name}'; each needs a name of its own")
    return steps


class DustLevels(Settings):
    """The levels of dust that a star may have, in zodis, and their relative chances."""

    values: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=30)]
    weights: tuple[NonNegative, ...] | None = None
    """By default all are equal."""
    label: Text | None = None

    @model_validator(mode="after")
    def _weighted(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.values):
            counts = f"{len(self.weights)} for {len(self.values)}"
            raise ValueError(f"give as many weights as values, and not {counts}")
        if self.weights and not any(self.weights):
            raise ValueError("the weights sum to 0")
        return self


class KnownDust(Pairs[NonNegative]):
    """Stars by name, each with its level of dust in zodis."""


class Box(Settings):
    """A user's region of the grid."""

    name: Text
    radius_earth: Range | None = None
    mass_jupiter: Range | None = None
    sma_au: Range | None = None
    scale_with_luminosity: bool = False
    """Whether `sma_au` is for the Sun, and scales with √L."""
    detected: Count | None = None
    """How many planets a finished survey found in it."""


NameOrDesign = Annotated[
    Annotated[Text, TEXT] | Annotated[Design, MAPPING], by_form("a name, a path or a mapping")
]
Albedo = Annotated[
    Annotated[Fraction, NUMBER] | Annotated[AlbedoTable, MAPPING],
    by_form("a number or a mapping", numbers=True),
]
_AnyAlbedo = Annotated[Number, Field(ge=0, le=1)]
AlbedoRange = Annotated[tuple[_AnyAlbedo, _AnyAlbedo], AfterValidator(_not_reversed)]
_Angle = Annotated[Number, Field(ge=0, le=180)]
AngleRange = Annotated[tuple[_Angle, _Angle], AfterValidator(_not_reversed)]
Date = Annotated[str, BeforeValidator(_as_date)]
Windows = Annotated[
    tuple[Annotated[tuple[Date, Date], AfterValidator(_in_turn)], ...],
    Field(max_length=10_000),
    BeforeValidator(_as_pairs),
]
HostsOrLevels = Annotated[
    Annotated[Literal["hosts"], TEXT] | Annotated[DustLevels, MAPPING],
    by_form("'hosts', or a mapping of values and weights"),
]
Sigma = Annotated[
    Annotated[Number, Field(ge=0, le=3), NUMBER] | Annotated[Literal["errors"], TEXT],
    by_form("a number or 'errors'", numbers=True),
]
SpectrumSteps = Annotated[
    tuple[SpectrumStep, ...], Field(max_length=10), AfterValidator(_named_apart)
]
CountOrAll = Annotated[
    Annotated[Integer, Field(ge=1, le=11), NUMBER] | Annotated[Literal["all"], TEXT],
    by_form("a whole number or 'all'", numbers=True),
]
_Chance = Annotated[Number, Field(gt=0, lt=1)]
Confidence = Annotated[
    Annotated[_Chance, NUMBER] | Annotated[tuple[_Chance, ...], Field(max_length=10), LIST],
    by_form("a chance between 0 and 1, or a list of them", numbers=True),
]
_Region = Annotated[Annotated[Text, TEXT] | Annotated[Box, MAPPING], by_form("a name or a mapping")]
Regions = Annotated[tuple[_Region, ...], Field(max_length=100)]


def as_source(value: str | Source) -> Source:
    return Source(path=value) if isinstance(value, str) else value
