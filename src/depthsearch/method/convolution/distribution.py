"""The probability distribution of a yield, after Stark et al. 2024.

The count is Poisson unless a scenario sets *spreads*: uncertainties in albedo, in exozodiacal dust,
and in a factor f on all occurrence rates. `with_spreads` then widens the distribution.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from depthsearch.errors import joined
from depthsearch.method.populations.spreads import Shift, Shifts, Spreads
from depthsearch.method.results import Detections, Distribution, Selection
from depthsearch.notes import join_notes, remark
from depthsearch.numerics.counts import WHOLE_COUNTS, CountDistribution, moments_over_rates
from depthsearch.numerics.units import Floats

POISSON_ONLY = "Poisson only"
"""The value of `Distribution.count_covers` when no spread is set."""
SPREAD_NAMES = ("albedo", "exozodi", "occurrence")
"""The spreads, as `Distribution.count_covers` names them."""
SOURCES = ("poisson", "exozodi", "occurrence")
"""The sources of variance in the count. Albedo changes the mean, but adds no variance."""
_FEW_TARGETS = 10
"""With fewer targets than this, a note says that the estimate for replanning is rough."""
FindShifts = Callable[[Selection, Spreads], Shifts]
"""A kind of study's function that computes how the spreads change the yield of a selection."""


def poisson_distribution(count: float, errors: tuple[float, float]) -> Distribution:
    """Return the distribution of a yield whose mean is ``count``, without any spread.

    ``errors`` are the downward and upward errors of the mean from the rates. They are only
    recorded.
    """
    if math.isnan(count):
        return _unknown_distribution()
    return _tabulate_distribution(Shift.of(count, count), 0.0, errors, POISSON_ONLY)


def _unknown_distribution() -> Distribution:
    """Return a distribution of NaN, for a scenario in which nothing is counted."""
    numbers = ("mean", "sigma", "low", "median", "high", "error_minus", "error_plus")
    return Distribution(
        source=np.array(SOURCES, dtype=object),
        variance_share=np.full(len(SOURCES), np.nan),
        count=np.zeros(1),
        count_probability=np.full(1, np.nan),
        count_covers="",
        **{f"count_{name}": np.nan for name in numbers},
    )


def with_spreads(
    selection: Selection,
    detections: Detections,
    spreads: Spreads,
    find_shifts: FindShifts,
) -> Detections:
    """Return the same ``detections``, with a distribution that includes the ``spreads``."""
    assert detections.distribution
    notes = []
    errors = (detections.distribution.count_error_minus, detections.distribution.count_error_plus)
    sigma = sigma_of_rates(spreads, detections)
    if spreads.occurrence_sigma is None:
        notes.append(
            remark(
                "occurrence_sigma_from_errors",
                f"The errors of the rates give an occurrence_sigma of {sigma:.2f}.",
            )
        )
    shift = shift_of(selection, detections, spreads, find_shifts)
    if spreads.replan and 0 < selection.totals.total_targets < _FEW_TARGETS:
        notes.append(
            remark(
                "replanning_with_few_targets",
                f"With under {_FEW_TARGETS} targets, the gain from replanning is rough: it "
                "assumes that the budget holds on average, and not in every survey.",
            )
        )
    distribution = _tabulate_distribution(shift, sigma, errors, _describe_spreads(spreads))
    if (binned := distribution.count_probability[WHOLE_COUNTS:].sum()) > 1e-3:
        notes.append(
            remark(
                "large_counts_binned",
                f"Counts from {WHOLE_COUNTS:,} up, which have a probability of {binned:.1%}, are "
                "in bins that are 1% wide.",
            )
        )
    return replace(
        detections, distribution=distribution, notes=join_notes(detections.notes, *notes)
    )


def shift_of(
    selection: Selection, detections: Detections, spreads: Spreads, find_shifts: FindShifts
) -> Shift:
    """Return the mean and variance of the yield under all the ``spreads``, against the factor f.

    ``detections`` must not include the spreads yet. The result is scaled to their mean count.
    """
    assert detections.distribution
    count = detections.distribution.count_mean
    spreads = replace(spreads, occurrence_sigma=sigma_of_rates(spreads, detections))
    shifts = find_shifts(selection, spreads)
    shift = (shifts.dust or Shift.of(count, count)).scaled_to(count)
    return _with_albedo(shift, shifts.albedo.scaled_to(count).mean) if shifts.albedo else shift


def sigma_of_rates(spreads: Spreads, detections: Detections) -> float:
    """Return `occurrence_sigma`, the standard deviation of ln f, as a number.

    If it is set to `errors`, it is ln(1 + upward error / count).
    """
    if spreads.occurrence_sigma is not None:
        return spreads.occurrence_sigma
    assert detections.distribution
    count = detections.distribution.count_mean
    error = detections.distribution.count_error_plus
    return detections.rates_sigma or (math.log1p(error / count) if count else 0.0)


def _with_albedo(shift: Shift, count_with_albedo: Floats) -> Shift:
    """Return ``shift`` with the effect of the spread in albedo included.

    ``count_with_albedo`` is the nominal yield averaged over albedo: one value, or one for each f.
    """
    if shift.nominal:
        ratio = count_with_albedo / shift.nominal
        return shift._replace(mean=shift.mean * ratio, variance=shift.variance * ratio**2)
    # Nothing is found at `albedo` and `exozodis`, so there is no ratio, and the two gains add.
    return shift._replace(mean=shift.mean + count_with_albedo * np.exp(shift.log_factor))


def _describe_spreads(spreads: Spreads) -> str:
    """Return the text that lists what a distribution includes, such as "Poisson and albedo"."""
    are_set = (spreads.albedo_range, spreads.dust, spreads.occurrence_sigma != 0)
    return joined(["Poisson", *compress(SPREAD_NAMES, are_set)])


def _tabulate_distribution(
    shift: Shift, sigma: float, errors: tuple[float, float], covers: str
) -> Distribution:
    """Return the probability of each count, with its moments and percentiles.

    ``shift`` gives the yield against the rates' factor f, and ``sigma`` is the standard deviation
    of ln f. ``errors`` and the text ``covers`` are only recorded.
    """
    distribution = CountDistribution.over_rates(shift.response, sigma)
    counts, probability = distribution.tabulate()
    # These are in the order of SOURCES. The Poisson variance is also the mean count.
    variances = np.array(moments_over_rates(shift.response, sigma))
    total = variances.sum()
    low, median, high = distribution.percentiles(counts, probability)
    return Distribution(
        source=np.array(SOURCES, dtype=object),
        variance_share=variances / total if total else np.array([1.0, 0, 0]),
        count=counts,
        count_probability=probability,
        count_covers=covers,
        count_mean=float(variances[0]),
        count_sigma=math.sqrt(total),
        count_low=low,
        count_median=median,
        count_high=high,
        count_error_minus=errors[0],
        count_error_plus=errors[1],
    )
