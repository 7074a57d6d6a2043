"""The columns of table.csv."""

from collections.abc import Container, Iterable, Sequence

from depthsearch.method.convolution.distribution import POISSON_ONLY, SOURCES
from depthsearch.method.reporting.counted import of_class
from depthsearch.report.captions import class_name
from depthsearch.report.columns import Column, names_of

_whole = "{:.0f}".format
_tenths = "{:.1f}".format
_three_digits = "{:.3g}".format
_percent = "{:.2%}".format
_range = "{} to {}".format


def _chance(value: float) -> str:
    return "over 99.9%" if value > 0.999 else f"{value:.1%}"


def _rough(value: float) -> str:
    """Two digits, which are all that an error has."""
    return f"{float(f'{value:.2g}'):.10g}"


def _errors(minus: float, plus: float) -> str:
    down = _rough(minus)
    up = _rough(plus)
    return f"±{up}" if down == up else f"−{down} +{up}"


TOTAL_DETECTIONS = Column("total_detections", "Total detections", "Expected planets")
TOTAL_TARGETS = Column("total_targets", "Total targets", "Stars observed", form=_whole)
DAYS_USED = Column(
    "days_used",
    "Days used",
    "Integration and overheads. A finished survey has none.",
    "days",
    _tenths,
)
CANDIDATES = Column("candidates", "Candidates", "Stars that could have been selected", form=_whole)
UNCOUNTED_TARGETS = Column(
    "uncounted_targets",
    "Targets without rates",
    "Targets of a type that the occurrence rates lack. The detections leave them out.",
    form=lambda targets: str(targets or ""),
)
OPTIMALITY_GAP = Column(
    "optimality_gap",
    "Optimality gap",
    "For an optimised allocation, the most by which another could be better",
    form=_percent,
)
OF_EVERY_STUDY = (
    TOTAL_DETECTIONS,
    TOTAL_TARGETS,
    DAYS_USED,
    CANDIDATES,
    UNCOUNTED_TARGETS,
    OPTIMALITY_GAP,
)

UNCERTAINTY = (
    Column(
        "poisson_low",
        f"90% interval ({POISSON_ONLY})",
        "Nine surveys in ten find a number of planets between these two, by chance alone",
        form=_range,
        upper="poisson_high",
    ),
    Column(
        "chance_of_detection",
        f"Chance of at least one ({POISSON_ONLY})",
        "The chance of finding any planet",
        form=_chance,
    ),
    Column(
        "occurrence_error_minus",
        "Error from occurrence rates",
        "1σ from independent errors in the rates, if they have any. For `sag13`, the way to its "
        "pessimistic and optimistic forms. They do not cover the extrapolation to wide orbits.",
        form=_errors,
        upper="occurrence_error_plus",
        if_nan="not given",
    ),
)

TOTAL_SPECTRA = Column(
    "total_spectra", "Total spectra", "Expected planets that get all the spectra that are needed"
)
SPECTRUM_DAYS = Column(
    "spectrum_days", "Days on spectra", "The spectra's part of `days_used`", "days", _tenths
)
TOTAL_VISITS = Column(
    "total_visits", "Total visits", "With revisits, spectra or a plan: all visits", form=_whole
)
SAMPLING_ERROR = Column(
    "sampling_error",
    "Sampling error",
    "The relative standard error of a yield that comes from sampled planets",
    form=_percent,
)
KNOWN_BEFOREHAND = Column(
    "known_beforehand", "Known beforehand", "The part of the spectra that are of known planets"
)
HOW_OFTEN_SEEN = (
    Column(
        "filler_visits",
        "Filler visits",
        "Visits of under 300 s, which as a rule are there only because `min_visits` asks",
        form=_whole,
    ),
    Column("seen_twice", "Seen twice", "Planets that count, and that two planned visits find"),
    Column("seen_three_times", "Seen three times", "The same for three visits"),
)
IMAGE_DAYS = Column("image_days", "Days on images", "Their integration", "days", _tenths)
IMAGE_OVERHEAD_DAYS = Column(
    "image_overhead_days", "Days on their overheads", "The rest of their cost", "days", _tenths
)
FOLLOW_UP_DAYS = Column(
    "follow_up_days", "Days on follow-up", "What `min_detections` costs", "days", _tenths
)
FIRST_SPECTRUM_DAYS = Column(
    "first_spectrum_days",
    "Days on the first spectrum",
    "With `further_spectra`, that step's part of `spectrum_days`",
    "days",
    _tenths,
)
OF_VISITS = (
    *(TOTAL_SPECTRA, SPECTRUM_DAYS, TOTAL_VISITS, SAMPLING_ERROR, KNOWN_BEFOREHAND),
    *(*HOW_OFTEN_SEEN, IMAGE_DAYS, IMAGE_OVERHEAD_DAYS, FOLLOW_UP_DAYS, FIRST_SPECTRUM_DAYS),
)
SHOWN_IF_ANY = (KNOWN_BEFOREHAND, FOLLOW_UP_DAYS)
"""Tables for people leave these out where they are 0 throughout."""

CONVERGED_DETECTIONS = Column(
    "converged_detections",
    "Converged detections",
    "With `method: published`, [the detections to use for science]"
    "(paper.md#which-detections-to-quote)",
)

FREQUENCY = (
    Column(
        "effective_stars",
        "Effective stars{where}",
        "With rates in mass or `detected`: the depth averaged over the population, in "
        "`yield_region` or else on the grid",
    ),
    Column("planets_found", "Planets found{where}", "The key `detected`", form=_whole),
    Column(
        "frequency",
        "Planets per star{where}, inferred",
        "The median of [the planets per star](method.md#young-planets)",
        form=_three_digits,
    ),
    Column(
        "frequency_low",
        "Central 68%{where}",
        "Their 16th and 84th percentiles",
        form="{:.3g} to {:.3g}".format,
        upper="frequency_high",
    ),
    Column(
        "frequency_limit", "95% upper limit{where}", "Their 95th percentile", form=_three_digits
    ),
)

GOAL_COUNT = Column(
    "goal_count",
    "{Counted}",
    "With a `goal`, the mean of [the count that it refers to](outputs.md#a-goal-and-what-it-takes)",
)
CHANCE_OF_GOAL = Column(
    "chance_of_goal",
    "Chance of {goal} or more {counted} ({coverage})",
    "The chance that this count reaches the goal",
    form=_chance,
)

COUNT_COVERS = Column(
    "count_covers",
    "Spreads",
    "The [spreads](method.md#the-distribution-of-a-yield) that the count's chances and "
    f"percentiles cover, or `{POISSON_ONLY}`",
    form=str,
)
COUNT_MEAN = Column("count_mean", "Mean {counted} with spreads", "The count's mean")
COUNT_SIGMA = Column("count_sigma", "Standard deviation", "Its standard deviation", form=_rough)
COUNT_INTERVAL = Column(
    "count_low",
    "90% interval of {counted} ({coverage})",
    "Nine surveys in ten find a number between these two",
    form=_range,
    upper="count_high",
)
COUNT_MEDIAN = Column(
    "count_median", "Median {counted}", "Half of all surveys find this or more", form=_whole
)
VARIANCE_SHARES = tuple(
    Column(
        f"variance_share_{source}",
        f"Share of variance: {source.replace('poisson', 'Poisson')}",
        "That source's share of the count's variance",
        form="{:.0%}".format,
    )
    for source in SOURCES
)
COUNT_ERROR = Column(
    "count_error_minus",
    "Error in {counted} from occurrence rates",
    "The count's error from the rates, before any spread. A mission's spectra are planned "
    "again for the other rates, within the budget.",
    form=_errors,
    upper="count_error_plus",
    if_nan="not given",
)
COUNT_CHANCE_OF_ONE = Column(
    "count_chance_of_one",
    "Chance of at least one ({coverage})",
    "The chance that the count is not 0",
    form=_chance,
)

SCHEDULED_COUNT = Column(
    "scheduled_count",
    "Scheduled {counted}",
    "The expected count, before any spread, on [the schedule's dates]"
    "(flown-missions.md#the-schedule)",
)
OF_A_CALENDAR = (
    Column(
        "calendar_loss",
        "Lost to the calendar",
        "The part of the plan's count that the schedule loses. Noise can put it a little under 0.",
        form="{:z.1%}".format,
    ),
    Column(
        "dropped_visits",
        "Visits left out",
        "Planned visits for which the calendar or the budget has no room",
        form=_whole,
    ),
    Column("scheduled_days", "Scheduled days", "The schedule's expected cost", "days", _tenths),
)


def _of_missions(name: str, label: str, what: str, upper: str = "") -> Column:
    def form(mean: float, sigma: float) -> str:
        return f"{mean:.1f} ± {sigma:.1f}" if sigma >= 0 else f"{mean:.1f}"

    meaning = f"The mean and standard deviation of {what}"
    return Column(name, label, meaning, form=form, upper=upper or f"{name}_sigma")


FLOWN_COUNT = _of_missions(
    "flown_mean", "Flown {counted}", "the count, over the simulated missions", "flown_sigma"
)
OF_MISSIONS = (
    _of_missions("flown_unique_detections", "Unique detections", "the planets that they find"),
    _of_missions("flown_all_detections", "All detections", "their detections, with repeats"),
    _of_missions("flown_visits", "All visits", "their visits"),
    _of_missions("flown_unique_targets", "Unique targets", "the stars that they visit"),
    _of_missions("flown_days_used", "Days flown", "the time that they use"),
)
FLOWN_CHANCE = Column(
    "flown_chance_of_goal",
    "Flown chance of {goal} or more {counted}",
    "The share of the missions that reach the goal, and its sampling error",
    form="{:.1%} ± {:.1%}".format,
    upper="flown_chance_error",
)
OF_A_PROGRAMME = (
    Column(
        "programme_detections",
        "Known planets imaged",
        "Expected images in [the programme of known planets](roman.md#a-programme). All columns "
        "but these three are the blind survey's.",
    ),
    Column(
        "programme_chance_of_one",
        "Chance of imaging a known planet",
        "The chance that the programme finds any",
        form=_chance,
    ),
    Column("programme_days", "Days on known planets", "With overheads", "days", _tenths),
)
ON_THE_CALENDAR = (
    (SCHEDULED_COUNT, *OF_A_CALENDAR),
    (FLOWN_COUNT, *OF_MISSIONS),
    OF_A_PROGRAMME,
)
"""A scenario has all of each group, or none."""

COLUMNS = (
    *OF_EVERY_STUDY,
    *UNCERTAINTY,
    *OF_VISITS,
    CONVERGED_DETECTIONS,
    *FREQUENCY,
    GOAL_COUNT,
    CHANCE_OF_GOAL,
    COUNT_COVERS,
    COUNT_MEAN,
    COUNT_SIGMA,
    COUNT_INTERVAL,
    COUNT_MEDIAN,
    *VARIANCE_SHARES,
    COUNT_ERROR,
    COUNT_CHANCE_OF_ONE,
    *(column for group in ON_THE_CALENDAR for column in group),
    FLOWN_CHANCE,
)

REGION_DETECTIONS = Column("detections", "Detections{where}", "Expected planets in a region")
OF_A_REGIONS_COUNT = (REGION_DETECTIONS, *UNCERTAINTY)
OF_A_REGION = (*OF_A_REGIONS_COUNT, *FREQUENCY)
"""Each region has these, with its name before theirs."""

STEP_SPECTRA = Column("spectra", "Spectra of {step}", "Expected planets that get this spectrum")
STEP_DAYS = Column("days", "Days on {step}", "Its part of `spectrum_days`", "days", _tenths)
OF_A_STEP = (STEP_SPECTRA, STEP_DAYS)
"""So has each step of `further_spectra`."""

_NAMES = frozenset(names_of(COLUMNS))
_OF_TARGETS = frozenset(["integration_days"])


def _prefix(name: str, mark: str, own: Sequence[Column], taken: Container[str]) -> str:
    """What some columns start with: a user's name, unless that would give one a name in use.

    The region `total` has `region_total_detections`. One that is itself called `region_total` makes
    way in turn.
    """
    prefix = f"{name}_"
    if name.startswith(mark):
        prefix = mark + _prefix(name.removeprefix(mark), mark, own, taken)
    while any(prefix + end in _NAMES or prefix + end in taken for end in names_of(own)):
        prefix = mark + prefix
    return prefix


def region_prefix(region: str, swept: Container[str]) -> str:
    return _prefix(region, "region_", OF_A_REGION, swept)


def step_prefix(step: str, swept: Iterable[str]) -> str:
    return _prefix(step, "step_", OF_A_STEP, _OF_TARGETS.union(swept))


def in_region(column: Column, region: str, swept: Container[str]) -> Column:
    is_a_count = column.name == REGION_DETECTIONS.name
    where = of_class(region) if is_a_count else f" in {class_name(region)}"
    return _named(column, region_prefix(region, swept), "{where}", where)


def of_step(column: Column, step: str, swept: Iterable[str]) -> Column:
    return _named(column, step_prefix(step, swept), "{step}", step)


def _named(column: Column, prefix: str, placeholder: str, words: str) -> Column:
    literal = words.replace("{", "{{").replace("}", "}}")
    return column._replace(
        name=prefix + column.name,
        upper=column.upper and prefix + column.upper,
        label=column.label.replace(placeholder, literal),
    )
