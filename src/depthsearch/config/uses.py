"""The terms in which a key declares when it has an effect.

Each constant is a tuple of `Use`: the stages that read a key, in which kinds of study, and under
which conditions on other keys. They add with ``+``, and `only` narrows them.
"""

from operator import not_
from typing import Any

from depthsearch.config import study
from depthsearch.config.declaration import (
    ALL,
    AS_PUBLISHED,
    CHOSEN,
    FINISHED,
    PLANNED,
    PROPOSED,
    REFLECTED,
    RETIMED,
    SINGLE_VISITS,
    THERMAL,
    TIMED,
    UNSAMPLED,
    UNTIMED,
    VISITED,
    Studies,
    Use,
    Uses,
    only,
)
from depthsearch.config.study import Condition, equals, is_over, is_set, is_unset


def used_by(stage: str, studies: Studies = ALL) -> Uses:
    """The use of a key by one stage, in these kinds of study."""
    return (Use(stage, studies),)


# By one stage, in every kind of study or in those of one kind of light.
SELECTION = used_by("selection")
DEPTH = used_by("depth")
OCCURRENCE = used_by("occurrence")
DETECTIONS = used_by("detections")
SELECTION_AND_OCCURRENCE = SELECTION + OCCURRENCE
GRID = SELECTION + DEPTH + OCCURRENCE
"""For a key that shapes the grid, and so every stage."""
REFLECTED_DEPTH = used_by("depth", REFLECTED)
THERMAL_DEPTH = used_by("depth", THERMAL)
REFLECTED_SELECTION = used_by("selection", REFLECTED)
REFLECTED_RATES = used_by("occurrence", REFLECTED)
THERMAL_SELECTION = used_by("selection", THERMAL)


# The instrument and the exposure times.
TIMING = used_by("selection", TIMED)
"""Selection, in any study with an instrument."""
PHOTONS = used_by("count rates", TIMED)
"""The count rates, which serve selection and known planets alike."""

# Known planets.
KNOWN_FILE = used_by("known_planets", TIMED)
"""The known planets' stage, whether or not a file of planets is given."""
NO_KNOWN_PLANETS = used_by("known_planets", UNTIMED)
"""The known planets' stage in a study without an instrument. The stage must learn that a scenario
has no instrument, even if the scenario shares a batch with others.
"""
KNOWN = only(KNOWN_FILE, is_set("known_planets"))
"""The known planets' stage, if a file of planets is given."""
_IS_BY_ORBIT = Condition(
    "albedo", lambda given: bool(getattr(given, "sma_au", None)), "an `albedo` against `sma_au`"
)
KNOWN_ALBEDO_TABLE = only(KNOWN, _IS_BY_ORBIT)

# Choosing targets, visits and spectra.
CHOOSING = used_by("selection", CHOSEN)
"""Selection, where it chooses the targets."""
CHOOSING_WITH_INSTRUMENT = used_by("selection", (*SINGLE_VISITS, *PLANNED))
"""Selection, where it chooses the targets from an instrument's count rates."""
PROPOSING = used_by("selection", PROPOSED)
"""Selection, where it plans a survey of young stars. It always counts each star's planets."""
FIXED_GOAL = only(used_by("selection", SINGLE_VISITS), equals("allocation", "fixed"))
"""Selection for one flux ratio at every star."""
GENETIC = only(FIXED_GOAL, equals("solver", "genetic"))
SAMPLING = used_by("selection", VISITED)
"""Selection with revisits, spectra or a plan."""
SAMPLED_VISITS = used_by("depth", VISITED)
REVISITING = only(used_by("selection", PLANNED), study.REVISITS)
SPECTRA = only(SAMPLING, study.SPECTRA)
FURTHER_SPECTRA = only(SPECTRA, Condition("further_spectra", bool, "`further_spectra`"))
PLANNED_SPECTRA = only(used_by("selection", PLANNED), study.SPECTRA)

# The calendar, simulated missions and the programme of known planets.
_IS_SIMULATED = is_over("simulated_missions", 0)
_ASKS_FOR_SCHEDULE = Condition("schedule", bool, "`schedule`")
_IS_SCHEDULED = (_ASKS_FOR_SCHEDULE, _IS_SIMULATED)
SCHEDULING = only(used_by("schedule", TIMED), *_IS_SCHEDULED)
CALENDAR = (
    KNOWN
    + SCHEDULING
    + only(CHOOSING_WITH_INSTRUMENT, *_IS_SCHEDULED)
    + only(PROPOSING, _ASKS_FOR_SCHEDULE)
)
"""Everything that has dates. That includes selection, which leaves out stars that have no
season.
"""
SIMULATING = only(used_by("missions", TIMED), _IS_SIMULATED)
CONFIRMING = only(only(used_by("missions", VISITED), _IS_SIMULATED), equals("policy", "reactive"))
"""Reactive missions in a study with revisits, spectra or a plan, which can add visits."""
FOLLOWING_UP = only(CONFIRMING, is_over("min_detections", 1), is_over("min_orbit_span", 0))
"""Those of the reactive missions that need more than one detection of a planet."""
PROGRAMME_FILE = only(used_by("programme", TIMED), is_set("known_planets"))
PROGRAMME = only(PROGRAMME_FILE, is_set("known_planet_days"))

# The band and the detector.
ONE_BAND = only(PHOTONS, is_unset("detection_bands"))
"""The count rates, unless `detection_bands` replaces the one band."""
OTHER_WAVELENGTHS = only(PHOTONS, is_set("detection_bands"), study.SPECTRA, is_set("plan"))
"""The count rates, if an observation can be at another wavelength than `wavelength_nm`."""
NO_NOISE_FLOOR = is_unset("noise_floor_dmag")

_COUNTS_PHOTONS = Condition("photon_counting", bool, "`photon_counting`")
IS_ANALOGUE = Condition("photon_counting", not_, "no `photon_counting`", "beside `photon_counting`")
_NOISE_PER_FRAME = (is_over("clock_induced_charge", 0), is_over("read_noise", 0), _COUNTS_PHOTONS)
NOISE_PER_PIXEL = (is_over("dark_current_per_s", 0), *_NOISE_PER_FRAME)
FRAMES = only(PHOTONS, *_NOISE_PER_FRAME)
"""The count rates, if the detector has noise for each frame."""
PIXELS = only(PHOTONS, *NOISE_PER_PIXEL) + used_by("selection", AS_PUBLISHED)
"""The count rates, if the detector has noise for each pixel; and the published method."""

# To maximise the yield, or to score a plan, selection has to count each star's planets.
_COUNTING_ONCE = only(used_by("selection", SINGLE_VISITS), equals("allocation", "max_yield"))
COUNTING = _COUNTING_ONCE + SAMPLING
"""Selection, where it counts each star's planets."""
MAPPING_DEPTH = DEPTH + COUNTING + PROPOSING
"""Everything that maps which planets are detected."""
POPULATION = OCCURRENCE + COUNTING + PROPOSING
"""Everything that multiplies by occurrence rates."""
REFLECTION = REFLECTED_DEPTH + COUNTING
"""Everything that maps planets in reflected light."""
DETECTION_RULE = used_by("depth", UNSAMPLED) + _COUNTING_ONCE
REGIONS = DEPTH + only(COUNTING + PROPOSING, is_set("yield_region"))
BINS = DEPTH + POPULATION
MASS_BINS = THERMAL_DEPTH + used_by("occurrence", THERMAL) + PROPOSING


# The uncertainties that widen the distribution of the number of planets detected.
HAS_RATES = is_set("occurrence")
_HAS_SIGMA = Condition("occurrence_sigma", bool, "`occurrence_sigma`")
RATE_SPREAD = only(used_by("distribution"), HAS_RATES)
ALBEDO_SPREAD = only(used_by("distribution", REFLECTED), HAS_RATES)
DUST_SPREAD = only(used_by("distribution", RETIMED), HAS_RATES)
HAS_OWN_DUST = equals("stellar_dust", "known")
OWN_DUST = only(PHOTONS, HAS_OWN_DUST)
"""The count rates, if each star has its own level of dust."""
HOSTS_DUST = only(KNOWN, HAS_OWN_DUST)
"""Known planets, whose hosts take the level of dust that the catalogue gives them."""


def _with_dust(uses: Uses) -> Uses:
    """Narrow a key's uses to when exozodiacal dust widens the distribution of the planet count.

    The dust does so if `exozodi_levels` is set, or if `known_exozodis` is set and the survey is
    planned with `stellar_dust: uniform`. Known levels of dust do not widen the distribution if the
    plan is made for them.
    """
    unplanned = only(only(uses, is_set("known_exozodis")), equals("stellar_dust", "uniform"))
    return only(uses, is_set("exozodi_levels")) + unplanned


WITH_DUST_SPREAD = _with_dust(DUST_SPREAD)
REPLANNING = (
    _with_dust(used_by("distribution", PLANNED))
    + only(only(used_by("distribution", PLANNED), _HAS_SIGMA), study.SPECTRA)
    + _with_dust(only(used_by("distribution", SINGLE_VISITS), equals("allocation", "max_yield")))
)
"""The count's distribution, where a survey could plan again for the dust or the rates."""


# Limits that come from a file.
GIVEN_LIMITS = used_by("selection", UNTIMED)
"""Selection, in a finished survey or a proposal."""
FINISHED_SELECTION = used_by("selection", FINISHED)


def _has_sigma_level(key: str) -> Condition:
    """The condition that a key's file of limits states its significance, as `sigma`."""
    return Condition(key, lambda given: bool(getattr(given, "sigma", None)), f"`sigma` in `{key}`")


SCALED_LIMITS = only(FINISHED_SELECTION, _has_sigma_level("limits")) + only(
    PROPOSING, _has_sigma_level("contrast_curves")
)


_NEVER_MAPS = (".csv", ".tsv", ".txt", ".dat", ".ecsv", ".json", ".tex", ".xml", ".xlsx", ".ods")


def may_be_a_map(limits: Any) -> bool:
    """Whether a value of `limits` could name a map of detection limits, and not a curve.

    It could if it has a pixel scale, or if its file's format can hold images.
    """
    if limits is None:
        return False
    path = str(getattr(limits, "path", limits)).lower().removesuffix(".gz")
    return bool(getattr(limits, "pixel_scale_mas", None)) or not path.endswith(_NEVER_MAPS)


SAMPLED_SKY = only(
    used_by("depth", FINISHED),
    Condition("orbital_motion", bool, "`orbital_motion`"),
    equals("inclination", "catalog"),
    Condition("errors", bool, "`errors`"),
    Condition("limits", may_be_a_map, "a map"),
)
"""The depth of a finished survey, where it needs orbits to be sampled on the sky."""
