"""The keys under `survey` and `spectra`."""

from typing import Annotated, Literal

from pydantic import Field

from depthsearch.config import values
from depthsearch.config.declaration import (
    CALENDAR,
    CHOOSING,
    DETECTION_RULE,
    DETECTIONS,
    FINISHED_SELECTION,
    FIXED_GOAL,
    FLYING,
    FOLLOWING_UP,
    FURTHER_SPECTRA,
    GENETIC,
    KNOWN,
    MAPPING,
    NO_KNOWN_PLANETS,
    NO_NOISE_FLOOR,
    NOISE_PER_PIXEL,
    PHOTONS,
    PLANNED,
    PLANNED_SPECTRA,
    PROGRAMME,
    PROGRAMME_FILE,
    REPLANNING,
    REVISITING,
    SAMPLED_SKY,
    SAMPLED_VISITS,
    SAMPLING,
    SCALED_LIMITS,
    SCHEDULING,
    SELECTION,
    SPECTRA,
    TIMING,
    UNTIMED,
    Key,
    Slows,
    may_be_a_map,
    only,
    slows_by,
    slows_curves,
)
from depthsearch.config.section import Section
from depthsearch.config.study import equals
from depthsearch.config.survey_values import PathOrLimits
from depthsearch.config.values import (
    File,
    Fraction,
    Integer,
    NonNegative,
    Number,
    Positive,
    Text,
)
from depthsearch.method.populations.class_names import class_name

_CONTRAST_CASES = {
    "best": "Best Contrast",
    "constant_wa": "Constant WA",
    "constant_contrast_wa": "Constant Contrast + WA",
}
_VisitCount = Annotated[Integer, Field(ge=1, le=30)]


class SurveySettings(Section):
    method: Annotated[
        Literal["corrected", "published"], Key(SELECTION + DETECTIONS, shapes_curves=True)
    ] = "corrected"
    """`corrected` is the paper's method. `published` follows the authors' code, to give their
    table."""
    contrast_case: Annotated[
        Literal["best", "constant_wa", "constant_contrast_wa"],
        Key(FIXED_GOAL, value_captions=_CONTRAST_CASES),
    ] = "best"
    """Which contrast sets the goal: `best`, `constant_wa` or `constant_contrast_wa`."""
    post_processing: Annotated[
        Positive, Key(only(PHOTONS, NO_NOISE_FLOOR), caption="ι", title="post-processing gain ι")
    ] = 30.0
    """ι, the factor by which post-processing lowers the speckles."""
    noise_floor_dmag: Annotated[
        Annotated[Number, Field(ge=1, le=50)] | None, Key(PHOTONS, "mag", "noise floor")
    ] = None
    """The Δmag of the faintest planet that any time could detect, in place of the speckles over
    `post_processing`."""
    snr: Annotated[Positive, Key(PHOTONS + SCALED_LIMITS, caption="SNR")] = 5.0
    """Signal-to-noise ratio of a detection."""
    kappa: Annotated[Positive, Key(FIXED_GOAL, caption="κ", title="margin over the floor κ")] = 1.5
    """κ, how far above the speckle floor the goal lies."""
    reference_jitter_mas: Annotated[
        NonNegative,
        Key(
            only(only(FIXED_GOAL, equals("contrast_case", "constant_contrast_wa")), NO_NOISE_FLOOR),
            "mas",
            "reference jitter",
        ),
    ] = 1.6
    """The jitter whose contrast sets the goal."""
    total_days: Annotated[Positive, Key(CHOOSING + SCHEDULING, "d", "budget")] = 365.0
    """The survey's budget, overheads included."""
    max_days_per_target: Annotated[
        Positive, Key(CHOOSING + KNOWN + FOLLOWING_UP, "d", "longest integration")
    ] = 30.0
    """The longest integration in one visit."""
    overhead_days: Annotated[NonNegative, Key(TIMING + PROGRAMME, "d", "overhead")] = 0.0
    """What each visit or spectrum costs besides its integration."""
    overhead_factor: Annotated[Number, Field(ge=1, le=1000), Key(TIMING + PROGRAMME)] = 1.0
    """A visit or spectrum costs this times its integration, plus `overhead_days`."""
    allocation: Annotated[
        Literal["fixed", "max_metric", "max_yield"],
        Key(
            CHOOSING,
            is_unpublished=True,
            slows=slows_curves({"fixed": 1, "max_metric": 10, "max_yield": 30}.__getitem__),
        ),
    ] = "fixed"
    """`fixed` aims for one flux ratio; `max_metric` and `max_yield` optimise each star's time."""
    yield_region: Annotated[
        Text | None,
        Key(
            MAPPING, caption_value=class_name, slows=slows_curves(lambda region: 3 if region else 1)
        ),
    ] = None
    """The region whose planets are maximised, get spectra and count towards `goal`. By default
    the whole grid."""
    min_visits: Annotated[_VisitCount, Key(REVISITING, caption="fewest visits")] = 1
    """The fewest visits that a target gets. It is lowered to `max_visits` if that is less."""
    max_visits: Annotated[
        _VisitCount,
        Key(
            CHOOSING,
            caption="most visits",
            is_unpublished=True,
            slows=(Slows("planning visits", lambda visits: 30 * visits, PLANNED),),
        ),
    ] = 1
    """The most visits that a target gets. More than one needs `allocation: max_yield`."""
    min_detections: Annotated[
        Integer, Field(ge=1, le=30), Key(SAMPLING, caption="detections needed")
    ] = 1
    """How often a planet that counts must be imaged. Each pays for its follow-up."""
    precursor_cm_per_s: Annotated[
        NonNegative | None,
        Key(
            PLANNED_SPECTRA,
            "cm/s",
            "precursor velocity",
            slows=(
                Slows("timing known planets", lambda least: 0 if least is None else 500, PLANNED),
            ),
        ),
    ] = None
    """Every planet whose radial velocity is over this is known beforehand. 0 means all."""
    mission_years: Annotated[
        Positive | None, Key(REVISITING + CALENDAR, "yr", "mission length")
    ] = 5.0
    """The length of the calendar, and the longest time from a star's first visit to its last.
    `null` is no limit, and has no calendar."""
    start_date: Annotated[values.Date, Key(CALENDAR)] = "2027-01-01"
    """The start of the calendar, at 0 h UTC. Known planets and schedules use it."""
    date_step_days: Annotated[Integer, Field(ge=1, le=100_000), Key(KNOWN, "d", "date step")] = 7
    """Whole days from one date of the known planets to the next."""
    sun_angle_deg: Annotated[values.AngleRange, Key(CALENDAR, "deg", "Sun angle")] = (0.0, 180.0)
    """How far from the Sun the telescope may point. A survey obeys it only with `schedule`."""
    observing_windows: Annotated[values.Windows | None, Key(CALENDAR)] = None
    """Pairs of dates, at 0 h UTC, between which the instrument may observe. By default always."""
    blocked_windows: Annotated[values.Windows | None, Key(CALENDAR)] = None
    """Pairs of dates between which it may not."""
    schedule: Annotated[bool, Key(TIMING, slows=slows_by("scheduling visits", 30))] = False
    """Whether to put the survey's visits on the calendar, and score them there."""
    simulated_missions: Annotated[
        Integer,
        Field(ge=0, le=1_000_000),
        Key(
            TIMING,
            is_physical=False,
            slows=(Slows("flying missions", lambda missions: missions and 30 + missions / 20),),
        ),
    ] = 0
    """How many universes to fly the schedule through. Over 0, it implies `schedule`."""
    policy: Annotated[Literal["reactive", "passive"], Key(FLYING)] = "reactive"
    """A `reactive` mission keeps its budget, and books its spectra and follow-ups as it goes. A
    `passive` one flies every visit and takes every spectrum, whatever that costs."""
    max_follow_ups: Annotated[
        Integer, Field(ge=0, le=100), Key(FOLLOWING_UP, caption="most follow-ups")
    ] = 6
    """The most visits that a reactive mission adds to a star, to reach `min_detections`."""
    follow_up_orbits: Annotated[
        Number, Field(ge=0, le=100), Key(FOLLOWING_UP, caption="orbits between follow-ups")
    ] = 1 / 6
    """The gap before each of them, in orbits of the middle of `yield_region`."""
    known_planet_days: Annotated[
        Positive | None,
        Key(PROGRAMME_FILE, "d", "budget for known planets", slows=slows_by("dating planets", 30)),
    ] = None
    """The budget of a programme of known planets, overheads included, apart from `total_days`."""
    plan: Annotated[
        File | None,
        Key(TIMING, built_in=(), is_unpublished=True, slows=slows_by("scoring visits", 180)),
    ] = None
    """A file of visits to score, in place of choosing any."""
    replan: Annotated[bool, Key(REPLANNING)] = True
    """Whether a `max_yield` survey learns each star's dust and the planets' rate, and spends its
    time to suit them. If not, the count's distribution is that of one fixed plan."""
    solver: Annotated[
        Literal["exact", "cbc", "genetic"],
        Key(
            FIXED_GOAL,
            slows=(Slows("breeding lists", lambda name: 1 / 30_000 if name == "genetic" else 0),),
        ),
    ] = "exact"
    """`exact` finds the best list, and calls CBC only if it has to. `cbc` always calls it.
    `genetic` is the paper's heuristic."""
    genetic_population: Annotated[
        Integer,
        Field(ge=10, le=100_000),
        Key(GENETIC, is_physical=False, slows=(Slows("breeding lists", float),)),
    ] = 10_000
    """Individuals in a generation."""
    genetic_generations: Annotated[
        Integer,
        Field(ge=1, le=100_000),
        Key(GENETIC, is_physical=False, slows=(Slows("breeding lists", float),)),
    ] = 1000
    """Number of generations."""
    seed: Annotated[
        Integer,
        Field(ge=0, lt=2**63),
        Key(GENETIC + SAMPLING + SAMPLED_VISITS + SAMPLED_SKY + KNOWN + FLYING, is_physical=False),
    ] = 0
    """Seed of the genetic solver, sampled planets, simulated missions and the paper's checks."""
    detection: Annotated[
        Literal["mean_limit", "exact"],
        Key(DETECTION_RULE, slows=slows_curves(lambda rule: 10 if rule == "exact" else 1)),
    ] = "mean_limit"
    """Compare a planet with the limit's mean along its orbit (`mean_limit`), or with the limit at
    its own separation (`exact`). Revisits, spectra and a plan always use `exact`."""
    limits: Annotated[
        PathOrLimits | None,
        Key(
            SELECTION + NO_KNOWN_PLANETS,
            built_in=(),
            is_unpublished=True,
            slows=(Slows("sampling a map", lambda given: 1000 if may_be_a_map(given) else 0),),
        ),
    ] = None
    """A finished survey's detection limits, as curves or maps, in place of timing and selection.
    The path may hold `{star}`, `{epoch}` and `{filter}`."""
    orbital_motion: Annotated[
        bool, Key(FINISHED_SELECTION, slows=slows_by("sampling epochs", 1000, UNTIMED))
    ] = False
    """Whether planets move between a finished survey's epochs. It needs dates and stars' masses.
    Otherwise the deepest limit counts at each place."""
    detected: Annotated[
        values.Count | None, Key(DETECTIONS, is_unpublished=True, is_physical=False)
    ] = None
    """How many planets the survey found in `yield_region`, or else on the grid. Tables then give
    the frequency of planets."""


class SpectrumSettings(Section):
    spectrum_nm: Annotated[
        Positive | None, Key(TIMING, "nm", "spectrum wavelength", is_unpublished=True)
    ] = None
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
    further_spectra: Annotated[
        values.SpectrumSteps,
        Key(
            TIMING,
            is_unpublished=True,
            slows=(Slows("planning visits", lambda steps: 1 + len(steps) / 2, PLANNED),),
        ),
    ] = ()
    """Steps after the first spectrum. Each has a `name`, `wavelength_nm`, `resolution`, `snr` and
    `throughput`, and may have `pixels` and a `share` of the planets."""
    spectra_needed: Annotated[values.CountOrAll, Key(FURTHER_SPECTRA, is_physical=False)] = "all"
    """A planet counts if it can finish so many steps, the first included. It takes later ones
    while it can."""
    optics_temperature_k: Annotated[
        Annotated[Number, Field(ge=1, le=1000)] | None, Key(SPECTRA, "K", "optics temperature")
    ] = None
    """The optics glow in each spectrum, with an emissivity of 1 − its throughput."""
