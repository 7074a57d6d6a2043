"""What a key declares about itself, besides its type, default and meaning."""

from collections.abc import Callable
from dataclasses import dataclass, field
from operator import not_
from pathlib import Path
from typing import Any, NamedTuple

from depthsearch.config import study
from depthsearch.config.study import STUDIES, Condition, Study, equals, is_over, is_set, is_unset

Studies = tuple[Study, ...]

ALL = STUDIES
TIMED = tuple(kind for kind in STUDIES if kind.is_timed)
UNTIMED = tuple(kind for kind in STUDIES if not kind.is_timed)
RETIMED = tuple(kind for kind in TIMED if kind is not study.PUBLISHED)
CHOSEN = tuple(kind for kind in STUDIES if kind.chooses_targets)
VISITED = tuple(kind for kind in STUDIES if kind.has_visits)
THERMAL = tuple(kind for kind in STUDIES if kind.is_thermal)
REFLECTED = tuple(kind for kind in STUDIES if not kind.is_thermal)
UNSAMPLED = tuple(kind for kind in REFLECTED if not kind.has_visits)
SINGLE_VISITS = (study.PUBLISHED, study.ONE_VISIT)
PLANNED = (study.MISSION,)
AS_PUBLISHED = (study.PUBLISHED,)


class Use(NamedTuple):
    """A stage that uses a key, in some kinds of study, while all of some conditions hold."""

    stage: str
    studies: Studies = ALL
    conditions: tuple[Condition, ...] = ()


Uses = tuple[Use, ...]


class Slows(NamedTuple):
    """How a key lengthens a job, for what a cluster is asked.

    The factors of one piece of work multiply, and the longest piece sets a scenario's time.
    """

    work: str
    factor: Callable[[Any], float]
    """From the key's value. A scenario of the defaults takes a time of 1."""
    studies: Studies = ALL


def slows_curves(factor: Callable[[Any], float]) -> tuple[Slows]:
    """For a key that lengthens the quadrature of a star's one curve."""
    return (Slows("mapping curves", factor, UNSAMPLED),)


def slows_by(work: str, factor: float, studies: Studies = ALL) -> tuple[Slows]:
    """For a key that asks for a piece of work of its own, if it is set."""
    return (Slows(work, lambda value: factor if value else 0, studies),)


@dataclass(frozen=True)
class Key:
    uses: Uses
    unit: str = ""
    caption: str = ""
    """Its name in tables and figures. By default the key itself, with spaces."""
    title: str = ""
    """Its name on an axis or in a sentence, where the caption would be too short."""
    built_in: tuple[str, ...] | None = None
    """For a key that can name a file, the names that it takes in place of one."""
    value_captions: dict[str, str] | None = field(default=None, hash=False)
    """For a key whose values speak for themselves, the captions of those that need one."""
    caption_value: Callable[[str], str] | None = None
    """Turns a value's text into its caption, where ``value_captions`` cannot list them all."""
    files_of: Callable[[str], list[str]] | None = None
    """For a key that can name a folder: the files that are read for one of its paths."""
    built_in_files: dict[str, Path] | None = field(default=None, hash=False)
    """For a built-in name that stands for a data file, which jobs hash as an input: that file."""
    shapes_curves: bool = False
    """Whether the coronagraph's curves depend on it, in λ/D or as read from arcseconds."""
    is_unpublished: bool = False
    """Whether the paper's code had no such choice, so `method: published` needs its default."""
    is_spread: bool = False
    """Whether setting it adds to Poisson's spread."""
    is_physical: bool = True
    """False if it says how a result is computed or what was found. `sensitivity: all` skips it."""
    slows: tuple[Slows, ...] = ()
    after: str | None = None
    """The key that this one follows in its section, or "" to lead it. By default a key follows the
    one declared above it, and a capability's first key goes at the section's end. The reference
    page lists keys in this order, and `compare` changes them in this order."""


def only(uses: Uses, *either: Condition) -> Uses:
    """The same uses, but only while one of some conditions holds."""
    return tuple(
        use._replace(conditions=(*use.conditions, condition))
        for use in uses
        for condition in either
    )


def _by(stage: str, studies: Studies = ALL) -> Uses:
    return (Use(stage, studies),)


SELECTION = _by("selection")
DEPTH = _by("depth")
OCCURRENCE = _by("occurrence")
DETECTIONS = _by("detections")
SELECTION_AND_OCCURRENCE = SELECTION + OCCURRENCE
GRID = SELECTION + DEPTH + OCCURRENCE
REFLECTED_DEPTH = _by("depth", REFLECTED)
THERMAL_DEPTH = _by("depth", THERMAL)
REFLECTED_SELECTION = _by("selection", REFLECTED)
REFLECTED_RATES = _by("occurrence", REFLECTED)
THERMAL_SELECTION = _by("selection", THERMAL)

TIMING = _by("selection", TIMED)
PHOTONS = _by("count rates", TIMED)
"""These serve selection and known planets alike."""
KNOWN_FILE = _by("known_planets", TIMED)
NO_KNOWN_PLANETS = _by("known_planets", UNTIMED)
"""Their job must learn of a scenario that has no instrument, even if it shares a batch."""
KNOWN = only(KNOWN_FILE, is_set("known_planets"))
_IS_BY_ORBIT = Condition(
    "albedo", lambda given: bool(getattr(given, "sma_au", None)), "an `albedo` against `sma_au`"
)
KNOWN_ALBEDO_TABLE = only(KNOWN, _IS_BY_ORBIT)
CHOOSING = _by("selection", CHOSEN)
FIXED_GOAL = only(_by("selection", SINGLE_VISITS), equals("allocation", "fixed"))
GENETIC = only(FIXED_GOAL, equals("solver", "genetic"))
SAMPLING = _by("selection", VISITED)
SAMPLED_VISITS = _by("depth", VISITED)
REVISITING = only(_by("selection", PLANNED), study.REVISITS)
SPECTRA = only(SAMPLING, study.SPECTRA)
FURTHER_SPECTRA = only(SPECTRA, Condition("further_spectra", bool, "`further_spectra`"))
PLANNED_SPECTRA = only(_by("selection", PLANNED), study.SPECTRA)
_FLIES = is_over("simulated_missions", 0)
_IS_SCHEDULED = (Condition("schedule", bool, "`schedule`"), _FLIES)
SCHEDULING = only(_by("schedule", TIMED), *_IS_SCHEDULED)
CALENDAR = KNOWN + SCHEDULING + only(CHOOSING, *_IS_SCHEDULED)
"""Selection leaves out the stars that have no season."""
FLYING = only(_by("missions", TIMED), _FLIES)
FOLLOWING_UP = only(
    only(only(_by("missions", VISITED), _FLIES), equals("policy", "reactive")),
    is_over("min_detections", 1),
)
PROGRAMME_FILE = only(_by("programme", TIMED), is_set("known_planets"))
PROGRAMME = only(PROGRAMME_FILE, is_set("known_planet_days"))
ONE_BAND = only(PHOTONS, is_unset("detection_bands"))
WAVELENGTH = ONE_BAND + _by("selection", UNTIMED)
NO_NOISE_FLOOR = is_unset("noise_floor_dmag")

_COUNTS_PHOTONS = Condition("photon_counting", bool, "`photon_counting`")
IS_ANALOGUE = Condition("photon_counting", not_, "no `photon_counting`", "beside `photon_counting`")
_NOISE_PER_FRAME = (is_over("clock_induced_charge", 0), is_over("read_noise", 0), _COUNTS_PHOTONS)
NOISE_PER_PIXEL = (is_over("dark_current_per_s", 0), *_NOISE_PER_FRAME)
FRAMES = only(PHOTONS, *_NOISE_PER_FRAME)
PIXELS = only(PHOTONS, *NOISE_PER_PIXEL) + _by("selection", AS_PUBLISHED)

# To maximise the yield, or to score a plan, selection has to count each star's planets.
_COUNTING_ONCE = only(_by("selection", SINGLE_VISITS), equals("allocation", "max_yield"))
COUNTING = _COUNTING_ONCE + SAMPLING
MAPPING = DEPTH + COUNTING
POPULATION = OCCURRENCE + COUNTING
REFLECTION = REFLECTED_DEPTH + COUNTING
DETECTION_RULE = _by("depth", UNSAMPLED) + _COUNTING_ONCE
REGIONS = DEPTH + only(COUNTING, is_set("yield_region"))
BINS = DEPTH + POPULATION
MASS_BINS = THERMAL_DEPTH + _by("occurrence", THERMAL)


HAS_RATES = is_set("occurrence")
_HAS_SIGMA = Condition("occurrence_sigma", bool, "`occurrence_sigma`")
RATE_SPREAD = only(_by("distribution"), HAS_RATES)
ALBEDO_SPREAD = only(_by("distribution", REFLECTED), HAS_RATES)
DUST_SPREAD = only(_by("distribution", RETIMED), HAS_RATES)
HAS_OWN_DUST = equals("stellar_dust", "known")
OWN_DUST = only(PHOTONS, HAS_OWN_DUST)
HOSTS_DUST = only(KNOWN, HAS_OWN_DUST)
"""A known planet's host takes the level that it has in the catalogue."""


def _with_dust(uses: Uses) -> Uses:
    """While dust spreads the count. Known levels do not, if the plan is made for them."""
    unplanned = only(only(uses, is_set("known_exozodis")), equals("stellar_dust", "uniform"))
    return only(uses, is_set("exozodi_levels")) + unplanned


WITH_DUST_SPREAD = _with_dust(DUST_SPREAD)
REPLANNING = (
    _with_dust(_by("distribution", PLANNED))
    + only(only(_by("distribution", PLANNED), _HAS_SIGMA), study.SPECTRA)
    + _with_dust(only(_by("distribution", SINGLE_VISITS), equals("allocation", "max_yield")))
)


FINISHED_SELECTION = _by("selection", UNTIMED)
_HAS_SIGMA_LEVEL = Condition(
    "limits", lambda given: bool(getattr(given, "sigma", None)), "`sigma` in `limits`"
)
SCALED_LIMITS = only(FINISHED_SELECTION, _HAS_SIGMA_LEVEL)


_NEVER_MAPS = (".csv", ".tsv", ".txt", ".dat", ".ecsv", ".json", ".tex", ".xml", ".xlsx", ".ods")


def may_be_a_map(limits: Any) -> bool:
    """Whether a value of `limits` has a scale, or names a file whose header could give one."""
    if limits is None:
        return False
    path = str(getattr(limits, "path", limits)).lower().removesuffix(".gz")
    return bool(getattr(limits, "pixel_scale_mas", None)) or not path.endswith(_NEVER_MAPS)


SAMPLED_SKY = only(
    _by("depth", UNTIMED),
    Condition("orbital_motion", bool, "`orbital_motion`"),
    equals("inclination", "catalog"),
    Condition("errors", bool, "`errors`"),
    Condition("limits", may_be_a_map, "a map"),
)
