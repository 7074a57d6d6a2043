"""The keys of finished surveys, and of young stars."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from depthsearch.config.declaration import THERMAL, UNTIMED, Key, Slows, only, slows_by
from depthsearch.config.section import Section
from depthsearch.config.study import is_unset
from depthsearch.config.uses import (
    FINISHED_SELECTION,
    GIVEN_LIMITS,
    GRID,
    MASS_BINS,
    NO_KNOWN_PLANETS,
    SELECTION,
    THERMAL_DEPTH,
    THERMAL_SELECTION,
    may_be_a_map,
)
from depthsearch.config.values import (
    MAPPING,
    TEXT,
    File,
    Number,
    Pairs,
    Positive,
    Range,
    Settings,
    Source,
    Text,
    by_form,
)
from depthsearch.method.keys.planets import BinCount
from depthsearch.surveys.limits import FULL_FIELD

_Angle = Annotated[Number, Field(ge=-360, le=720)]

_PATH_OR_MAPPING = by_form("a path or a mapping")


class LimitsFile(Source):
    """The file of a finished survey's limits, with what the file does not say about itself."""

    sigma: Positive | None = None
    """The significance of the file's limits, such as 5 for 5σ. They are scaled to the key `snr`."""
    pixel_scale_mas: Positive | None = None
    """The size of a pixel, for a map or for separations in pixels. This, `centre`, `north_deg` and
    `mirrored` override a FITS header."""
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
        """Require a field of more than 0° and at most 360°."""
        if not 0 < abs(self.field_deg[1] - self.field_deg[0]) <= 360:
            raise ValueError("field_deg must span more than 0°, and at most 360°")
        return self


class Filters(Pairs[Text]):
    """A survey's filters, each with its column in a model grid."""

    def describe(self) -> str:
        """A short text for labels and captions."""
        return " and ".join(self.root) or "none"


class ModelFile(Source):
    """The file of an evolutionary model, with its own name for the band, so that models can be
    swept.
    """

    band: Text | None = None
    bands: Filters | None = None
    photometry: File | None = None
    """A table of magnitudes by temperature and gravity, for a model that gives only those."""

    __hash__ = Settings.__hash__


class ExtendedModelFile(ModelFile):
    """An evolutionary model's file, and optionally another that extends it to heavier planets."""

    heavier: (
        Annotated[Annotated[Text, TEXT] | Annotated[ModelFile, MAPPING], _PATH_OR_MAPPING] | None
    ) = None

    __hash__ = Settings.__hash__


PathOrLimits = Annotated[Annotated[Text, TEXT] | Annotated[LimitsFile, MAPPING], _PATH_OR_MAPPING]

PathOrModel = Annotated[
    Annotated[Text, TEXT] | Annotated[ExtendedModelFile, MAPPING], _PATH_OR_MAPPING
]

Errors = Annotated[
    tuple[Literal["age", "distance"], ...],
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
]


def as_limits(value: str | LimitsFile) -> LimitsFile:
    """The value of the key `limits` as a `LimitsFile`, if it was given as a bare path."""
    return LimitsFile(path=value) if isinstance(value, str) else value


def _model_files(path: str) -> list[str]:
    """The files in an evolutionary model's folder, or else the one file that a path names."""
    # That module needs the keys, so it cannot be imported while they are being declared.
    from depthsearch.scenarios.files import files_within

    return files_within(path) if Path(path).is_dir() else [path]


class SurveyedStarKeys(Section):
    """The keys under `stars` for surveys whose limits come from a file."""

    section_name = "stars"

    age_myr: Annotated[
        Positive | None, Key(THERMAL_SELECTION, "Myr", "age", after="stellar_dust")
    ] = None
    """One age for every star, in place of the catalogue's ages and their ranges."""
    errors: Annotated[
        Errors, Key(GIVEN_LIMITS, slows=slows_by("averaging over errors", 10_000, UNTIMED))
    ] = ()
    """`age`, `distance` or both: average the maps of a finished survey or a proposal over the
    catalogue's `age_error` or `distance_error`."""
    extinction_ratio: Annotated[
        Annotated[Number, Field(ge=0, le=10)] | None, Key(THERMAL_SELECTION)
    ] = None
    """The extinction in the survey's filter divided by the catalogue's `a_v`, such as 0.131 in H.
    By default there is no extinction."""


class LimitKeys(Section):
    """The keys under `survey` that give a finished survey's limits."""

    section_name = "survey"

    limits: Annotated[
        PathOrLimits | None,
        Key(
            SELECTION + NO_KNOWN_PLANETS,
            built_in=(),
            is_unpublished=True,
            slows=(Slows("sampling a map", lambda given: 1000 if may_be_a_map(given) else 0),),
            after="detection",
        ),
    ] = None
    """The file of a finished survey's detection limits, as curves or maps. The stars are then
    neither timed nor selected. The path may hold `{star}`, `{epoch}` and `{filter}`."""
    orbital_motion: Annotated[
        bool, Key(FINISHED_SELECTION, slows=slows_by("sampling epochs", 1000, UNTIMED))
    ] = False
    """Whether planets move along their orbits between a finished survey's epochs, which needs the
    dates and the stars' masses. If not, the deepest limit counts at each position."""


class YoungPlanetKeys(Section):
    """The keys under `planets` for surveys whose limits come from a file."""

    section_name = "planets"

    light: Annotated[Literal["reflected", "thermal"], Key(GRID, is_unpublished=True, after="")] = (
        "reflected"
    )
    """`reflected` maps planets by radius. `thermal` maps young, self-luminous planets by mass, and
    needs `limits` for a finished survey, or `contrast_curves` to plan one."""
    evolution: Annotated[
        PathOrModel | None,
        Key(
            THERMAL_SELECTION + THERMAL_DEPTH, built_in=(), files_of=_model_files, value_captions={}
        ),
    ] = None
    """The evolutionary model: a file or folder of planets' absolute magnitudes by mass and age. It
    is not needed if the limits are given as masses."""
    band: Annotated[Text | None, Key(only(THERMAL_SELECTION, is_unset("bands")))] = None
    """The column of `evolution` that holds the survey's filter. A `band` within the mapping of
    `evolution` takes its place."""
    bands: Annotated[Filters | None, Key(THERMAL_SELECTION)] = None
    """The survey's filters, each with its column of `evolution`, as in `{F444W: NIRCAM-F444W}`.
    A planet counts if any of them sees it."""
    inclination: Annotated[
        Literal["isotropic", "catalog"],
        Key(
            GIVEN_LIMITS,
            slows=(
                Slows("sampling discs", lambda name: 1000 if name == "catalog" else 0, UNTIMED),
            ),
            after="eccentricity",
        ),
    ] = "isotropic"
    """How orbits are oriented in a finished survey or a proposal: `isotropic`, or with `catalog` in
    the plane of each star's disc, from the catalogue's `inclination_deg` and `node_deg`."""


class MassGridKeys(Section):
    """The keys under `grid` for a map over mass."""

    section_name = "grid"

    mass_jupiter: Annotated[Range, Key(MASS_BINS, "jupiterMass", "mass", after="radius_bins")] = (
        0.5,
        75.0,
    )
    """The grid's least and greatest planet mass."""
    mass_bins: Annotated[
        BinCount,
        Key(
            MASS_BINS,
            is_physical=False,
            slows=(Slows("mapping each star", lambda bins: max(bins, 100), THERMAL),),
        ),
    ] = 50
    """Number of logarithmic bins in mass."""


SECTIONS = (
    SurveyedStarKeys,
    LimitKeys,
    YoungPlanetKeys,
    MassGridKeys,
)
