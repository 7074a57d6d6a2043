"""The values with several parts that the method's keys take, such as a coronagraph or a region."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    model_validator,
)

from depthsearch.config.values import (
    LIST,
    MAPPING,
    NUMBER,
    POWER_LAW,
    TEXT,
    Count,
    Fraction,
    FractionCurve,
    NonNegative,
    Number,
    Pairs,
    Positive,
    PositiveCurve,
    Range,
    Rising,
    Settings,
    Source,
    Text,
    by_form,
    describe,
    rising,
)
from depthsearch.errors import abridge, suggest
from depthsearch.method.stars.stars import LuminosityClass, SpectralType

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
    """A coronagraph with its curves and working angles, so that several coronagraphs can
    be swept.
    """

    path: Text = "constant"
    contrast: FractionCurve | None = None
    core_throughput: FractionCurve | None = None
    core_area_lod2: PositiveCurve | None = None
    occulter_transmission: FractionCurve | None = None
    contrast_stability: FractionCurve | None = None
    iwa_lod: Positive | None = None
    owa_lod: Positive | None = None
    iwa_mas: Positive | None = None
    owa_mas: Positive | None = None

    __hash__ = Settings.__hash__

    def describe(self) -> str:
        """A short text for labels and captions."""
        if self.label is None and self.path == "constant" and self.contrast:
            return f"contrast {describe(self.contrast)}"
        return super().describe()


class AlbedoTable(Settings):
    """Albedo against radius or semi-major axis: linear in their logarithm, constant past
    the ends.
    """

    radius_earth: Rising | None = None
    sma_au: Rising | None = None
    values: tuple[Annotated[Number, Field(ge=1e-3, le=1)], ...]
    label: Text | None = None

    @model_validator(mode="after")
    def _one_axis(self) -> Self:
        """Require exactly one axis, with an albedo for each of its values."""
        if (self.radius_earth is None) == (self.sma_au is None):
            raise ValueError("give either radius_earth or sma_au")
        if len(self.radius_earth or self.sma_au or ()) != len(self.values):
            raise ValueError("give one value for each radius or semi-major axis")
        return self

    def describe(self) -> str:
        """A short text for labels and captions."""
        axis = "radius" if self.radius_earth else "orbit"
        return self.label or f"{describe(self.values)} by {axis}"


class Bands(Settings):
    """The bands in which a star can be imaged, each with the optics' throughput there."""

    wavelength_nm: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=50)]
    optics_throughput: tuple[Fraction, ...]
    label: Text | None = None

    @model_validator(mode="after")
    def _paired(self) -> Self:
        """Require one throughput for each wavelength, and no wavelength twice."""
        if len(self.wavelength_nm) != len(self.optics_throughput):
            raise ValueError(
                "give one optics_throughput for each wavelength_nm, and not "
                f"{len(self.optics_throughput)} for {len(self.wavelength_nm)}"
            )
        if len(set(self.wavelength_nm)) < len(self.wavelength_nm):
            raise ValueError("a wavelength is repeated")
        return self

    def describe(self) -> str:
        """A short text for labels and captions."""
        ends = dict.fromkeys([min(self.wavelength_nm), max(self.wavelength_nm)])
        return self.label or f"{' to '.join(map(describe, ends))} nm"


class DustLevels(Settings):
    """The levels of dust that a star may have, in zodis, and their relative chances."""

    values: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=30)]
    weights: tuple[NonNegative, ...] | None = None
    """By default all are equal."""
    label: Text | None = None

    @model_validator(mode="after")
    def _weighted(self) -> Self:
        """Require one weight for each level, and not all of them 0."""
        if self.weights is not None and len(self.weights) != len(self.values):
            counts = f"{len(self.weights)} for {len(self.values)}"
            raise ValueError(f"give as many weights as values, and not {counts}")
        if self.weights and not any(self.weights):
            raise ValueError("the weights sum to 0")
        return self

    def describe(self) -> str:
        """A short text for labels and captions."""
        return self.label or f"{describe(self.values)} zodis"


class KnownDust(Pairs[NonNegative]):
    """Stars by name, each with its level of dust in zodis."""

    def describe(self) -> str:
        """A short text for labels and captions."""
        return abridge(f"{name} {describe(level)}" for name, level in self.root.items()) or "none"


class Box(Settings):
    """A region of the grid that a user defines by ranges of size and semi-major axis."""

    name: Text
    radius_earth: Range | None = None
    mass_jupiter: Range | None = None
    sma_au: Range | None = None
    scale_with_luminosity: bool = False
    """Whether `sma_au` is for the Sun, and scales with √L."""
    detected: Count | None = None
    """How many planets a finished survey found in the region."""

    def describe(self) -> str:
        """A short text for labels and captions."""
        return self.name


NameOrDesign = Annotated[
    Annotated[Text, TEXT] | Annotated[Design, MAPPING], by_form("a name, a path or a mapping")
]

Albedo = Annotated[
    Annotated[Fraction, NUMBER] | Annotated[AlbedoTable, MAPPING],
    by_form("a number, or a table such as {sma_au: [1, 5], values: [0.2, 0.5]}", numbers=True),
]


PHASE_FUNCTIONS = ("quasi_lambert", "lambert")
"""The names of the built-in phase functions."""


def _names_a_phase_function(text: str) -> str:
    """Return the name of a built-in phase function or a path, and refuse a word that is neither."""
    path = Path(text)
    if not (text in PHASE_FUNCTIONS or path.suffix or path.exists()):
        raise ValueError(
            f"'{path.name}' is not {' or '.join(PHASE_FUNCTIONS)}, a table, or a function such as "
            f"my_physics.py:hazy.{suggest(path.name, PHASE_FUNCTIONS)}"
        )
    return text


PhaseFunction = Annotated[
    Annotated[Text, AfterValidator(_names_a_phase_function), TEXT] | Annotated[Source, MAPPING],
    by_form("a name, a path or a mapping"),
]

NoiseRate = Annotated[
    Annotated[NonNegative, NUMBER] | Annotated[Text, TEXT] | Annotated[Source, MAPPING],
    by_form("a number, a path or a mapping", numbers=True),
]


def _not_reversed(ends: tuple[float, float]) -> tuple[float, float]:
    """Return a range's two ends if the lower comes first and the upper is over 0."""
    if ends[0] > ends[1]:
        raise ValueError(f"give the lower end first, as in {sorted(ends)}")
    if not ends[1]:
        raise ValueError("the upper end must be over 0")
    return ends


_AnyAlbedo = Annotated[Number, Field(ge=0, le=1)]

AlbedoRange = Annotated[tuple[_AnyAlbedo, _AnyAlbedo], AfterValidator(_not_reversed)]

_Angle = Annotated[Number, Field(ge=0, le=180)]

AngleRange = Annotated[tuple[_Angle, _Angle], AfterValidator(_not_reversed)]

HostsOrLevels = Annotated[
    Annotated[Literal["hosts"], TEXT] | Annotated[DustLevels, MAPPING],
    by_form("'hosts', or a mapping of values and weights"),
]

Sigma = Annotated[
    Annotated[Number, Field(ge=0, le=3), NUMBER] | Annotated[Literal["errors"], TEXT],
    by_form("a number or 'errors'", numbers=True),
]

_Region = Annotated[Annotated[Text, TEXT] | Annotated[Box, MAPPING], by_form("a name or a mapping")]

Regions = Annotated[tuple[_Region, ...], Field(max_length=100)]

_Span = Annotated[tuple[NonNegative, NonNegative], AfterValidator(rising)]


class Subsample(Settings):
    """Cuts that choose some of the stars. Each range includes its ends."""

    spectral_types: Annotated[tuple[SpectralType, ...], Field(min_length=1)] | None = None
    distance_pc: _Span | None = None
    age_myr: _Span | None = None
    mass_sun: _Span | None = None
    detected: Count | None = None
    """How many planets were found around these stars."""
    label: Text | None = None

    def describe(self) -> str:
        """A short text for labels and captions."""
        ranges = {"pc": self.distance_pc, "Myr": self.age_myr, "Suns": self.mass_sun}
        cuts = [f"{ends[0]:g} to {ends[1]:g} {unit}" for unit, ends in ranges.items() if ends]
        return self.label or ", ".join([*(self.spectral_types or ()), *cuts]) or "all"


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
        """Require one distribution of orbits, and one range of mass."""
        if not (self.beta is not None) == (self.peak_au is None) == (self.sigma_dex is None):
            raise ValueError("give either beta, or both peak_au and sigma_dex")
        if (self.mass_jupiter is None) == (self.mass_ratio is None):
            raise ValueError("give either mass_jupiter or mass_ratio")
        return self

    def describe(self) -> str:
        """A short text for labels and captions."""
        if self.beta is None:
            return self.label or f"α = {describe(self.alpha)}, peak {describe(self.peak_au)} au"
        return self.label or f"α = {describe(self.alpha)}, β = {describe(self.beta)}"


Population = Annotated[
    Annotated[Text, TEXT] | Annotated[Source, MAPPING] | Annotated[PowerLaw, POWER_LAW],
    by_form("a name, a path or a mapping", law_keys=PowerLaw.model_fields.keys() - {"label"}),
]
