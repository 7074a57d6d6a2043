"""The results of the method's stages: the selection, the depth of search and the detections.

Each field declares one stored variable, and a field with a ``label`` is also a column of a table.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from depthsearch.config.results import (
    Output,
    Result,
    as_error,
    as_errors,
    as_percentage,
    as_range,
    as_tenths,
    as_three_digits,
    as_whole_number,
)
from depthsearch.method.populations.grid import Grid
from depthsearch.method.stars.stars import SPECTRAL_TYPES
from depthsearch.numerics.units import Bools, Floats, Ints, Singles, Texts

BY_STAR = ("star",)
BY_STAR_AND_SEPARATION = ("star", "separation")
_BY_REGION = ("region",)
_BY_TYPE = ("spectral_type",)
_BY_COUNT = ("count",)
_BY_SOURCE = ("source",)
_BY_SEPARATION_LOD = ("separation_lod",)
# On a grid of masses, the dimension `radius` of every map is stored under the name `mass`.
_MAP = ("spectral_type", "radius", "sma")

# These variables belong to several results.
SpectralTypes = Annotated[Texts, Output("Spectral type", _BY_TYPE, label_order=SPECTRAL_TYPES)]
StarNames = Annotated[Texts, Output("The star's name in the catalogue", BY_STAR, label="Star")]
StarTypes = Annotated[
    Texts, Output("The star's spectral type", BY_STAR, label="Type", heading="spectral_type")
]
Distances = Annotated[
    Floats, Output("Distance to the star", BY_STAR, "pc", label="Distance", heading="distance_pc")
]
Luminosities = Annotated[
    Floats,
    Output(
        "The star's bolometric luminosity",
        BY_STAR,
        "solLum",
        label="Luminosity",
        heading="luminosity_lsun",
    ),
]
StarWavelengths = Annotated[
    Floats | None,
    Output(
        "Wavelength at which the star is imaged, if each star has its own band",
        BY_STAR,
        "nm",
        label="Wavelength",
        heading="wavelength_nm",
    ),
]
IntegrationDays = Annotated[
    Floats,
    Output(
        "Integration time on the star, summed over its visits, without overheads or spectra",
        BY_STAR,
        "d",
        label="Integration",
    ),
]
RegionNames = Annotated[Texts | None, Output("Name of a region of the grid", _BY_REGION)]
Separations = Annotated[
    Floats | None, Output("Angular separation from the star", ("separation",), "arcsec")
]


@dataclass(frozen=True)
class Bins:
    """The grid of a map, as stored coordinates. It has either radii or masses, and not both."""

    radius: Annotated[Floats | None, Output("Planet radius", ("radius",), "earthRad")]
    radius_bounds: Annotated[
        Floats | None, Output("Edges of the radius bins", ("radius", "bound"), None)
    ]
    mass: Annotated[Floats | None, Output("Planet mass", ("mass",), "jupiterMass")]
    mass_bounds: Annotated[Floats | None, Output("Edges of the mass bins", ("mass", "bound"), None)]
    sma: Annotated[Floats, Output("Semi-major axis", ("sma",), "au")]
    sma_bounds: Annotated[
        Floats, Output("Edges of the semi-major axis bins", ("sma", "bound"), None)
    ]
    is_sma_scaled: Annotated[
        bool | None, Output("Whether sma is a/√L, where L is the star's luminosity in Suns")
    ]

    @classmethod
    def of(cls, grid: Grid) -> "Bins":
        """The centres and edges of a grid's bins."""
        size = grid.size
        sma = grid.sma
        is_scaled = grid.is_scaled or None
        if grid.is_mass:
            return cls(None, None, size.centres, size.bounds, sma.centres, sma.bounds, is_scaled)
        return cls(size.centres, size.bounds, None, None, sma.centres, sma.bounds, is_scaled)

    def is_same(self, other: "Bins") -> bool:
        """Whether two grids have the same edges, to rounding error, and the same scaling."""

        def agree(name: str) -> bool:
            ours = getattr(self, name)
            theirs = getattr(other, name)
            if ours is None or theirs is None:
                return ours is theirs
            return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=1e-9, atol=0)

        edges = ("radius_bounds", "mass_bounds", "sma_bounds")
        return all(map(agree, edges)) and bool(self.is_sma_scaled) == bool(other.is_sma_scaled)


@dataclass(frozen=True)
class Totals:
    """The size and cost of a target list. The depth map and the detections carry a copy.

    A kind of study that counts planets while it selects, as a mission does, overrides the methods.
    """

    candidates: Annotated[
        int,
        Output(
            "Number of stars that could have been selected",
            label="Candidates",
            form=as_whole_number,
        ),
    ]
    total_targets: Annotated[
        int, Output("Number of stars observed", label="Total targets", form=as_whole_number)
    ]
    days_used: Annotated[
        float,
        Output(
            "Time that the survey takes, with overheads. It is empty for a finished survey.",
            unit="d",
            label="Days used",
            form=as_tenths,
        ),
    ]
    optimality_gap: Annotated[
        float,
        Output(
            "For an optimised allocation of time, the greatest fraction by which any other "
            "allocation could be better",
            label="Optimality gap",
            form=as_percentage,
        ),
    ]

    @property
    def own_count(self) -> float | None:
        """The count that a goal refers to, if that is not the detections: a mission's spectra."""
        return None

    @property
    def own_detections(self) -> float | None:
        """Detections in yield_region that replace the map's, to be consistent with `own_count`."""
        return None

    @property
    def is_replanned_for_rates(self) -> bool:
        """Whether the count grows more slowly than the occurrence rates, for lack of time."""
        return False

    def growth_with_rates(self, factor: float) -> float:
        """The factor by which the count grows if all occurrence rates grow by ``factor``."""
        return factor


@dataclass(frozen=True, kw_only=True)
class TargetList(Result):
    """The observed stars and what each adds to the count. The labelled fields are targets.csv."""

    star: StarNames
    other_names: Annotated[
        Texts,
        Output(
            "The star's other names in the catalogue. Built-in stars have their common names too, "
            "such as tau Cet.",
            BY_STAR,
            label="Other names",
        ),
    ]
    star_type: StarTypes
    distance: Distances
    luminosity: Luminosities
    star_wavelength: StarWavelengths = None
    target_visits: Annotated[
        Ints, Output("Number of visits to the star", BY_STAR, label="Visits", heading="visits")
    ]
    integration_days: IntegrationDays
    target_detections: Annotated[
        Floats,
        Output(
            "Expected number of planets detected around the star. It is empty for a spectral type "
            "that has no occurrence rates.",
            BY_STAR,
            label="Detections",
            heading="detections",
        ),
    ]
    target_yield: Annotated[
        Floats,
        Output(
            "What the star adds to the count: its expected spectra, or else its detections in "
            "yield_region, or else all its detections",
            BY_STAR,
        ),
    ]
    region: RegionNames
    target_region_detections: Annotated[
        Floats | None,
        Output("Expected detections in the region around the star", _BY_REGION + BY_STAR),
    ]


@dataclass(frozen=True, kw_only=True)
class Selection(Result):
    """Every candidate star with its time and detection limit, and whether it is a target.

    Missions and finished surveys subclass this, and override the members that say they may.
    """

    totals: Totals
    spectral_type: SpectralTypes
    star: StarNames
    star_type: StarTypes
    distance: Distances
    luminosity: Luminosities
    integration_days: IntegrationDays
    c_g: Annotated[
        Floats, Output("Geometric selection metric: the chance that a planet is in view", BY_STAR)
    ]
    c_k: Annotated[
        Floats,
        Output(
            "Photometric selection metric: the chance that a planet in view is bright enough, "
            "without the offset that selection adds",
            BY_STAR,
        ),
    ]
    selected: Annotated[Bools, Output("Whether the star is a target", BY_STAR)]
    limit: Annotated[
        Singles, Output("Faintest planet-to-star flux ratio detected", BY_STAR_AND_SEPARATION)
    ]
    separation: Separations
    star_separation: Annotated[
        Floats | None,
        Output(
            "Angular separations of the limit, where each star has its own",
            BY_STAR_AND_SEPARATION,
            "arcsec",
        ),
    ]
    star_wavelength: StarWavelengths = None

    def separations_of(self, star: int) -> Floats:
        """The separations, in arcseconds, at which the candidate of this index has its limit."""
        if self.star_separation is not None and np.isfinite(self.star_separation[star]).any():
            return np.asarray(self.star_separation[star])
        assert self.separation is not None
        return self.separation

    @property
    def type_indices(self) -> Ints:
        """For each candidate, the index of its type in ``spectral_type``."""
        types = list(self.spectral_type)
        return np.array([types.index(star_type) for star_type in self.star_type], dtype=np.intp)

    @property
    def is_observed(self) -> Bools:
        """Mask of the candidates that get any time. A subclass may add to ``selected``."""
        return self.selected

    @property
    def fraction_in_field(self) -> float:
        """Fraction of each ring about a star in which its limit holds. A subclass may lower it."""
        return 1.0

    @property
    def is_in_mass(self) -> bool:
        """Whether the limits are for a map over mass, not radius. A subclass may say so."""
        return False

    @property
    def own_detections(self) -> Floats | None:
        """Each candidate's part of `Totals.own_detections`, if a subclass has counted those."""
        return None

    def completed(self, targets: TargetList) -> TargetList:
        """The list of this selection's targets, with any columns that a subclass adds."""
        return targets


@dataclass(frozen=True)
class StarMaps:
    """Each star's own depth of search, which is kept for maps over mass."""

    star_depth: Annotated[
        Singles,
        Output("Chance of detecting a planet of the star in the bin", ("star", "mass", "sma")),
    ]
    star: StarNames


@dataclass(frozen=True)
class Hosts:
    """The targets' luminosities, which place a region that lies elsewhere on the grid for each."""

    host_luminosity: Annotated[
        Floats, Output("Luminosity of a target; NaN for other candidates", BY_STAR, "solLum")
    ]
    star: StarNames


@dataclass(frozen=True, kw_only=True)
class DepthMap(Result):
    """The depth of search over (spectral type, planet size, semi-major axis)."""

    totals: Totals
    bins: Bins
    spectral_type: SpectralTypes
    targets: Annotated[Ints, Output("Number of targets of each spectral type", _BY_TYPE)]
    depth: Annotated[
        Floats, Output("Depth of search: planets found if every target had one in the bin", _MAP)
    ]
    region: RegionNames
    region_depth: Annotated[
        Floats | None, Output("Depth of search within the region", _BY_REGION + _MAP)
    ]
    yield_depth: Annotated[Floats | None, Output("Depth of search within yield_region", _MAP)] = (
        None
    )
    star_maps: StarMaps | None = None
    hosts: Hosts | None = None


@dataclass(frozen=True)
class Frequency:
    """Planets per star in yield_region, or else on the grid, inferred from the number found."""

    effective_stars: Annotated[
        float,
        Output(
            "Effective number of stars searched: the depth of search averaged over the "
            "population, in `yield_region` or else on the grid. It is given with rates in mass, "
            "or with the key `detected`.",
            label="Effective stars{where}",
        ),
    ]
    planets_found: Annotated[
        float,
        Output(
            "Number of planets that the survey found, from the key `detected`",
            label="Planets found{where}",
            form=as_whole_number,
        ),
    ]
    frequency: Annotated[
        float,
        Output(
            "Median of [the inferred number of planets per star]"
            "(method-young-planets.md#young-planets)",
            label="Planets per star{where}, inferred",
            form=as_three_digits,
        ),
    ]
    frequency_low: Annotated[
        float,
        Output(
            "16th percentile of the planets per star",
            label="Central 68%{where}",
            form="{:.3g} to {:.3g}".format,
            upper="frequency_high",
        ),
    ]
    frequency_high: Annotated[float, Output("84th percentile of the planets per star")]
    frequency_limit: Annotated[
        float,
        Output(
            "95% upper limit on the planets per star",
            label="95% upper limit{where}",
            form=as_three_digits,
        ),
    ]


@dataclass(frozen=True)
class RegionFrequencies:
    """The quantities of `Frequency`, for each named region."""

    region_effective_stars: Annotated[
        Floats, Output("Depth of search in the region, averaged over the population", _BY_REGION)
    ]
    region_planets_found: Annotated[
        Floats, Output("Number of planets that the survey found in the region", _BY_REGION)
    ]
    region_frequency: Annotated[
        Floats, Output("Median of the planets per star in the region", _BY_REGION)
    ]
    region_frequency_low: Annotated[
        Floats, Output("16th percentile of the planets per star in the region", _BY_REGION)
    ]
    region_frequency_high: Annotated[
        Floats, Output("84th percentile of the planets per star in the region", _BY_REGION)
    ]
    region_frequency_limit: Annotated[
        Floats, Output("95% upper limit on the planets per star in the region", _BY_REGION)
    ]


@dataclass(frozen=True)
class Distribution:
    """The probability distribution of the count that a goal refers to.

    That count is the spectra, or else the detections in yield_region, or else all detections.
    """

    source: Annotated[Texts, Output("Source of variance in the count", _BY_SOURCE)]
    variance_share: Annotated[
        Floats, Output("Fraction of the count's variance that comes from the source", _BY_SOURCE)
    ]
    count: Annotated[
        Floats, Output("Number of planets; from 1000 up, the lower edge of a bin", _BY_COUNT)
    ]
    count_probability: Annotated[Floats, Output("Probability of the count", _BY_COUNT)]
    count_covers: Annotated[
        str,
        Output(
            "The [sources of spread](method-missions.md#the-distribution-of-a-yield) that the "
            "count's chances and percentiles include, or `Poisson only`",
            label="Spreads",
            form=str,
        ),
    ]
    count_mean: Annotated[
        float, Output("Mean of the count, with all spreads", label="Mean {counted} with spreads")
    ]
    count_sigma: Annotated[
        float, Output("Standard deviation of the count", label="Standard deviation", form=as_error)
    ]
    count_low: Annotated[
        float,
        Output(
            "5th percentile of the count",
            label="90% interval of {counted} ({coverage})",
            form=as_range,
            upper="count_high",
        ),
    ]
    count_median: Annotated[
        float,
        Output(
            "Median of the count: half of all surveys find this many or more",
            label="Median {counted}",
            form=as_whole_number,
        ),
    ]
    count_high: Annotated[float, Output("95th percentile of the count")]
    count_error_minus: Annotated[
        float,
        Output(
            "Downward error in the count from the errors of the occurrence rates, before any "
            "spread. A mission's spectra are planned again for the other rates, within the budget.",
            label="Error in {counted} from occurrence rates",
            form=as_errors,
            upper="count_error_plus",
            if_nan="not given",
        ),
    ]
    count_error_plus: Annotated[
        float, Output("Upward error in the count from the errors of the occurrence rates")
    ]
    chance_of_goal: Annotated[
        float | None, Output("Probability that the count reaches `goal`, in a summary that has one")
    ] = None


@dataclass(frozen=True, kw_only=True)
class Detections(Result):
    """The expected planets: the depth of search times the occurrence rates, and their totals."""

    depth_map: DepthMap
    detections: Annotated[Floats, Output("Expected detections in the bin", _MAP)]
    total_detections: Annotated[
        float, Output("Expected number of planets detected", label="Total detections")
    ]
    uncounted_targets: Annotated[
        int,
        Output(
            "Number of targets whose spectral type has no occurrence rates. The detections leave "
            "these stars out.",
            label="Targets without rates",
            form=lambda targets: str(targets or ""),
        ),
    ]
    occurrence_error_minus: Annotated[
        float,
        Output(
            "Downward 1σ error in the detections from independent errors in the occurrence rates, "
            "if those have any. For `sag13`, the errors reach its pessimistic and optimistic "
            "forms. They do not cover the extrapolation to wide orbits.",
            label="Error from occurrence rates",
            form=as_errors,
            upper="occurrence_error_plus",
            if_nan="not given",
        ),
    ]
    occurrence_error_plus: Annotated[
        float, Output("Upward 1σ error in the detections from errors in the occurrence rates")
    ]
    region_detections: Annotated[
        Floats | None,
        Output(
            "Expected number of planets detected in the region",
            _BY_REGION,
            label="Detections{where}",
            heading="detections",
        ),
    ]
    region_error_minus: Annotated[
        Floats | None,
        Output("Downward error in the region's detections from the occurrence rates", _BY_REGION),
    ]
    region_error_plus: Annotated[
        Floats | None,
        Output("Upward error in the region's detections from the occurrence rates", _BY_REGION),
    ]
    yield_detections: Annotated[float | None, Output("Expected detections in yield_region")] = None
    rates_sigma: Annotated[
        float | None,
        Output("ln(1 + the occurrence rates' upward error, as a fraction of the planets counted)"),
    ] = None
    converged_detections: Annotated[
        float | None,
        Output(
            "With `method: published`, the expected detections without the weights of the paper's "
            "code. These are [the detections to use for science]"
            "(paper.md#which-detections-to-quote).",
            label="Converged detections",
        ),
    ] = None
    frequencies: Frequency | None = None
    region_frequencies: RegionFrequencies | None = None
    distribution: Distribution | None = None


@dataclass(frozen=True, kw_only=True)
class OccurrenceMap(Result):
    """The occurrence rates on the grid, for their figure."""

    bins: Bins
    spectral_type: SpectralTypes
    planets_per_star: Annotated[Floats, Output("Planets per star in the bin", _MAP)]
    hosts_of_rates: Annotated[
        str, Output("The stars that the rates apply to, if they are not given by spectral type")
    ] = ""


@dataclass(frozen=True, kw_only=True)
class CoronagraphMap(Result):
    """A coronagraph's curves for their figure, including the rows outside its working angles."""

    separation_lod: Annotated[
        Floats, Output("Separation from the star, in λ/D", _BY_SEPARATION_LOD)
    ]
    design_contrast: Annotated[
        Floats, Output("Raw contrast in the planet's core, for a point star", _BY_SEPARATION_LOD)
    ]
    design_throughput: Annotated[Floats, Output("Core throughput", _BY_SEPARATION_LOD)]
    design_core_area: Annotated[Floats, Output("Core area, in (λ/D)²", _BY_SEPARATION_LOD)]
    design_transmission: Annotated[
        Floats, Output("Transmission for extended light", _BY_SEPARATION_LOD)
    ]
    inner_working_angle: Annotated[float, Output("Inner working angle, in λ/D")]
    outer_working_angle: Annotated[float, Output("Outer working angle, in λ/D")]
