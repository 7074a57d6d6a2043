"""Every configuration key: its type, the stages that use it, its unit, caption and default.

Reruns, `check`, captions, the schema and the reference page all follow from here.
"""

from typing import Annotated, Literal

from pydantic import Field

from depthsearch.config import values
from depthsearch.config.declaration import (
    BINS,
    CHOOSING,
    COUNTING,
    DETECTION_RULE,
    DETECTIONS,
    FIXED_GOAL,
    FRAMES,
    GENETIC,
    MAPPING,
    MASS_BINS,
    NOISE_PER_PIXEL,
    PIXELS,
    POPULATION,
    REFLECTED_RATES,
    REFLECTED_SELECTION,
    REFLECTION,
    REGIONS,
    REVISITING,
    SAMPLING,
    SELECTION,
    SELECTION_AND_OCCURRENCE,
    SPECTRA,
    THERMAL_SELECTION,
    TIMING,
    Key,
    only,
)
from depthsearch.config.study import Condition, equals, is_over, is_set
from depthsearch.config.values import (
    File,
    Fraction,
    FractionCurve,
    Integer,
    Magnitude,
    NonNegative,
    Number,
    Positive,
    Range,
    Settings,
    Text,
)
from depthsearch.errors import suggest

_CORONAGRAPHS = ("wfirst-hlc", "wfirst-hlc-2016", "hwo-vortex", "constant")
_POPULATIONS = ("mulders2015", "kepler_like", "sag13", "sag13_pessimistic", "sag13_optimistic")
_CONTRAST_CASES = {
    "best": "Best Contrast",
    "constant_wa": "Constant WA",
    "constant_contrast_wa": "Constant Contrast + WA",
}
_CURVE = Key(TIMING, built_in=())
_HAS_DUST = is_over("exozodis", 0)
_IS_BUILT_IN = Condition("occurrence", _POPULATIONS.__contains__, "a built-in `occurrence`")
_VisitCount = Annotated[Integer, Field(ge=1, le=30)]
_BinCount = Annotated[Integer, Field(ge=1, le=2000)]


class Section(Settings):
    @classmethod
    def hint(cls, key: str) -> str:
        if key in SECTION_OF:
            return f" It belongs under '{SECTION_OF[key]}'."
        if key == "preset":
            return " It belongs at the top level."
        return suggest(key, [*cls.model_fields, *SECTION_OF]) or super().hint(key)


class StarSettings(Section):
    catalog: Annotated[File, Key(SELECTION, built_in=("exocat",))] = "exocat"
    """`exocat` (ExoCat-1), or a file."""
    spectral_types: Annotated[values.SpectralTypes, Key(SELECTION_AND_OCCURRENCE)] = ("F", "G", "K")
    """The types to keep, from O, B, A, F, G, K, M, `other` and `unknown`; or `all`."""
    luminosity_classes: Annotated[values.LuminosityClasses, Key(SELECTION)] = "all"
    """The classes to keep, from I to VI and `unknown`; or `all`. Dwarfs are V, and giants III."""
    exclude_binaries: Annotated[bool, Key(SELECTION)] = True
    """Drop stars that have a companion's separation, or a binary flag."""
    max_distance_pc: Annotated[Positive | None, Key(SELECTION, "pc", "greatest distance")] = None
    """Drop stars that are farther than this."""
    max_v_mag: Annotated[Magnitude | None, Key(SELECTION, "mag", "faintest V")] = None
    """Drop stars that are fainter than this in V."""
    companions: Annotated[Literal["ignored", "stray_light"], Key(TIMING)] = "ignored"
    """`stray_light` adds the light of a companion with a known separation and Δmag."""
    include: Annotated[values.Names | None, Key(SELECTION, built_in=())] = None
    """Use only these stars, of any type, binary or not: a list, or a file with a name a line."""
    exclude: Annotated[values.Names | None, Key(SELECTION, built_in=())] = None
    """Never use these stars: a list, or a file with a name a line."""
    age_myr: Annotated[Positive | None, Key(THERMAL_SELECTION, "Myr", "age")] = None
    """One age for every star, in place of the catalogue's ages and their ranges."""


class InstrumentSettings(Section):
    coronagraph: Annotated[
        values.NameOrDesign, Key(TIMING, built_in=_CORONAGRAPHS, value_captions={})
    ] = "wfirst-hlc"
    """`wfirst-hlc-2016`, `wfirst-hlc`, `hwo-vortex`, `constant`, or a file, whose path may
    hold `{jitter_mas}`."""
    jitter_mas: Annotated[NonNegative, Key(TIMING, "mas", "jitter")] = 0.4
    """RMS pointing jitter."""
    iwa_lod: Annotated[Positive | None, Key(TIMING, "λ/D", "IWA")] = None
    """Inner working angle. By default the first row with half the peak throughput."""
    owa_lod: Annotated[Positive | None, Key(TIMING, "λ/D", "OWA")] = None
    """Outer working angle. By default the last such row."""
    contrast: Annotated[FractionCurve | None, _CURVE] = None
    """Raw contrast, in place of the coronagraph's: a number or a file."""
    core_throughput: Annotated[FractionCurve | None, _CURVE] = None
    """The part of a planet's light on the primary that reaches its core: a number or a file."""
    core_area_lod2: Annotated[
        values.PositiveCurve | None, Key(TIMING, "(λ/D)²", "core area", built_in=())
    ] = None
    """The core's solid angle: a number or a file."""
    occulter_transmission: Annotated[FractionCurve | None, _CURVE] = None
    """Transmission for extended light: a number or a file."""
    diameter_m: Annotated[Positive, Key(SELECTION, "m", "diameter")] = 2.4
    """Diameter of the primary mirror."""
    obscuration: Annotated[Number, Field(ge=0, lt=1), Key(TIMING)] = 0.0
    """The part of the primary's area that is blocked."""
    wavelength_nm: Annotated[Positive, Key(SELECTION, "nm", "wavelength")] = 550.0
    """Centre of the band; 380 to 1000, or 350 to 1700 with `fluxes: photometry`."""
    bandwidth: Annotated[Fraction, Key(TIMING)] = 0.1
    """Width of the band, Δλ/λ."""
    quantum_efficiency: Annotated[Fraction, Key(TIMING)] = 0.91
    """Electrons per photon."""
    optics_throughput: Annotated[Fraction, Key(TIMING)] = 0.633
    """Throughput of mirrors and filters, without the coronagraph."""
    core_pixels: Annotated[Positive, Key(PIXELS)] = 14.3
    """Pixels in the core."""
    dark_current_per_s: Annotated[NonNegative, Key(TIMING, "s-1", "dark current")] = 9e-5
    """Electrons per pixel per second."""
    clock_induced_charge: Annotated[NonNegative, Key(TIMING)] = 3e-3
    """Electrons per pixel per frame."""
    read_noise: Annotated[NonNegative, Key(TIMING)] = 0.0
    """RMS electrons per pixel per frame."""
    frame_time_s: Annotated[Positive, Key(FRAMES, "s", "frame time")] = 1000.0
    """Length of a frame."""
    excess_noise_factor: Annotated[Number, Field(ge=1, le=100), Key(TIMING)] = 1.0
    """The detector's excess noise. Its square multiplies every variance but read noise."""
    zodi_mag_arcsec2: Annotated[
        Magnitude, Key(only(TIMING, equals("zodi", "uniform")), "mag arcsec-2", "zodi")
    ] = 23.0
    """Surface brightness of the local zodiacal light."""
    exozodi_mag_arcsec2: Annotated[
        Magnitude, Key(only(TIMING, _HAS_DUST), "mag arcsec-2", "exozodi")
    ] = 22.0
    """Surface brightness of one exozodi."""
    exozodis: Annotated[NonNegative, Key(TIMING)] = 1.0
    """Exozodis around each star."""
    fluxes: Annotated[Literal["colour_fit", "photometry"], Key(TIMING)] = "colour_fit"
    """Stars' light from V and B−V (`colour_fit`), or from a blackbody bent through their B, V, J,
    H and K (`photometry`)."""
    zodi: Annotated[Literal["uniform", "by_latitude"], Key(TIMING, caption="zodi model")] = (
        "uniform"
    )
    """`uniform` uses `zodi_mag_arcsec2`. `by_latitude` follows the star's ecliptic latitude."""
    exozodi: Annotated[Literal["uniform", "irradiated"], Key(TIMING, caption="exozodi model")] = (
        "uniform"
    )
    """`uniform`, or `irradiated`: it follows the star's light, and falls as the square of the
    separation."""
    background_factor: Annotated[Number, Field(ge=1, le=100), Key(TIMING)] = 1.0
    """Multiplies the variance of all backgrounds: 2 where a reference image is subtracted."""


class SurveySettings(Section):
    method: Annotated[Literal["corrected", "published"], Key(SELECTION)] = "corrected"
    """`corrected` is the paper's method. `published` follows the authors' code, to give their
    table."""
    contrast_case: Annotated[
        Literal["best", "constant_wa", "constant_contrast_wa"],
        Key(FIXED_GOAL, value_captions=_CONTRAST_CASES),
    ] = "best"
    """Which contrast sets the goal: `best`, `constant_wa` or `constant_contrast_wa`."""
    post_processing: Annotated[
        Positive, Key(TIMING, caption="ι", title="Post-processing gain ι")
    ] = 30.0
    """ι, the factor by which post-processing lowers the speckles."""
    snr: Annotated[Positive, Key(TIMING, caption="SNR")] = 5.0
    """Signal-to-noise ratio of a detection."""
    kappa: Annotated[Positive, Key(FIXED_GOAL, caption="κ")] = 1.5
    """κ, how far above the speckle floor the goal lies."""
    reference_jitter_mas: Annotated[
        NonNegative,
        Key(
            only(FIXED_GOAL, equals("contrast_case", "constant_contrast_wa")),
            "mas",
            "reference jitter",
        ),
    ] = 1.6
    """The jitter whose contrast sets the goal."""
    total_days: Annotated[Positive, Key(CHOOSING, "d", "budget")] = 365.0
    """The survey's budget, overheads included."""
    max_days_per_target: Annotated[Positive, Key(CHOOSING, "d", "longest integration")] = 30.0
    """The longest integration in one visit."""
    overhead_days: Annotated[NonNegative, Key(TIMING, "d", "overhead")] = 0.0
    """What each visit or spectrum costs besides its integration."""
    overhead_factor: Annotated[Number, Field(ge=1, le=1000), Key(TIMING)] = 1.0
    """A visit or spectrum costs this times its integration, plus `overhead_days`."""
    allocation: Annotated[Literal["fixed", "max_metric", "max_yield"], Key(CHOOSING)] = "fixed"
    """`fixed` aims for one flux ratio; `max_metric` and `max_yield` optimise each star's time."""
    yield_region: Annotated[Text | None, Key(MAPPING)] = None
    """The region whose planets are maximised, get spectra and count towards `goal`. By default
    the whole grid."""
    min_visits: Annotated[_VisitCount, Key(REVISITING)] = 1
    """The fewest visits that a target gets. It is lowered to `max_visits` if that is less."""
    max_visits: Annotated[_VisitCount, Key(CHOOSING)] = 1
    """The most visits that a target gets. More than one needs `allocation: max_yield`."""
    mission_years: Annotated[Positive | None, Key(REVISITING, "yr", "mission length")] = 5.0
    """The longest time from a star's first visit to its last; `null` for no limit."""
    plan: Annotated[File | None, Key(TIMING, built_in=())] = None
    """A file of visits to score, in place of choosing any."""
    solver: Annotated[Literal["exact", "cbc", "genetic"], Key(FIXED_GOAL)] = "exact"
    """`exact` finds the best list, and calls CBC only if it has to. `cbc` always calls it.
    `genetic` is the paper's heuristic."""
    genetic_population: Annotated[Integer, Field(ge=10, le=100_000), Key(GENETIC)] = 10_000
    """Individuals in a generation."""
    genetic_generations: Annotated[Integer, Field(ge=1, le=100_000), Key(GENETIC)] = 1000
    """Number of generations."""
    seed: Annotated[Integer, Field(ge=0, lt=2**63), Key(GENETIC + SAMPLING)] = 0
    """Seed of the genetic solver, of sampled planets, and of the paper's Monte Carlo checks."""
    detection: Annotated[Literal["mean_limit", "exact"], Key(DETECTION_RULE)] = "mean_limit"
    """Compare a planet with the limit's mean along its orbit (`mean_limit`), or with the limit at
    its own separation (`exact`). Revisits, spectra and a plan always use `exact`."""
    limits: Annotated[File | None, Key(SELECTION, built_in=())] = None
    """A finished survey's detection limits, in place of timing and selection. The path may hold
    `{star}`."""
    detected: Annotated[values.Count | None, Key(DETECTIONS)] = None
    """How many planets the survey found in `yield_region`, or else on the grid. Tables then give
    the frequency of planets."""


class SpectrumSettings(Section):
    spectrum_nm: Annotated[Positive | None, Key(TIMING, "nm", "spectrum wavelength")] = None
    """Take a spectrum at this wavelength of each planet found in `yield_region`. It needs
    `allocation: max_yield` or a `plan`."""
    spectrum_resolution: Annotated[Number, Field(ge=1, le=1e7), Key(SPECTRA)] = 140.0
    """λ/Δλ."""
    spectrum_snr: Annotated[Positive, Key(SPECTRA, caption="spectrum SNR")] = 5.0
    """Signal-to-noise ratio in one element of the spectrum."""
    spectrum_throughput: Annotated[Fraction | None, Key(SPECTRA)] = None
    """Throughput in place of `optics_throughput`. By default the same."""
    spectrum_pixels: Annotated[Positive | None, Key(only(SPECTRA, *NOISE_PER_PIXEL))] = None
    """Pixels in one element. By default `core_pixels`."""
    spectrum_max_days: Annotated[Positive, Key(SPECTRA, "d", "longest spectrum")] = 60.0
    """A spectrum that needs a longer integration is not taken, and costs nothing."""


class PlanetSettings(Section):
    light: Annotated[Literal["reflected", "thermal"], Key(SELECTION_AND_OCCURRENCE)] = "reflected"
    """`reflected` maps planets by radius. `thermal` maps young ones by mass, and needs `limits`."""
    evolution: Annotated[
        values.PathOrModel | None, Key(THERMAL_SELECTION, built_in=(), value_captions={})
    ] = None
    """A file of absolute magnitudes by mass and age. Limits in mass need none."""
    band: Annotated[Text | None, Key(THERMAL_SELECTION)] = None
    """The column of `evolution` for the survey's filter, unless its mapping has its own `band`."""
    albedo: Annotated[values.Albedo, Key(REFLECTED_SELECTION)] = 0.13
    """Geometric albedo: a number, or `values` against `radius_earth` or `sma_au`. The 0.13 that
    holds without a preset is low for real giants."""
    phase_function: Annotated[Literal["quasi_lambert", "lambert"], Key(REFLECTION)] = (
        "quasi_lambert"
    )
    """`quasi_lambert` or `lambert`."""
    eccentricity: Annotated[
        Literal["circular", "rayleigh", "beta", "gaussian", "uniform"], Key(MAPPING)
    ] = "circular"
    """`circular`, `rayleigh`, `beta`, `gaussian` or `uniform`."""
    rayleigh_sigma: Annotated[
        Number, Field(ge=1e-6, le=10), Key(only(MAPPING, equals("eccentricity", "rayleigh")))
    ] = 0.14
    """Scale of the Rayleigh law; its mean is 1.25 times this."""
    beta_shape: Annotated[
        tuple[Positive, Positive], Key(only(MAPPING, equals("eccentricity", "beta")))
    ] = (0.867, 3.03)
    """The Beta law's two shape parameters."""
    gaussian_sigma: Annotated[
        Number, Field(ge=1e-6, le=10), Key(only(MAPPING, equals("eccentricity", "gaussian")))
    ] = 0.3
    """Width of the Gaussian law, which peaks at 0 and is cut at 1."""
    occurrence: Annotated[
        values.Population | None, Key(POPULATION, built_in=_POPULATIONS, value_captions={})
    ] = "mulders2015"
    """`mulders2015`, `kepler_like`, `sag13`, `sag13_pessimistic`, `sag13_optimistic`, or a file.
    In mass: a file or a power law, without which detections stay empty."""
    knee_au: Annotated[
        Number,
        Field(ge=0.1, le=1e12),
        Key(only(REFLECTED_RATES + COUNTING, _IS_BUILT_IN), "au", "knee"),
    ] = 30.0
    """Where the built-in models' occurrence falls away."""
    host_mass_sun: Annotated[
        Positive | None, Key(only(POPULATION, is_set("occurrence")), "solMass", "host mass")
    ] = None
    """The stellar mass that turns periods into orbits. By default each type's own for rates given
    by type, and 1 for others."""
    regions: Annotated[values.Regions, Key(REGIONS)] = ()
    """Parts of the grid to count detections in: `exo_earth`, `kopparapu` or one of its classes,
    or boxes."""


class GridSettings(Section):
    sma_au: Annotated[Range, Key(SELECTION_AND_OCCURRENCE, "au", "sma")] = (0.1, 100.0)
    """Range of semi-major axis."""
    sma_scaling: Annotated[Literal["none", "luminosity"], Key(SELECTION_AND_OCCURRENCE)] = "none"
    """`luminosity` makes the axis a/√L, and gives every star the occurrence rates on that axis."""
    sma_bins: Annotated[_BinCount, Key(BINS)] = 100
    """Logarithmic bins in semi-major axis."""
    radius_earth: Annotated[
        Range, Key(REFLECTED_SELECTION + REFLECTED_RATES, "earthRad", "radius")
    ] = (1.0, 22.6)
    """Range of planet radius."""
    radius_bins: Annotated[_BinCount, Key(REFLECTION + REFLECTED_RATES)] = 30
    """Logarithmic bins in radius."""
    mass_jupiter: Annotated[Range, Key(MASS_BINS, "jupiterMass", "mass")] = (0.5, 75.0)
    """Range of planet mass."""
    mass_bins: Annotated[_BinCount, Key(MASS_BINS)] = 50
    """Logarithmic bins in mass."""


SECTIONS: dict[str, type[Section]] = {
    "stars": StarSettings,
    "instrument": InstrumentSettings,
    "survey": SurveySettings,
    "spectra": SpectrumSettings,
    "planets": PlanetSettings,
    "grid": GridSettings,
}
SECTION_OF = {key: name for name, section in SECTIONS.items() for key in section.model_fields}
KEYS = {
    key: next(item for item in field.metadata if isinstance(item, Key))
    for section in SECTIONS.values()
    for key, field in section.model_fields.items()
}
