"""The count that a goal refers to, for every scenario of a sweep, and how sure it is."""

import math
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import joined
from depthsearch.io.datasets.scenarios import Scenarios, configuration_of, sweep_of
from depthsearch.method.convolution.distribution import POISSON_ONLY, SPREAD_NAMES
from depthsearch.method.reporting.counted import counted_words
from depthsearch.method.reporting.flown import FlownChances
from depthsearch.notes import Note, remark
from depthsearch.numerics.counts import chance_in_table, poisson_interval
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.sweep import Sweep


class Yields(NamedTuple):
    axes: dict[str, list[Any]]
    counts: Floats
    """The mean with every spread, as an array over the swept keys."""
    name: str
    """What is counted, such as "spectra of exo-Earths"."""
    goal: float | None
    sweep: Sweep | None = None
    """The sweep that the dataset records, if it does."""
    idle_keys: Any = ""
    """Over the swept keys: those that had no effect with each scenario's files, as text."""
    covers: Any = POISSON_ONLY
    """Over the swept keys: the spreads of each count, as text."""
    confidence: tuple[float, ...] = ()
    chances: Any = np.nan
    """Over the swept keys: the chance of the goal."""
    flown: FlownChances | None = None
    """The same for simulated missions, if there are any."""

    @property
    def has_spreads(self) -> Any:
        """Over the swept keys: whether there is more than Poisson's."""
        covers = np.broadcast_to(np.asarray(self.covers, dtype=object), self.counts.shape)
        return np.asarray((covers != POISSON_ONLY) & (covers != ""))

    @property
    def coverage(self) -> str:
        """What the sweep's chances and intervals cover."""
        texts = set(np.ravel(self.covers).tolist()) - {""}
        if len(texts) < 2:
            return str(texts.pop()) if texts else POISSON_ONLY
        always = [name for name in SPREAD_NAMES if all(name in text for text in texts)]
        used = [name for name in SPREAD_NAMES if any(name in text for text in texts)]
        some = joined(name for name in used if name not in always)
        return f"{joined(['Poisson', *always])}; {some} where set"


def read_yields(
    summary: Scenarios, goal: float | None = None, confidence: tuple[float, ...] | None = None
) -> Yields:
    """Each scenario's spectra if it has any, or else its detections in yield_region, or else all.

    The goal and the confidence are by default those that the dataset records.
    """
    configuration = configuration_of(summary)
    region = region_name(summary)
    in_order = {
        "total_spectra": counted_words(region, has_spectra=True),
        "yield_detections": counted_words(region or "the region", has_spectra=False),
        "total_detections": "detections",
    }
    counts = np.full([len(labels) for labels in summary.axes.values()], np.nan)
    names = []
    for variable, name in in_order.items():
        values = summary.whole(variable)
        if (fills := np.isnan(counts) & np.isfinite(values)).any():
            counts = np.where(fills, values, counts)
            names.append(name)
    recorded = sweep_of(summary)
    yields = Yields(
        summary.axes,
        np.where(np.isnan(means := summary.whole("count_mean")), counts, means),
        " or ".join(names),
        goal or recorded.goal,
        recorded if configuration else None,
        summary.whole("idle_keys") if "idle_keys" in summary.names else "",
        summary.whole("count_covers") if "count_covers" in summary.names else POISSON_ONLY,
        recorded.confidence if confidence is None else confidence,
    )
    if not yields.goal:
        return yields
    chances = chances_of(yields.goal, summary, yields)
    return yields._replace(chances=chances, flown=FlownChances.of(yields.goal, summary))


def region_name(source: Scenarios) -> str:
    """That of yield_region; empty if no scenario has one."""
    names = set(filter(None, sweep_of(source).values("yield_region")))
    return "the region" if len(names) > 1 else "".join(names)


def chances_of(goal: float, summary: Scenarios, yields: Yields) -> Floats:
    """Over the swept keys: the chance of so many planets, or more."""
    if goal <= 1:
        chances = np.array(-np.expm1(-yields.counts))
    else:
        from scipy.special import gammainc

        chances = np.array(gammainc(math.ceil(goal), yields.counts))
    for place in map(tuple, np.argwhere(yields.has_spreads)):
        index = dict(zip(yields.axes, place, strict=True))
        own = summary.read(index, ("count", "count_probability"))
        chances[place] = chance_in_table(own["count"], own["count_probability"], math.ceil(goal))
    return chances


def intervals_of(summary: Scenarios, counts: Floats) -> tuple[Floats, Floats]:
    """The 5th and 95th percentiles. Datasets from before release 1.1 lack them, and are Poisson."""
    if "count_low" in summary.names:
        return summary.whole("count_low"), summary.whole("count_high")
    return poisson_intervals(counts)


def poisson_intervals(counts: Floats) -> tuple[Floats, Floats]:
    ends = np.full((2, *counts.shape), np.nan)
    for place in map(tuple, np.argwhere(np.isfinite(counts))):
        ends[:, *place] = poisson_interval(counts[place])
    return ends[0], ends[1]


def coverage_notes(yields: Yields) -> list[Note]:
    """If no spread is set, a note that names the keys which this kind of study could set."""
    if yields.has_spreads.any() or np.isnan(yields.counts).all():
        return []
    keys = ["albedo_range", "exozodi_levels", "occurrence_sigma"]
    if yields.sweep:
        keys = list(filter(yields.sweep.keys_of("distribution").__contains__, keys))
    what = "Chances are" if yields.goal else "Intervals are"
    text = f"{what} {POISSON_ONLY}, and so too sure. For a fuller spread, set {joined(keys)}."
    return [remark("poisson_only", text, is_prominent=bool(yields.goal))]
