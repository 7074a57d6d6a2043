"""The keys under `planets` and `grid`."""

from typing import Annotated, Literal

from pydantic import Field

from depthsearch.config.declaration import Key, only, slows_curves
from depthsearch.config.section import Section
from depthsearch.config.study import Condition, equals
from depthsearch.config.uncertainty import UncertainKeys
from depthsearch.config.uses import (
    ALBEDO_SPREAD,
    BINS,
    COUNTING,
    GRID,
    HAS_RATES,
    KNOWN,
    KNOWN_ALBEDO_TABLE,
    MAPPING_DEPTH,
    POPULATION,
    RATE_SPREAD,
    REFLECTED_DEPTH,
    REFLECTED_RATES,
    REFLECTED_SELECTION,
    REFLECTION,
    REGIONS,
)
from depthsearch.config.values import (
    Integer,
    Number,
    Positive,
    Range,
)
from depthsearch.method.keys.values import (
    PHASE_FUNCTIONS,
    Albedo,
    AlbedoRange,
    PhaseFunction,
    Population,
    Regions,
    Sigma,
)

_POPULATIONS = ("mulders2015", "kepler_like", "sag13", "sag13_pessimistic", "sag13_optimistic")
_IS_BUILT_IN = Condition("occurrence", _POPULATIONS.__contains__, "a built-in `occurrence`")
BinCount = Annotated[Integer, Field(ge=1, le=2000)]


class PlanetSettings(Section):
    """The method's keys under `planets`."""

    section_name = "planets"

    albedo: Annotated[Albedo, Key(REFLECTED_SELECTION + REFLECTED_DEPTH + KNOWN)] = 0.13
    """Geometric albedo: a number, or `values` against `radius_earth` or `sma_au`. The default
    without a preset, 0.13, is low for real giant planets."""
    albedo_range: Annotated[AlbedoRange | None, Key(ALBEDO_SPREAD, is_spread=True)] = None
    """For the count's distribution, each planet's albedo is drawn uniformly between these two
    values. The plan and the maps still use `albedo`."""
    phase_function: Annotated[
        PhaseFunction,
        Key(
            REFLECTION + KNOWN,
            built_in=PHASE_FUNCTIONS,
            takes_function=True,
            slows=slows_curves(lambda given: {"quasi_lambert": 1, "lambert": 4}.get(given, 12)),
        ),
    ] = "quasi_lambert"
    """The planets' phase function: `quasi_lambert`, `lambert`, a table of `phase` against
    `phase_angle`, or a function of your own."""
    eccentricity: Annotated[
        Literal["circular", "rayleigh", "beta", "gaussian", "uniform"],
        Key(MAPPING_DEPTH, slows=slows_curves(lambda name: 1 if name == "circular" else 4)),
    ] = "circular"
    """The distribution of orbital eccentricity: `circular`, `rayleigh`, `beta`, `gaussian` or
    `uniform`."""
    rayleigh_sigma: Annotated[
        Number, Field(ge=1e-6, le=10), Key(only(MAPPING_DEPTH, equals("eccentricity", "rayleigh")))
    ] = 0.14
    """Scale of the Rayleigh distribution of eccentricity. The mean eccentricity is 1.25
    times this.
    """
    beta_shape: Annotated[
        tuple[Positive, Positive], Key(only(MAPPING_DEPTH, equals("eccentricity", "beta")))
    ] = (0.867, 3.03)
    """The two shape parameters of the Beta distribution of eccentricity."""
    gaussian_sigma: Annotated[
        Number, Field(ge=1e-6, le=10), Key(only(MAPPING_DEPTH, equals("eccentricity", "gaussian")))
    ] = 0.3
    """Width of the Gaussian distribution of eccentricity, which peaks at 0 and is cut at 1."""
    occurrence: Annotated[
        Population | None,
        Key(
            POPULATION,
            built_in=_POPULATIONS,
            takes_function=True,
            value_captions={},
            is_unpublished=True,
        ),
    ] = "mulders2015"
    """The occurrence rates: `mulders2015`, `kepler_like`, `sag13`, `sag13_pessimistic`,
    `sag13_optimistic`, a file, or a function of your own. A map over mass needs a file, a function
    or a power law, or its detections stay empty."""
    occurrence_factor: Annotated[
        Number, Field(ge=1e-6, le=1000), Key(only(POPULATION, HAS_RATES))
    ] = 1.0
    """Multiplies all occurrence rates, in every output."""
    occurrence_sigma: Annotated[Sigma, Key(RATE_SPREAD, caption="occurrence σ", is_spread=True)] = (
        0.0
    )
    """For the count's distribution, all rates are multiplied by one log-normal factor with a median
    of 1. This is the σ of its natural logarithm. `errors` takes σ from the rates' own upward error.
    """
    uncertain: Annotated[UncertainKeys | None, Key(RATE_SPREAD, is_spread=True)] = None
    """A distribution for each of some numeric keys, which widens that of the count. It is
    `{sigma: 0.1}` for a Gaussian about the key's value, `{sigma_ln: 0.5}` for a log-normal, or
    `{from: 5, to: 8}` for a uniform one. It can stand at the top level too."""
    knee_au: Annotated[
        Number,
        Field(ge=0.1, le=1e12),
        Key(
            only(REFLECTED_RATES + COUNTING, _IS_BUILT_IN),
            "au",
            "knee",
            "knee of the occurrence rates",
        ),
    ] = 30.0
    """The semi-major axis beyond which the built-in occurrence rates fall away."""
    host_mass_sun: Annotated[
        Positive | None, Key(only(POPULATION, HAS_RATES), "solMass", "host mass")
    ] = None
    """The stellar mass with which rates by period are converted to semi-major axis. By default each
    spectral type's own mass for rates given by type, and 1 for other rates."""
    regions: Annotated[
        Regions, Key(REGIONS, slows=slows_curves(lambda regions: 30 if regions else 1))
    ] = ()
    """Regions of the grid in which to count detections: `exo_earth`, `kopparapu` or one of its
    classes, or your own boxes."""


class GridSettings(Section):
    """The method's keys under `grid`."""

    section_name = "grid"

    sma_au: Annotated[Range, Key(GRID, "au", "semi-major axis")] = (0.1, 100.0)
    """The grid's least and greatest semi-major axis."""
    sma_scaling: Annotated[
        Literal["none", "luminosity"],
        Key(GRID + KNOWN_ALBEDO_TABLE, caption="orbit scaling", is_unpublished=True),
    ] = "none"
    """With `luminosity`, the grid's axis is a/√L, and every star has the same occurrence rates on
    that axis. An `albedo` against `sma_au` then uses that axis too, even for known planets."""
    sma_bins: Annotated[BinCount, Key(BINS, caption="orbit bins", is_physical=False)] = 100
    """Number of logarithmic bins in semi-major axis."""
    radius_earth: Annotated[
        Range, Key(REFLECTED_SELECTION + REFLECTED_DEPTH + REFLECTED_RATES, "earthRad", "radius")
    ] = (1.0, 22.6)
    """The grid's least and greatest planet radius."""
    radius_bins: Annotated[BinCount, Key(REFLECTION + REFLECTED_RATES, is_physical=False)] = 30
    """Number of logarithmic bins in radius."""
