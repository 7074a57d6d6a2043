"""The keys under `survey`."""

from typing import Annotated, Literal

from pydantic import Field

from depthsearch.config.declaration import Key, Slows, only, slows_curves
from depthsearch.config.section import Section
from depthsearch.config.study import equals
from depthsearch.config.uses import (
    CALENDAR,
    CHOOSING,
    DETECTION_RULE,
    DETECTIONS,
    FIXED_GOAL,
    FOLLOWING_UP,
    GENETIC,
    KNOWN,
    MAPPING_DEPTH,
    NO_NOISE_FLOOR,
    PHOTONS,
    PROGRAMME,
    PROPOSING,
    REPLANNING,
    REVISITING,
    SAMPLED_SKY,
    SAMPLED_VISITS,
    SAMPLING,
    SCALED_LIMITS,
    SCHEDULING,
    SELECTION,
    SIMULATING,
    TIMING,
)
from depthsearch.config.values import (
    Count,
    Date,
    Integer,
    NonNegative,
    Number,
    Positive,
    Text,
    Windows,
)
from depthsearch.method.keys.values import AngleRange
from depthsearch.method.populations.class_names import class_name

_CONTRAST_CASES = {
    "best": "Best Contrast",
    "constant_wa": "Constant WA",
    "constant_contrast_wa": "Constant Contrast + WA",
}


class SurveySettings(Section):
    """The method's keys under `survey`."""

    section_name = "survey"

    method: Annotated[
        Literal["corrected", "published"], Key(SELECTION + DETECTIONS, shapes_curves=True)
    ] = "corrected"
    """`corrected` is the method as the paper describes it. `published` follows the authors' code,
    in order to reproduce their table."""
    contrast_case: Annotated[
        Literal["best", "constant_wa", "constant_contrast_wa"],
        Key(FIXED_GOAL, value_captions=_CONTRAST_CASES),
    ] = "best"
    """Which raw contrast sets the flux ratio that `allocation: fixed` aims for: the best at any
    separation (`best`), the one midway between the working angles (`constant_wa`), or the one there
    at `reference_jitter_mas` (`constant_contrast_wa`)."""
    post_processing: Annotated[
        Positive, Key(only(PHOTONS, NO_NOISE_FLOOR), caption="ι", title="post-processing gain ι")
    ] = 30.0
    """ι, the factor by which post-processing lowers the speckles."""
    noise_floor_dmag: Annotated[
        Annotated[Number, Field(ge=1, le=50)] | None, Key(PHOTONS, "mag", "noise floor")
    ] = None
    """The Δmag of the faintest planet that an endless integration could detect. It replaces the
    floor that the speckles and `post_processing` set."""
    snr: Annotated[Positive, Key(PHOTONS + SCALED_LIMITS, caption="SNR")] = 5.0
    """Signal-to-noise ratio of a detection."""
    kappa: Annotated[Positive, Key(FIXED_GOAL, caption="κ", title="margin over the floor κ")] = 1.5
    """κ, the factor by which the flux ratio that `allocation: fixed` aims for lies above the
    speckle floor."""
    reference_jitter_mas: Annotated[
        NonNegative,
        Key(
            only(only(FIXED_GOAL, equals("contrast_case", "constant_contrast_wa")), NO_NOISE_FLOOR),
            "mas",
            "reference jitter",
        ),
    ] = 1.6
    """With `contrast_case: constant_contrast_wa`, the jitter whose contrast sets the flux ratio to
    aim for."""
    total_days: Annotated[Positive, Key(CHOOSING + SCHEDULING, "d", "budget")] = 365.0
    """The survey's time budget, including overheads."""
    max_days_per_target: Annotated[
        Positive, Key(CHOOSING + KNOWN + FOLLOWING_UP, "d", "longest integration")
    ] = 30.0
    """The longest integration in one visit."""
    overhead_days: Annotated[NonNegative, Key(TIMING + PROPOSING + PROGRAMME, "d", "overhead")] = (
        0.0
    )
    """Overhead time that each visit or spectrum takes besides its integration."""
    overhead_factor: Annotated[
        Number, Field(ge=1, le=1000), Key(TIMING + PROPOSING + PROGRAMME)
    ] = 1.0
    """A visit or spectrum takes this factor times its integration, plus `overhead_days`."""
    allocation: Annotated[
        Literal["fixed", "max_metric", "max_yield"],
        Key(
            CHOOSING,
            is_unpublished=True,
            slows=slows_curves({"fixed": 1, "max_metric": 10, "max_yield": 30}.__getitem__),
        ),
    ] = "fixed"
    """How time is shared among stars. `fixed` aims for the same flux ratio at every star, or with
    `contrast_curves` gives every target `max_days_per_target`.
    `max_yield` chooses each star's time for the most planets expected. `max_metric` needs no
    occurrence rates: it maximises the chance of detecting one typical planet, summed over stars."""
    yield_region: Annotated[
        Text | None,
        Key(
            MAPPING_DEPTH,
            caption_value=class_name,
            slows=slows_curves(lambda region: 3 if region else 1),
        ),
    ] = None
    """The region whose planets are maximised, get spectra and count towards `goal`. By default
    the whole grid."""
    mission_years: Annotated[
        Positive | None, Key(REVISITING + CALENDAR, "yr", "mission length")
    ] = 5.0
    """The length of the calendar, and the longest time from a star's first visit to its last. With
    `null` there is no limit, and no calendar."""
    start_date: Annotated[Date, Key(CALENDAR)] = "2027-01-01"
    """The start of the calendar, at 0 h UTC. Known planets and schedules use it."""
    sun_angle_deg: Annotated[AngleRange, Key(CALENDAR, "deg", "Sun angle")] = (0.0, 180.0)
    """The least and greatest angle from the Sun at which the telescope may point. A survey obeys
    this only with `schedule`."""
    observing_windows: Annotated[Windows | None, Key(CALENDAR)] = None
    """Pairs of dates, at 0 h UTC, between which the instrument may observe. By default always."""
    blocked_windows: Annotated[Windows | None, Key(CALENDAR)] = None
    """Pairs of dates, at 0 h UTC, between which the instrument may not observe."""
    replan: Annotated[bool, Key(REPLANNING)] = True
    """Whether a `max_yield` survey learns each star's dust and how common planets are, and spends
    its time to suit. If not, the count's distribution is that of one fixed plan."""
    solver: Annotated[
        Literal["exact", "cbc", "genetic"],
        Key(
            FIXED_GOAL,
            slows=(Slows("breeding lists", lambda name: 1 / 30_000 if name == "genetic" else 0),),
        ),
    ] = "exact"
    """How `allocation: fixed` chooses its targets. `exact` finds the best list, and calls the
    solver CBC only if it has to. `cbc` always calls CBC. `genetic` is the paper's genetic
    algorithm."""
    genetic_population: Annotated[
        Integer,
        Field(ge=10, le=100_000),
        Key(GENETIC, is_physical=False, slows=(Slows("breeding lists", float),)),
    ] = 10_000
    """Number of target lists in each generation of the genetic solver."""
    genetic_generations: Annotated[
        Integer,
        Field(ge=1, le=100_000),
        Key(GENETIC, is_physical=False, slows=(Slows("breeding lists", float),)),
    ] = 1000
    """Number of generations of the genetic solver."""
    seed: Annotated[
        Integer,
        Field(ge=0, lt=2**63),
        Key(
            GENETIC + SAMPLING + SAMPLED_VISITS + SAMPLED_SKY + KNOWN + SIMULATING,
            is_physical=False,
        ),
    ] = 0
    """Random seed of the genetic solver, the sampled planets, the simulated missions and the
    paper's checks."""
    detection: Annotated[
        Literal["mean_limit", "exact"],
        Key(DETECTION_RULE, slows=slows_curves(lambda rule: 10 if rule == "exact" else 1)),
    ] = "mean_limit"
    """Compare a planet with the limit's mean along its orbit (`mean_limit`), or with the limit at
    its own separation (`exact`). Revisits, spectra and a plan always use `exact`."""
    detected: Annotated[Count | None, Key(DETECTIONS, is_unpublished=True, is_physical=False)] = (
        None
    )
    """How many planets the survey found in `yield_region`, or else on the grid. Tables then give
    the frequency of planets. A proposal assumes 0, to show what a null result would imply."""
