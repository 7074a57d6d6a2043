"""The values of the keys that describe a finished survey: its files, stars and population."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from depthsearch.config.values import (
    MAPPING,
    POWER_LAW,
    TEXT,
    Count,
    File,
    NonNegative,
    Number,
    Pairs,
    Positive,
    Range,
    Settings,
    Source,
    Text,
    by_form,
    rising,
)
from depthsearch.method.stars.stars import SpectralType
from depthsearch.surveys.limits import FULL_FIELD

_Angle = Annotated[Number, Field(ge=-360, le=720)]
_Span = Annotated[tuple[NonNegative, NonNegative], AfterValidator(rising)]
_PATH_OR_MAPPING = by_form("a path or a mapping")


class LimitsFile(Source):
    """A finished survey's limits, and what they do not say about themselves."""

    sigma: Positive | None = None
    """The level of the file's limits. They are scaled to `snr`."""
    pixel_scale_mas: Positive | None = None
    """For a map, or for separations in pixels. This and the next three override a FITS header."""
    centre: tuple[Number, Number] | None = None
    """The star's column and row on a map, from 0. By default the middle."""
    north_deg: _Angle | None = None
    """North's angle on a map, anticlockwise from +y. By default 0."""
    mirrored: bool | None = None
    """Whether east is clockwise from north on a map. By default it is not."""
    field_deg: tuple[_Angle, _Angle] = FULL_FIELD
    """The position angles, east of north, between which the limits hold."""
    names: dict[str, str] = Field({})
    """The catalogue's name for each star that the file names otherwise."""

    __hash__ = Settings.__hash__

    @model_validator(mode="after")
    def _some_field(self) -> Self:
        if not 0 < abs(self.field_deg[1] - self.field_deg[0]) <= 360:
            raise ValueError("field_deg must span more than 0°, and at most 360°")
        return self


class Filters(Pairs[Text]):
    """A survey's filters, each with its column in a model grid."""


class Grid(Source):
    """An evolutionary model with its own name for the band, so that models can be swept."""

    band: Text | None = None
    bands: Filters | None = None
    photometry: File | None = None
    """A table of magnitudes by temperature and gravity, for a model that gives only those."""

    __hash__ = Settings.__hash__


class Model(Grid):
    """A grid, which another may extend to greater masses."""

    heavier: (
        Annotated[Annotated[Text, TEXT] | Annotated[Grid, MAPPING], _PATH_OR_MAPPING] | None
    ) = None

    __hash__ = Settings.__hash__


class Subsample(Settings):
    """A part of the stars. Each range includes its ends."""

    spectral_types: Annotated[tuple[SpectralType, ...], Field(min_length=1)] | None = None
    distance_pc: _Span | None = None
    age_myr: _Span | None = None
    mass_sun: _Span | None = None
    detected: Count | None = None
    """How many planets were found around these stars."""
    label: Text | None = None


class PowerLaw(Settings):
    """A population with d²N/(dM da) ∝ M^alpha · a^beta in a box, and none outside it.

    Orbits may instead be log-normal, and the box's masses may be ratios to the star's.
    """

    alpha: Annotated[Number, Field(ge=-20, le=20)]
    beta: Annotated[Number, Field(ge=-20, le=20)] | None = None
    peak_au: Positive | None = None
    sigma_dex: Annotated[Number, Field(ge=0.02, le=100)] | None = None
    mass_jupiter: Range | None = None
    mass_ratio: Range | None = None
    sma_au: Range
    planets_per_star: Positive
    label: Text | None = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if not (self.beta is not None) == (self.peak_au is None) == (self.sigma_dex is None):
            raise ValueError("give either beta, or both peak_au and sigma_dex")
        if (self.mass_jupiter is None) == (self.mass_ratio is None):
            raise ValueError("give either mass_jupiter or mass_ratio")
        return self


PathOrLimits = Annotated[Annotated[Text, TEXT] | Annotated[LimitsFile, MAPPING], _PATH_OR_MAPPING]
PathOrModel = Annotated[Annotated[Text, TEXT] | Annotated[Model, MAPPING], _PATH_OR_MAPPING]
Population = Annotated[
    Annotated[Text, TEXT] | Annotated[Source, MAPPING] | Annotated[PowerLaw, POWER_LAW],
    by_form("a name, a path or a mapping", law_keys=PowerLaw.model_fields.keys() - {"label"}),
]
Errors = Annotated[
    tuple[Literal["age", "distance"], ...],
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
]


def as_limits(value: str | LimitsFile) -> LimitsFile:
    return LimitsFile(path=value) if isinstance(value, str) else value
