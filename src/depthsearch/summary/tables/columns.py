"""The columns of table.csv, in groups. Most are declared with the results that they show."""

from depthsearch.config.results import as_probability, as_range, as_tenths
from depthsearch.known_planets.results import ProgrammeTotals
from depthsearch.method.convolution.distribution import SOURCES
from depthsearch.method.reporting.columns import FREQUENCY, UNCERTAINTY
from depthsearch.method.results import Totals
from depthsearch.missions.results import MissionTotals
from depthsearch.report.columns import Column, column_of, columns_of
from depthsearch.scheduling.results import ScheduleTotals, SimulationTotals

TOTAL_DETECTIONS = column_of("total_detections")
TOTAL_TARGETS = column_of("total_targets")
DAYS_USED = column_of("days_used")
CANDIDATES = column_of("candidates")
UNCOUNTED_TARGETS = column_of("uncounted_targets")
OPTIMALITY_GAP = column_of("optimality_gap")
OF_EVERY_STUDY = (
    TOTAL_DETECTIONS,
    TOTAL_TARGETS,
    DAYS_USED,
    CANDIDATES,
    UNCOUNTED_TARGETS,
    OPTIMALITY_GAP,
)
"""The columns that every kind of study has."""

OF_VISITS = tuple(columns_of(MissionTotals, besides=Totals).values())
"""The columns of a study with revisits, spectra or a plan."""
TOTAL_SPECTRA = column_of("total_spectra")
SPECTRUM_DAYS = column_of("spectrum_days")
TOTAL_VISITS = column_of("total_visits")
SAMPLING_ERROR = column_of("sampling_error")
KNOWN_BEFOREHAND = column_of("known_beforehand")
IMAGE_DAYS = column_of("image_days")
IMAGE_OVERHEAD_DAYS = column_of("image_overhead_days")
FOLLOW_UP_DAYS = column_of("follow_up_days")
FIRST_SPECTRUM_DAYS = column_of("first_spectrum_days")
STEP_SPECTRA = column_of("step_spectra")
STEP_DAYS = column_of("step_days")
ACCURACY = (OPTIMALITY_GAP, SAMPLING_ERROR)
"""How far the count may lie from that of an exact calculation."""
HOW_OFTEN_SEEN = tuple(map(column_of, ("filler_visits", "seen_twice", "seen_three_times")))

CONVERGED_DETECTIONS = column_of("converged_detections")
COUNT_COVERS = column_of("count_covers")
COUNT_MEAN = column_of("count_mean")
COUNT_SIGMA = column_of("count_sigma")
COUNT_MEDIAN = column_of("count_median")
COUNT_INTERVAL = column_of("count_low")
COUNT_ERROR = column_of("count_error_minus")

SCHEDULED_COUNT, *OF_A_CALENDAR = columns_of(ScheduleTotals).values()
FLOWN_COUNT, *OF_MISSIONS, OVERRUN = columns_of(SimulationTotals).values()
OF_A_PROGRAMME = tuple(columns_of(ProgrammeTotals).values())
"""The columns of a programme of known planets."""
PROGRAMME_DETECTIONS = column_of("programme_detections")
PROGRAMME_DAYS = column_of("programme_days")
ON_THE_CALENDAR = (
    (SCHEDULED_COUNT, *OF_A_CALENDAR),
    (FLOWN_COUNT, *OF_MISSIONS, OVERRUN),
    OF_A_PROGRAMME,
)
"""The columns of a schedule, of simulations and of a programme. A scenario has whole groups."""

NULL_LIMIT = FREQUENCY[-1]._replace(label="Planets per star if none is found, 95% upper limit")
"""The column `frequency_limit`, as a proposal labels it."""

# The table computes these columns itself, so no stored variable declares them.
HOURS_USED = Column(
    "hours_used",
    "Hours used",
    "In a proposal, the time that the survey takes, with overheads",
    "hours",
    form=as_tenths,
)

GOAL_COUNT = Column(
    "goal_count",
    "{Counted}",
    "With a `goal`, the mean of [the count that it refers to](outputs.md#a-goal-and-what-it-takes)",
)

CHANCE_OF_GOAL = Column(
    "chance_of_goal",
    "Chance of {goal} or more {counted} ({coverage})",
    "The probability that the headline count reaches the goal",
    form=as_probability,
)


def variance_share(source: str) -> Column:
    """The column of the variance from one source of spread, which may be an uncertain key."""
    return Column(
        f"variance_share_{source}",
        f"Share of variance: {source.replace('poisson', 'Poisson')}",
        "The fraction of the count's variance that comes from this source. Each uncertain key has "
        "such a column too.",
        form="{:.0%}".format,
    )


VARIANCE_SHARES = tuple(map(variance_share, SOURCES))
"""For each source of spread, the fraction of the count's variance that it causes."""

COUNT_CHANCE_OF_ONE = Column(
    "count_chance_of_one",
    "Chance of at least one ({coverage})",
    "The probability that the headline count is at least 1",
    form=as_probability,
)

FLOWN_CHANCE = Column(
    "flown_chance_of_goal",
    "Simulated chance of {goal} or more {counted}",
    "The fraction of the simulated missions that reach the goal, and its sampling error",
    form="{:.1%} ± {:.1%}".format,
    upper="flown_chance_error",
)

FLOWN_INTERVAL = Column(
    "flown_low",
    "90% interval of simulated {counted}",
    "The 5th and 95th percentiles of the simulated missions' counts",
    form=as_range,
    upper="flown_high",
)

FLOWN_CHANCE_IN_BUDGET = Column(
    "flown_chance_in_budget",
    "Simulated chance of {goal} or more within the budget",
    "The fraction of the simulated missions that reach the goal and use at most `total_days`",
    form="{:.1%}".format,
)

COLUMNS = (
    *OF_EVERY_STUDY,
    *UNCERTAINTY,
    *OF_VISITS,
    CONVERGED_DETECTIONS,
    *FREQUENCY,
    HOURS_USED,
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
    FLOWN_INTERVAL,
    FLOWN_CHANCE_IN_BUDGET,
)
"""Every fixed column of table.csv, in the order of the docs."""
