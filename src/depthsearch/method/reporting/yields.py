"""Each scenario's headline count, its interval, and its probability of reaching the goal.

A "spread" is a source of variance in the count: Poisson noise, albedo, exozodi or occurrence.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import joined
from depthsearch.io.datasets.scenarios import Scenarios, configuration_of, indices, sweep_of
from depthsearch.method.convolution.distribution import POISSON_ONLY, SPREAD_NAMES
from depthsearch.method.reporting.counted import counted_words
from depthsearch.notes import Note, remark
from depthsearch.numerics.counts import chance_in_table, poisson_interval
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.sweep import Sweep

SIMULATION_VARIABLES = ("flown_count", "flown_missions", "flown_missions_in_budget")
"""The stored histograms of simulated missions: each count, and the missions that got it."""


@dataclass(frozen=True)
class SimulatedCounts:
    """What simulated missions find, and how often they reach the goal.

    Every array has an axis per swept key, and is NaN where a scenario has no simulations.
    """

    mean: Floats
    """The mean count."""
    low: Floats
    """The 5th percentile of the count."""
    high: Floats
    """The 95th percentile of the count."""
    missions: Floats
    """The number of simulated missions."""
    reached: Floats
    """The number of them that reach the goal; NaN without a goal."""
    reached_in_budget: Floats
    """The number that reach it within `total_days`; NaN too for a dataset that does not say."""

    @classmethod
    def of(cls, goal: float | None, summary: Scenarios) -> "SimulatedCounts | None":
        """Read the histograms of a summary's missions; None if nothing was simulated."""
        mean = summary.whole("flown_mean")
        if np.isnan(mean).all():
            return None
        # The last axis, of length 1, keeps these as arrays even if no key is swept.
        low, high, missions, reached, in_budget = np.full((5, *mean.shape, 1), np.nan)
        for index in indices(summary):
            arrays = summary.read(index, SIMULATION_VARIABLES)
            if not (histogram := np.asarray(arrays.get("flown_missions", ()))).size:
                continue
            at = tuple(index.values())
            counts = arrays["flown_count"]
            missions[at] = histogram.sum()
            fraction_up_to = histogram.cumsum() / histogram.sum()
            low[at], high[at] = counts[fraction_up_to.searchsorted([0.05, 0.95])]
            if goal:
                reached[at] = histogram[counts >= goal].sum()
            if goal and "flown_missions_in_budget" in arrays:
                in_budget[at] = arrays["flown_missions_in_budget"][counts >= goal].sum()
        return cls(mean, *(values[..., 0] for values in (low, high, missions, reached, in_budget)))

    @cached_property
    def chance_in_budget(self) -> Floats:
        """The fraction of the simulated missions that reach the goal within `total_days`."""
        return np.asarray(self.reached_in_budget / self.missions)

    @cached_property
    def chance(self) -> Floats:
        """The fraction of the simulated missions that reach the goal."""
        return np.asarray(self.reached / self.missions)

    @cached_property
    def never_sure(self) -> Floats:
        """The probability of the goal, estimated so that it is never exactly 0 or 1.

        This is the posterior mean with Jeffreys' prior, which adds half a success and half a
        failure.
        """
        return np.asarray((self.reached + 0.5) / (self.missions + 1))

    @cached_property
    def error(self) -> Floats:
        """The binomial standard error of the probability of the goal."""
        return np.asarray(np.sqrt(self.never_sure * (1 - self.never_sure) / self.missions))


class Yields(NamedTuple):
    """The headline count of every scenario of a sweep. Arrays have an axis per swept key."""

    axes: dict[str, list[Any]]
    """Each swept key's labels."""
    counts: Floats
    """The planned number of planets, averaged over all spreads; NaN without occurrence rates."""
    name: str
    """What is counted, such as "spectra of exo-Earths"."""
    goal: float | None
    """The number of planets that the user hopes for, if any."""
    sweep: Sweep | None = None
    """The sweep that the dataset records, if it does."""
    idle_keys: Any = ""
    """For each scenario, as text: the keys that had no effect, given its input files."""
    covers: Any = POISSON_ONLY
    """For each scenario, as text: the spreads that its count's distribution includes."""
    confidence: tuple[float, ...] = ()
    """The probabilities (0 to 1) with which the user wants to reach the goal."""
    chances: Any = np.nan
    """For each scenario, the probability of reaching the goal."""
    simulated: SimulatedCounts | None = None
    """What simulated missions find, if any were simulated."""
    variables: tuple[str, ...] = ("total_detections",)
    """The stored variables that the scenarios' counts come from, in order of preference."""
    scheduled: Floats | None = None
    """The expected count on the schedule's dates, if any scenario has one; NaN in the others."""

    @property
    def has_calendar(self) -> bool:
        """Whether there are scheduled or simulated counts, so that planned ones must say so."""
        return self.scheduled is not None or self.simulated is not None

    @property
    def planned_title(self) -> str:
        """A title for `counts`, such as "Expected spectra", or "Planned spectra" beside others."""
        return f"{'Planned' if self.has_calendar else 'Expected'} {self.name}"

    @property
    def has_spreads(self) -> Any:
        """Mask of the scenarios whose count has a spread besides Poisson noise."""
        covers = np.broadcast_to(np.asarray(self.covers, dtype=object), self.counts.shape)
        return np.asarray((covers != POISSON_ONLY) & (covers != ""))

    @property
    def coverage(self) -> str:
        """The spreads that the sweep's probabilities and intervals include, in words."""
        texts = set(np.ravel(self.covers).tolist()) - {""}
        if len(texts) < 2:
            return str(texts.pop()) if texts else POISSON_ONLY
        always = [name for name in SPREAD_NAMES if all(name in text for text in texts)]
        used = [name for name in SPREAD_NAMES if any(name in text for text in texts)]
        sometimes = joined(name for name in used if name not in always)
        return f"{joined(['Poisson', *always])}; {sometimes} where set"


def read_yields(
    summary: Scenarios, goal: float | None = None, confidence: tuple[float, ...] | None = None
) -> Yields:
    """Read each scenario's headline count from summary.nc.

    The count is the scenario's spectra if it takes any, or else its detections in `yield_region`,
    or else all its detections. ``goal`` and ``confidence`` default to those that the dataset
    records.
    """
    configuration = configuration_of(summary)
    region = region_name(summary)
    name_of_variable = {
        "total_spectra": counted_words(region, has_spectra=True),
        "yield_detections": counted_words(region or "the region", has_spectra=False),
        "total_detections": "detections",
    }
    counts = np.full([len(labels) for labels in summary.axes.values()], np.nan)
    names = {}
    for variable, name in name_of_variable.items():
        values = summary.whole(variable)
        if (is_filled := np.isnan(counts) & np.isfinite(values)).any():
            counts = np.where(is_filled, values, counts)
            names[variable] = name
    recorded = sweep_of(summary)
    scheduled = summary.whole("scheduled_count")
    yields = Yields(
        summary.axes,
        np.where(np.isnan(means := summary.whole("count_mean")), counts, means),
        " or ".join(names.values()),
        goal or recorded.goal,
        recorded if configuration else None,
        summary.whole("idle_keys") if "idle_keys" in summary.names else "",
        summary.whole("count_covers") if "count_covers" in summary.names else POISSON_ONLY,
        recorded.confidence if confidence is None else confidence,
        simulated=SimulatedCounts.of(goal or recorded.goal, summary),
        variables=tuple(names),
        scheduled=None if np.isnan(scheduled).all() else scheduled,
    )
    if not yields.goal:
        return yields
    return yields._replace(chances=chances_of(yields.goal, summary, yields))


def region_name(source: Scenarios) -> str:
    """The name of the dataset's `yield_region`: "the region" if it varies, and empty if unset."""
    names = set(filter(None, sweep_of(source).values("yield_region")))
    return "the region" if len(names) > 1 else "".join(names)


def planned_or_expected(source: Scenarios) -> str:
    """The word for a dataset's counts: "Planned" if they are a plan's, or else "Expected"."""
    return "Planned" if sweep_of(source).is_planned else "Expected"


def chances_of(goal: float, summary: Scenarios, yields: Yields) -> Floats:
    """Each scenario's probability of at least ``goal`` planets, with an axis per swept key."""
    # For a Poisson count of mean m, P(N ≥ n) is the regularised incomplete gamma function P(n, m).
    # For n = 1 that is 1 − exp(−m), which spares the slow import of SciPy.
    if goal <= 1:
        chances = np.array(-np.expm1(-yields.counts))
    else:
        from scipy.special import gammainc

        chances = np.array(gammainc(math.ceil(goal), yields.counts))
    # With other spreads the count is not Poisson, so use its stored distribution.
    for position in map(tuple, np.argwhere(yields.has_spreads)):
        index = dict(zip(yields.axes, position, strict=True))
        arrays = summary.read(index, ("count", "count_probability"))
        chances[position] = chance_in_table(
            arrays["count"], arrays["count_probability"], math.ceil(goal)
        )
    return chances


def intervals_of(summary: Scenarios, counts: Floats) -> tuple[Floats, Floats]:
    """The 5th and 95th percentiles of each scenario's count, with an axis per swept key.

    Datasets from before release 1.1 do not store them, and get Poisson intervals around ``counts``.
    """
    if "count_low" in summary.names:
        return summary.whole("count_low"), summary.whole("count_high")
    return poisson_intervals(counts)


def poisson_intervals(counts: Floats) -> tuple[Floats, Floats]:
    """The 5th and 95th percentiles of Poisson distributions whose means are ``counts``."""
    ends = np.full((2, *counts.shape), np.nan)
    for position in map(tuple, np.argwhere(np.isfinite(counts))):
        ends[:, *position] = poisson_interval(counts[position])
    return ends[0], ends[1]


def coverage_notes(yields: Yields) -> list[Note]:
    """A note if the counts have only Poisson noise, which names the keys that add other spreads."""
    if yields.has_spreads.any() or np.isnan(yields.counts).all():
        return []
    keys = ["albedo_range", "exozodi_levels", "occurrence_sigma"]
    if yields.sweep:
        keys = list(filter(yields.sweep.keys_of("distribution").__contains__, keys))
    subject = "Chances are" if yields.goal else "Intervals are"
    text = (
        f"{subject} {POISSON_ONLY}, so they understate the uncertainty. "
        f"For a fuller spread, set {joined(keys)}."
    )
    return [remark("poisson_only", text, is_prominent=bool(yields.goal))]
