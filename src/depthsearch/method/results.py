"""What each stage gives. Fields declare their meaning, dimensions and unit, for the store."""

from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np

from depthsearch.method.populations.grid import Grid
from depthsearch.numerics.units import Bools, Floats, Ints, Singles, Texts


class About(NamedTuple):
    meaning: str
    dims: tuple[str, ...] = ()
    units: str | None = "1"


_STAR = ("star",)
_REGION = ("region",)
_TYPE = ("spectral_type",)
_VISIT = ("visit",)
_STEP = ("spectrum_step",)
_ROW = ("separation_lod",)
_COUNT = ("count",)
_SOURCE = ("source",)
_IMAGE = ("image",)
# On a grid of masses, the store calls the dimension `radius` of every map `mass`.
_MAP = ("spectral_type", "radius", "sma")
_CURVE = ("star", "separation")
SpectralTypes = Annotated[Texts, About("spectral type", _TYPE)]
StarNames = Annotated[Texts, About("star name", _STAR)]
StarTypes = Annotated[Texts, About("spectral type of the star", _STAR)]
Distances = Annotated[Floats, About("distance", _STAR, "pc")]
Luminosities = Annotated[Floats, About("bolometric luminosity", _STAR, "solLum")]
Integrations = Annotated[Floats, About("integration time", _STAR, "d")]
StarWavelengths = Annotated[Floats | None, About("wavelength of its images", _STAR, "nm")]
RegionNames = Annotated[Texts | None, About("region name", _REGION)]


@dataclass(frozen=True, kw_only=True)
class Result:
    notes: Annotated[str, About("what to know about this result, a line each")] = ""
    idle_keys: Annotated[str | None, About("keys that have no effect with these files")] = None


@dataclass(frozen=True)
class Bins:
    radius: Annotated[Floats | None, About("planet radius", ("radius",), "earthRad")]
    radius_bounds: Annotated[
        Floats | None, About("edges of the radius bins", ("radius", "bound"), None)
    ]
    mass: Annotated[Floats | None, About("planet mass", ("mass",), "jupiterMass")]
    mass_bounds: Annotated[Floats | None, About("edges of the mass bins", ("mass", "bound"), None)]
    sma: Annotated[Floats, About("semi-major axis", ("sma",), "au")]
    sma_bounds: Annotated[
        Floats, About("edges of the semi-major axis bins", ("sma", "bound"), None)
    ]
    is_sma_scaled: Annotated[bool | None, About("whether sma is a/√L, with L in Suns")]

    @classmethod
    def of(cls, grid: Grid) -> "Bins":
        size = grid.size
        sma = grid.sma
        is_scaled = grid.is_scaled or None
        if grid.is_mass:
            return cls(None, None, size.centres, size.bounds, sma.centres, sma.bounds, is_scaled)
        return cls(size.centres, size.bounds, None, None, sma.centres, sma.bounds, is_scaled)

    def is_same(self, other: "Bins") -> bool:
        def agree(name: str) -> bool:
            ours = getattr(self, name)
            theirs = getattr(other, name)
            if ours is None or theirs is None:
                return ours is theirs
            return ours.shape == theirs.shape and np.allclose(ours, theirs, 1e-9, 0)

        edges = ("radius_bounds", "mass_bounds", "sma_bounds")
        return all(map(agree, edges)) and bool(self.is_sma_scaled) == bool(other.is_sma_scaled)


@dataclass(frozen=True)
class StepTotals:
    spectrum_step: Annotated[Texts, About("name of a spectrum after the first", _STEP)]
    step_spectra: Annotated[Floats, About("expected spectra of the step", _STEP)]
    step_days: Annotated[Floats, About("expected cost of the step", _STEP, "d")]


@dataclass(frozen=True)
class Totals:
    candidates: Annotated[int, About("stars that could be selected")]
    total_targets: Annotated[int, About("stars observed")]
    days_used: Annotated[float, About("integration and overhead of all targets", (), "d")]
    optimality_gap: Annotated[float, About("most by which another allocation could be better")]
    total_visits: Annotated[int | None, About("visits to all targets")] = None
    total_spectra: Annotated[float | None, About("expected spectra")] = None
    spectrum_days: Annotated[float | None, About("expected cost of the spectra", (), "d")] = None
    sampling_error: Annotated[float | None, About("relative standard error of the yield")] = None
    sampled_detections: Annotated[
        float | None, About("detections in yield_region, from the planets that give the spectra")
    ] = None
    known_beforehand: Annotated[float | None, About("spectra of planets that were known")] = None
    filler_visits: Annotated[int | None, About("visits of under 300 s")] = None
    seen_twice: Annotated[float | None, About("counted planets that two visits find")] = None
    seen_three_times: Annotated[float | None, About("counted planets that three visits find")] = (
        None
    )
    image_days: Annotated[float | None, About("integration of the images", (), "d")] = None
    image_overhead_days: Annotated[float | None, About("overheads of the images", (), "d")] = None
    follow_up_days: Annotated[float | None, About("expected cost of follow-up", (), "d")] = None
    first_spectrum_days: Annotated[float | None, About("the first spectra's cost", (), "d")] = None
    steps: StepTotals | None = None
    rate_exponent: Annotated[
        float | None, About("a in ln(spectra) = a·x + b·x², if planned for e^x times the planets")
    ] = None
    rate_curvature: Annotated[float | None, About("b in the same")] = None


@dataclass(frozen=True)
class Visits:
    """Every visit of a mission with revisits or spectra."""

    visit: Annotated[Ints, About("row in the list of visits", _VISIT)]
    visit_star: Annotated[Texts, About("star visited", _VISIT)]
    visit_day: Annotated[Floats, About("date of the visit", _VISIT, "d")]
    visit_integration_days: Annotated[Floats, About("integration time of the visit", _VISIT, "d")]
    visit_limit: Annotated[Singles, About("faintest flux ratio detected", (*_VISIT, "separation"))]
    star_mass: Annotated[Floats, About("mass of the star, known or estimated", _STAR, "solMass")]


@dataclass(frozen=True)
class StarYields:
    """What such a mission finds at each star, and what that costs. Release 1.1 kept only some."""

    star_detections: Annotated[Floats | None, About("expected detections in yield_region", _STAR)]
    star_spectra: Annotated[Floats | None, About("expected spectra", _STAR)] = None
    star_known: Annotated[Floats | None, About("spectra of planets that were known", _STAR)] = None
    star_seen_twice: Annotated[Floats | None, About("counted planets seen twice", _STAR)] = None
    star_seen_three_times: Annotated[
        Floats | None, About("counted planets seen three times", _STAR)
    ] = None
    star_image_days: Annotated[Floats | None, About("integration of the images", _STAR, "d")] = None
    star_image_overhead_days: Annotated[
        Floats | None, About("overheads of the images", _STAR, "d")
    ] = None
    star_follow_up_days: Annotated[
        Floats | None, About("expected cost of follow-up", _STAR, "d")
    ] = None
    star_spectrum_days: Annotated[
        Floats | None, About("expected cost of the spectra", _STAR, "d")
    ] = None
    star_first_spectrum_days: Annotated[
        Floats | None, About("expected cost of the first spectra", _STAR, "d")
    ] = None
    spectrum_step: Annotated[Texts | None, About("name of a spectrum after the first", _STEP)] = (
        None
    )
    star_step_spectra: Annotated[
        Floats | None, About("expected spectra of the step", _STEP + _STAR)
    ] = None
    star_step_days: Annotated[
        Floats | None, About("expected cost of the step", _STEP + _STAR, "d")
    ] = None

    def take(self, stars: Bools) -> "StarYields":
        own = {name: values for name, values in vars(self).items() if name.startswith("star_")}
        return replace(self, **{k: v[..., stars] for k, v in own.items() if v is not None})


@dataclass(frozen=True)
class MassLimits:
    """A survey for young planets. Where its limits were given in mass, the rest is NaN."""

    mass_limit: Annotated[
        Singles, About("mass above which every planet is detected", _CURVE, "jupiterMass")
    ]
    mass_limit_young: Annotated[Singles, About("mass limit at age_min", _CURVE, "jupiterMass")]
    mass_limit_old: Annotated[Singles, About("mass limit at age_max", _CURVE, "jupiterMass")]
    band_mag: Annotated[Floats, About("apparent magnitude in the band", _STAR, "mag")]
    age: Annotated[Floats, About("age", _STAR, "Myr")]
    age_min: Annotated[Floats, About("least age", _STAR, "Myr")]
    age_max: Annotated[Floats, About("greatest age", _STAR, "Myr")]
    at_floor: Annotated[
        Bools | None, About("whether mass_limit is the model's lightest", _CURVE)
    ] = None
    extinction: Annotated[Floats | None, About("dimming of its planets by dust", _STAR, "mag")] = (
        None
    )

    @property
    def are_given(self) -> bool:
        """Whether the limits came in mass, and not from a model."""
        return bool(np.isnan(self.band_mag).all())


@dataclass(frozen=True)
class LimitImages:
    """A few stars' limits on the sky, small enough to draw. Rows run north and columns west."""

    image: Annotated[Ints, About("place in the list of images", _IMAGE)]
    image_title: Annotated[Texts, About("star, and its epoch and filter if it has several", _IMAGE)]
    image_reach: Annotated[Floats, About("from the star to the image's edge", _IMAGE, "arcsec")]
    image_limit: Annotated[
        Singles, About("flux ratio, or mass if that was given", (*_IMAGE, "north", "west"))
    ]


@dataclass(frozen=True, kw_only=True)
class Selection(Result):
    """Every candidate star, and whether it is observed."""

    totals: Totals
    spectral_type: SpectralTypes
    star: StarNames
    star_type: StarTypes
    distance: Distances
    luminosity: Luminosities
    integration_days: Integrations
    c_g: Annotated[Floats, About("geometric selection metric", _STAR)]
    c_k: Annotated[Floats, About("photometric selection metric, without the offset", _STAR)]
    selected: Annotated[Bools, About("whether the star is observed", _STAR)]
    limit: Annotated[Singles, About("faintest flux ratio detected", _CURVE)]
    separation: Annotated[Floats | None, About("angular separation", ("separation",), "arcsec")]
    star_separation: Annotated[
        Floats | None, About("angular separation of each star's own limits", _CURVE, "arcsec")
    ]
    star_wavelength: StarWavelengths = None
    visits: Visits | None = None
    yields: StarYields | None = None
    mass_limits: MassLimits | None = None
    field_share: Annotated[float | None, About("part of each ring in which the limits hold")] = None
    needs_limits: Annotated[
        bool | None, About("whether depth needs the files, and not only these curves")
    ] = None
    images: LimitImages | None = None

    @property
    def is_observed(self) -> Bools:
        """The targets, and the stars that are visited only for planets known beforehand."""
        if not self.yields or self.yields.star_known is None:
            return self.selected
        return self.selected | ((self.yields.star_known > 0) & (self.integration_days == 0))

    @property
    def share_in_field(self) -> float:
        return self.field_share or 1.0

    def separations_of(self, star: int) -> Floats:
        """The angles of a star's limits, whether it has its own or not."""
        if self.star_separation is not None and np.isfinite(self.star_separation[star]).any():
            return np.asarray(self.star_separation[star])
        assert self.separation is not None
        return self.separation

    @property
    def type_places(self) -> Ints:
        """For each star, the place of its type in ``spectral_type``."""
        types = list(self.spectral_type)
        return np.array([types.index(kind) for kind in self.star_type], dtype=np.intp)


@dataclass(frozen=True)
class StarMaps:
    star_depth: Annotated[Singles, About("chance of detection", ("star", "mass", "sma"))]
    star: StarNames


@dataclass(frozen=True)
class Hosts:
    """For a region that lies elsewhere on the grid for each star, what says where."""

    host_luminosity: Annotated[
        Floats, About("luminosity, if the star is observed", _STAR, "solLum")
    ]
    star: StarNames


@dataclass(frozen=True, kw_only=True)
class DepthMap(Result):
    totals: Totals
    bins: Bins
    spectral_type: SpectralTypes
    targets: Annotated[Ints, About("stars observed of each type", _TYPE)]
    depth: Annotated[Floats, About("depth of search", _MAP)]
    region: RegionNames
    region_depth: Annotated[
        Floats | None, About("depth of search within the region", _REGION + _MAP)
    ]
    yield_depth: Annotated[Floats | None, About("depth of search within yield_region", _MAP)] = None
    star_maps: StarMaps | None = None
    hosts: Hosts | None = None


@dataclass(frozen=True)
class Frequency:
    """Planets per star in yield_region, or else on the grid, given the number found there."""

    effective_stars: Annotated[float, About("depth of search, averaged over the population")]
    planets_found: Annotated[float, About("planets that the survey found")]
    frequency: Annotated[float, About("planets per star: median")]
    frequency_low: Annotated[float, About("planets per star: 16th percentile")]
    frequency_high: Annotated[float, About("planets per star: 84th percentile")]
    frequency_limit: Annotated[float, About("planets per star: 95% upper limit")]


@dataclass(frozen=True)
class RegionFrequencies:
    region_effective_stars: Annotated[Floats, About("depth, averaged over the population", _REGION)]
    region_planets_found: Annotated[Floats, About("planets that the survey found", _REGION)]
    region_frequency: Annotated[Floats, About("planets per star: median", _REGION)]
    region_frequency_low: Annotated[Floats, About("planets per star: 16th percentile", _REGION)]
    region_frequency_high: Annotated[Floats, About("planets per star: 84th percentile", _REGION)]
    region_frequency_limit: Annotated[Floats, About("planets per star: 95% upper limit", _REGION)]


@dataclass(frozen=True)
class Distribution:
    """Of the count that a goal refers to: spectra, or else detections in yield_region, or else all
    detections."""

    source: Annotated[Texts, About("source of variance", _SOURCE)]
    variance_share: Annotated[Floats, About("share of the count's variance", _SOURCE)]
    count: Annotated[Floats, About("count; from 1000, the least of a bin", _COUNT)]
    count_probability: Annotated[Floats, About("probability of the count", _COUNT)]
    count_covers: Annotated[str, About("the spreads that the count's law covers")]
    count_mean: Annotated[float, About("count: mean")]
    count_sigma: Annotated[float, About("count: standard deviation")]
    count_low: Annotated[float, About("count: 5th percentile")]
    count_median: Annotated[float, About("count: median")]
    count_high: Annotated[float, About("count: 95th percentile")]
    count_error_minus: Annotated[float, About("downward error from the rates, without spreads")]
    count_error_plus: Annotated[float, About("upward error from the rates, without spreads")]


@dataclass(frozen=True, kw_only=True)
class Detections(Result):
    depth_map: DepthMap
    detections: Annotated[Floats, About("expected detections in the bin", _MAP)]
    total_detections: Annotated[float, About("expected detections")]
    uncounted_targets: Annotated[int, About("targets of a type that has no occurrence rates")]
    occurrence_error_minus: Annotated[float, About("downward error from the occurrence rates")]
    occurrence_error_plus: Annotated[float, About("upward error from the occurrence rates")]
    region_detections: Annotated[Floats | None, About("expected detections in the region", _REGION)]
    region_error_minus: Annotated[
        Floats | None, About("downward error in the region from the rates", _REGION)
    ]
    region_error_plus: Annotated[
        Floats | None, About("upward error in the region from the rates", _REGION)
    ]
    yield_detections: Annotated[float | None, About("expected detections in yield_region")] = None
    rates_sigma: Annotated[
        float | None, About("ln(1 + the rates' upward error, as a part of the planets counted)")
    ] = None
    converged_detections: Annotated[
        float | None, About("expected detections without the published weights")
    ] = None
    frequencies: Frequency | None = None
    region_frequencies: RegionFrequencies | None = None
    distribution: Distribution | None = None


@dataclass(frozen=True, kw_only=True)
class TargetList(Result):
    """The observed stars alone."""

    star: StarNames
    other_names: Annotated[Texts, About("the star's other names in its catalogue", _STAR)]
    star_type: StarTypes
    distance: Distances
    luminosity: Luminosities
    target_visits: Annotated[Ints, About("visits", _STAR)]
    integration_days: Integrations
    target_detections: Annotated[Floats, About("expected detections", _STAR)]
    target_yield: Annotated[
        Floats, About("expected spectra, or else detections in yield_region, or else all", _STAR)
    ]
    yields: StarYields | None
    region: RegionNames
    target_region_detections: Annotated[
        Floats | None, About("expected detections in the region", _REGION + _STAR)
    ]
    star_wavelength: StarWavelengths = None
    age: Annotated[Floats | None, About("age", _STAR, "Myr")] = None
    least_mass_limit: Annotated[
        Floats | None, About("mass limit at the best separation", _STAR, "jupiterMass")
    ] = None


@dataclass(frozen=True, kw_only=True)
class OccurrenceMap(Result):
    bins: Bins
    spectral_type: SpectralTypes
    planets_per_star: Annotated[Floats, About("planets per star in the bin", _MAP)]
    hosts_of_rates: Annotated[str, About("the stars that rates which are not by type are for")] = ""


@dataclass(frozen=True, kw_only=True)
class CoronagraphMap(Result):
    """A coronagraph's curves as they are used, but also outside its working angles."""

    separation_lod: Annotated[Floats, About("separation in λ/D", _ROW)]
    design_contrast: Annotated[Floats, About("raw contrast in the core, for a point", _ROW)]
    design_throughput: Annotated[Floats, About("core throughput", _ROW)]
    design_core_area: Annotated[Floats, About("core area in (λ/D)²", _ROW)]
    design_transmission: Annotated[Floats, About("transmission for extended light", _ROW)]
    inner_working_angle: Annotated[float, About("inner working angle in λ/D")]
    outer_working_angle: Annotated[float, About("outer working angle in λ/D")]


@dataclass(frozen=True, kw_only=True)
class SimulatedSurveys(Result):
    simulated_detections: Annotated[float, About("mean detections of simulated surveys")]
    simulated_error: Annotated[float, About("sampling error of the mean detections")]
    exact_detections: Annotated[float | None, About("the convolution, by their exact rule")] = None


@dataclass(frozen=True, kw_only=True)
class Exponents(Result):
    key: Annotated[Texts, About("configuration key", ("key",))]
    key_value: Annotated[Floats, About("its value in the scenario", ("key",), None)]
    exponent: Annotated[Floats, About("d ln(count)/d ln(key)", ("key",))]
    is_one_sided: Annotated[Bools, About("whether the key is at the end of its range", ("key",))]
