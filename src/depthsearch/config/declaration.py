"""What a key declares about itself, besides its type, default and meaning."""

from dataclasses import dataclass, field
from operator import not_
from typing import NamedTuple

from depthsearch.config import study
from depthsearch.config.study import STUDIES, Condition, Study, equals, is_over, is_set, is_unset


class Studies(NamedTuple):
    """Some kinds of study, and how the reference page names them."""

    text: str
    members: tuple[Study, ...]


ALL = Studies("", STUDIES)
TIMED = Studies("timed stars", tuple(s for s in STUDIES if s.is_timed))
CHOSEN = Studies("chosen targets", tuple(s for s in STUDIES if s.chooses_targets))
VISITED = Studies("revisits, spectra or a plan", tuple(s for s in STUDIES if s.has_visits))
THERMAL = Studies("thermal light", tuple(s for s in STUDIES if s.is_thermal))
REFLECTED = Studies("reflected light", tuple(s for s in STUDIES if not s.is_thermal))
UNSAMPLED = Studies("one look", tuple(s for s in REFLECTED.members if not s.has_visits))
SINGLE_VISITS = Studies("single visits", (study.PUBLISHED, study.ONE_VISIT))
PLANNED = Studies("planned visits", (study.MISSION,))
UNTIMED = Studies("finished surveys", tuple(s for s in STUDIES if not s.is_timed))
RETIMED = Studies(
    "timed stars, unless as published", tuple(s for s in TIMED.members if s is not study.PUBLISHED)
)
AS_PUBLISHED = Studies("the published method", (study.PUBLISHED,))


class Use(NamedTuple):
    """A stage that uses a key, in some kinds of study, while all of some conditions hold."""

    stage: str
    studies: Studies = ALL
    conditions: tuple[Condition, ...] = ()


Uses = tuple[Use, ...]


@dataclass(frozen=True)
class Key:
    uses: Uses
    unit: str = ""
    caption: str = ""
    """Its name in tables and figures. By default the key itself, with spaces."""
    title: str = ""
    """Its name on an axis, where the caption would be too short."""
    built_in: tuple[str, ...] | None = None
    """For a key that can name a file, the names that it takes in place of one."""
    value_captions: dict[str, str] | None = field(default=None, hash=False)
    """For a key whose values speak for themselves, the captions of those that need one."""


def only(uses: Uses, *either: Condition) -> Uses:
    """The same uses, but only while one of some conditions holds."""
    return tuple(
        use._replace(conditions=(*use.conditions, condition))
        for use in uses
        for condition in either
    )


def _by(stage: str, studies: Studies = ALL) -> Uses:
    return (Use(stage, studies),)


SELECTION, DEPTH, OCCURRENCE, DETECTIONS = map(
    _by, ("selection", "depth", "occurrence", "detections")
)
SELECTION_AND_OCCURRENCE = SELECTION + OCCURRENCE
REFLECTED_SELECTION = _by("selection", REFLECTED)
REFLECTED_RATES = _by("occurrence", REFLECTED)
THERMAL_SELECTION = _by("selection", THERMAL)

TIMING = _by("selection", TIMED)
PHOTONS = _by("count rates", TIMED)
"""These serve selection and known planets alike."""
KNOWN_FILE = _by("known_planets", TIMED)
KNOWN = only(KNOWN_FILE, is_set("known_planets"))
CHOOSING = _by("selection", CHOSEN)
FIXED_GOAL = only(_by("selection", SINGLE_VISITS), equals("allocation", "fixed"))
GENETIC = only(FIXED_GOAL, equals("solver", "genetic"))
SAMPLING = _by("selection", VISITED)
REVISITING = only(_by("selection", PLANNED), study.REVISITS)
SPECTRA = only(SAMPLING, study.SPECTRA)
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
REFLECTION = _by("depth", REFLECTED) + COUNTING
DETECTION_RULE = _by("depth", UNSAMPLED) + _COUNTING_ONCE
REGIONS = DEPTH + only(COUNTING, is_set("yield_region"))
BINS = DEPTH + POPULATION
MASS_BINS = _by("depth", THERMAL) + _by("occurrence", THERMAL)


HAS_RATES = is_set("occurrence")
_HAS_DUST = (is_set("exozodi_levels"), is_set("known_exozodis"))
_HAS_SIGMA = Condition("occurrence_sigma", bool, "`occurrence_sigma`")
RATE_SPREAD = only(_by("distribution"), HAS_RATES)
ALBEDO_SPREAD = only(_by("distribution", REFLECTED), HAS_RATES)
DUST_SPREAD = only(_by("distribution", RETIMED), HAS_RATES)
WITH_DUST_SPREAD = only(DUST_SPREAD, *_HAS_DUST)
REPLANNING = (
    only(_by("distribution", PLANNED), *_HAS_DUST)
    + only(only(_by("distribution", PLANNED), _HAS_SIGMA), study.SPECTRA)
    + only(only(_by("distribution", SINGLE_VISITS), equals("allocation", "max_yield")), *_HAS_DUST)
)


FINISHED_SELECTION = _by("selection", UNTIMED)
_HAS_SIGMA_LEVEL = Condition(
    "limits", lambda given: bool(getattr(given, "sigma", None)), "`sigma` in `limits`"
)
SCALED_LIMITS = only(FINISHED_SELECTION, _HAS_SIGMA_LEVEL)
_HAS_SCALE = Condition(
    "limits", lambda given: bool(getattr(given, "pixel_scale_mas", None)), "a map"
)
SAMPLED_SKY = only(
    _by("depth", UNTIMED),
    Condition("orbital_motion", bool, "`orbital_motion`"),
    equals("inclination", "catalog"),
    Condition("errors", bool, "`errors`"),
    _HAS_SCALE,
)
