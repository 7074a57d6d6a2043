"""Every configuration key, with its default. The schema and the reference page come from here."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError

from depthsearch.config.presets import preset_keys
from depthsearch.config.values import (
    LIST,
    MAPPING,
    NO_BOOLEAN,
    NUMBER,
    TEXT,
    AlbedoCurve,
    Box,
    Design,
    File,
    Fraction,
    FractionCurve,
    Magnitude,
    Names,
    NonNegative,
    Positive,
    PositiveCurve,
    Range,
    Settings,
    SpectralType,
    Text,
    by_form,
)
from depthsearch.errors import InputError, suggest

MAX_BINS, MAX_REGIONS = 2_000, 100


class Section(Settings):
    @classmethod
    def hint(cls, key: str) -> str:
        if key in SECTION_OF:
            return f" It belongs under '{SECTION_OF[key]}'."
        if key == "preset":
            return " It belongs at the top level."
        return suggest(key, [*cls.model_fields, *SECTION_OF]) or super().hint(key)


class StarSettings(Section):
    catalog: File = "exocat"
    """`exocat` (ExoCat-1), or a file."""
    spectral_types: Annotated[
        Annotated[tuple[SpectralType, ...], Field(min_length=1), LIST]
        | Annotated[Literal["all"], TEXT],
        by_form("a list of types or 'all'"),
    ] = ("F", "G", "K")
    """The types to keep, from O, B, A, F, G, K, M, `other` and `unknown`; or `all`."""
    exclude_binaries: bool = True
    """Drop stars that have a companion's separation, or a binary flag."""
    include: Names | None = None
    """Use only these stars, of any type, binary or not: a list, or a file with a name a line."""
    exclude: Names | None = None
    """Never use these stars: a list, or a file with a name a line."""


class InstrumentSettings(Section):
    coronagraph: Annotated[
        Annotated[Text, TEXT] | Annotated[Design, MAPPING], by_form("a name, a path or a mapping")
    ] = "wfirst-hlc"
    """`wfirst-hlc-2016`, `wfirst-hlc`, `constant`, or a file, whose path may hold
    `{jitter_mas}`."""
    jitter_mas: NonNegative = 0.4
    """RMS pointing jitter."""
    iwa_lod: Positive | None = None
    """Inner working angle in λ/D. By default the first row with half the peak throughput."""
    owa_lod: Positive | None = None
    """Outer working angle in λ/D. By default the last such row."""
    contrast: FractionCurve | None = None
    """Raw contrast, in place of the coronagraph's: a number or a file."""
    core_throughput: FractionCurve | None = None
    """The part of a planet's light on the primary that reaches its core: a number or a file."""
    core_area_lod2: PositiveCurve | None = None
    """The core's solid angle in (λ/D)²: a number or a file."""
    occulter_transmission: FractionCurve | None = None
    """Transmission for extended light: a number or a file."""
    diameter_m: Positive = 2.4
    """Diameter of the primary mirror."""
    obscuration: Annotated[float, Field(ge=0, lt=1), NO_BOOLEAN] = 0.0
    """The part of the primary's area that is blocked."""
    wavelength_nm: Positive = 550.0
    """Centre of the band; 380 to 1000 unless `limits` is given."""
    bandwidth: Fraction = 0.1
    """Width of the band, Δλ/λ."""
    quantum_efficiency: Fraction = 0.91
    """Electrons per photon."""
    optics_throughput: Fraction = 0.633
    """Mirrors and filters, without the coronagraph."""
    core_pixels: Positive = 14.3
    """Pixels in the core."""
    dark_current_per_s: NonNegative = 9e-5
    """Electrons per pixel per second."""
    clock_induced_charge: NonNegative = 3e-3
    """Electrons per pixel per frame."""
    read_noise: NonNegative = 0.0
    """RMS electrons per pixel per frame."""
    frame_time_s: Positive = 1000.0
    """Length of a frame."""
    excess_noise_factor: Annotated[float, Field(ge=1, le=100), NO_BOOLEAN] = 1.0
    """Its square multiplies every variance but read noise."""
    zodi_mag_arcsec2: Magnitude = 23.0
    """Surface brightness of the local zodiacal light."""
    exozodi_mag_arcsec2: Magnitude = 22.0
    """Surface brightness of one exozodi."""
    exozodis: NonNegative = 1.0
    """Exozodis around each star."""


class SurveySettings(Section):
    method: Literal["corrected", "published"] = "corrected"
    """`corrected` is the paper's method. `published` follows the authors' code, to give their
    table."""
    contrast_case: Literal["best", "constant_wa", "constant_contrast_wa"] = "best"
    """Which contrast sets the goal: `best`, `constant_wa` or `constant_contrast_wa`."""
    post_processing: Positive = 30.0
    """ι, the factor by which post-processing lowers the speckles."""
    snr: Positive = 5.0
    """Signal-to-noise ratio of a detection."""
    kappa: Positive = 1.5
    """κ, how far above the speckle floor the goal lies."""
    reference_jitter_mas: NonNegative = 1.6
    """The jitter whose contrast `constant_contrast_wa` aims for."""
    total_days: Positive = 365.0
    """The survey's budget, overheads included."""
    max_days_per_target: Positive = 30.0
    """The longest integration on one star."""
    overhead_days: NonNegative = 0.0
    """What each target costs besides its integration."""
    allocation: Literal["fixed", "max_metric", "max_yield"] = "fixed"
    """`fixed` aims for one flux ratio; `max_metric` and `max_yield` optimise each star's time."""
    yield_region: Text | None = None
    """The region whose detections `max_yield` maximises. By default the whole grid."""
    solver: Literal["exact", "cbc", "genetic"] = "exact"
    """For `fixed`: `exact` calls CBC only if bounds leave stars undecided, `cbc` always; or
    `genetic`."""
    genetic_population: Annotated[int, Field(ge=10, le=100_000), NO_BOOLEAN] = 10_000
    """Individuals in a generation of the genetic solver."""
    genetic_generations: Annotated[int, Field(ge=1, le=100_000), NO_BOOLEAN] = 1000
    """Generations of the genetic solver."""
    seed: Annotated[int, Field(ge=0, lt=2**63), NO_BOOLEAN] = 0
    """Seed of the genetic solver and of the paper's Monte Carlo checks."""
    detection: Literal["mean_limit", "exact"] = "mean_limit"
    """Compare a planet with the limit's mean along its orbit (`mean_limit`), or with the limit at
    its own separation (`exact`)."""
    limits: File | None = None
    """A finished survey's detection limits, in place of timing and selection. The path may hold
    `{star}`."""


class PlanetSettings(Section):
    albedo: Annotated[
        Annotated[Fraction, NUMBER] | Annotated[AlbedoCurve, MAPPING],
        by_form("a number or a mapping", numbers=True),
    ] = 0.13
    """Geometric albedo: a number, or `values` against `radius_earth` or `sma_au`. The 0.13 that
    holds without a preset is low for real giants."""
    phase_function: Literal["quasi_lambert", "lambert"] = "quasi_lambert"
    """`quasi_lambert` or `lambert`."""
    eccentricity: Literal["circular", "rayleigh", "beta"] = "circular"
    """`circular`, `rayleigh` or `beta`."""
    rayleigh_sigma: Annotated[float, Field(ge=1e-6, le=10), NO_BOOLEAN] = 0.14
    """Scale of the Rayleigh law; its mean is 1.25 times this."""
    beta_shape: tuple[Positive, Positive] = (0.867, 3.03)
    """The Beta law's two shape parameters."""
    occurrence: File = "mulders2015"
    """`mulders2015`, `kepler_like`, `sag13`, `sag13_pessimistic`, `sag13_optimistic`, or a file."""
    knee_au: Annotated[float, Field(ge=0.1, le=1e12), NO_BOOLEAN] = 30.0
    """Where the built-in models' occurrence falls away."""
    host_mass_sun: Positive | None = None
    """The stellar mass that turns periods into orbits. By default each type's own for rates given
    by type, and 1 for others."""
    regions: Annotated[
        tuple[
            Annotated[
                Annotated[Text, TEXT] | Annotated[Box, MAPPING], by_form("a name or a mapping")
            ],
            ...,
        ],
        Field(max_length=MAX_REGIONS),
    ] = ()
    """Parts of the grid to count detections in: `exo_earth`, `kopparapu` or one of its classes,
    or boxes."""


class GridSettings(Section):
    sma_au: Range = (0.1, 100.0)
    """Range of semi-major axis."""
    sma_bins: Annotated[int, Field(ge=1, le=MAX_BINS), NO_BOOLEAN] = 100
    """Logarithmic bins in semi-major axis."""
    radius_earth: Range = (1.0, 22.6)
    """Range of planet radius."""
    radius_bins: Annotated[int, Field(ge=1, le=MAX_BINS), NO_BOOLEAN] = 30
    """Logarithmic bins in radius."""


SECTIONS: dict[str, type[Section]] = {
    "stars": StarSettings,
    "instrument": InstrumentSettings,
    "survey": SurveySettings,
    "planets": PlanetSettings,
    "grid": GridSettings,
}
SECTION_OF = {key: name for name, section in SECTIONS.items() for key in section.model_fields}


class Scenario(Section):
    """One value for every configuration key. ``Scenario()`` holds the defaults."""

    stars: StarSettings = StarSettings()
    instrument: InstrumentSettings = InstrumentSettings()
    survey: SurveySettings = SurveySettings()
    planets: PlanetSettings = PlanetSettings()
    grid: GridSettings = GridSettings()

    def __getitem__(self, key: str) -> Any:
        """The value of a key, whichever section it is in."""
        return getattr(getattr(self, SECTION_OF[key]), key)

    def replace(self, **keys: Any) -> Self:
        """A copy with some keys changed, as in ``scenario.replace(jitter_mas=0.8, snr=7)``.

        With ``preset``, that preset's values are set first.
        """
        if (preset := keys.pop("preset", None)) is not None:
            keys = preset_keys(preset) | keys
        changes: dict[str, dict[str, Any]] = {}
        for key, value in keys.items():
            if key not in SECTION_OF:
                raise InputError(f"unknown key '{key}'.{suggest(key, SECTION_OF)}")
            changes.setdefault(SECTION_OF[key], {})[key] = _plain(value)
        with readable_errors():
            sections = {
                name: SECTIONS[name](**{**dict(getattr(self, name)), **change})
                for name, change in changes.items()
            }
        return self.model_copy(update=sections)


def _plain(value: Any) -> Any:
    """Paths as text and arrays as lists, as a configuration file would give them."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "__fspath__"):
        return value.__fspath__()
    return value.tolist() if hasattr(value, "tolist") else value


@contextmanager
def readable_errors() -> Iterator[None]:
    """Turn pydantic's report into one line that names the key."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(part) for part in first["loc"] if not str(part).startswith("<"))
        message = first["msg"].removeprefix("Value error, ")
        if first["type"] == "model_type":
            message = "expected a mapping of keys"
        if first["type"] not in ("value_error", "missing"):
            message = f"{message[0].lower()}{message[1:]}; got {first['input']!r:.80}"
        raise InputError(f"{where}: {message}" if where else message) from None
