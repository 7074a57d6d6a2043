"""The distribution of the count that a goal refers to (after Stark et al. 2024)."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from depthsearch.errors import joined
from depthsearch.method.populations.spreads import Shift, Shifts, Spreads
from depthsearch.method.results import Detections, Distribution, Selection
from depthsearch.notes import join_notes
from depthsearch.numerics.counts import WHOLE_COUNTS, CountDistribution, moments_over_rates
from depthsearch.numerics.units import Floats

POISSON_ONLY = "Poisson only"
SPREAD_NAMES = ("albedo", "exozodi", "occurrence")
SOURCES = ("poisson", "exozodi", "occurrence")
_FEW_TARGETS = 10
FindShifts = Callable[[Selection, Spreads], Shifts]


def poisson_distribution(count: float, errors: tuple[float, float]) -> Distribution:
    if math.isnan(count):
        return _unknown()
    return _distribution(Shift.of(count, count), 0.0, errors, POISSON_ONLY)


def _unknown() -> Distribution:
    """As a sweep's dataset holds it for a scenario in which nothing is counted."""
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
    found: Detections,
    spreads: Spreads,
    find_shifts: FindShifts,
) -> Detections:
    """The same detections, with a distribution that covers the spreads too."""
    assert found.distribution
    notes = []
    errors = (found.distribution.count_error_minus, found.distribution.count_error_plus)
    sigma = sigma_of_rates(spreads, found)
    if spreads.occurrence_sigma is None:
        notes.append(f"The errors of the rates give an occurrence_sigma of {sigma:.2f}.")
    shift = shift_of(selection, found, spreads, find_shifts)
    if spreads.replan and 0 < selection.totals.total_targets < _FEW_TARGETS:
        notes.append(
            f"With under {_FEW_TARGETS} targets, the gain from replanning is rough: it takes the "
            "budget to hold on average, and not in every survey."
        )
    distribution = _distribution(shift, sigma, errors, _covered(spreads))
    if (binned := distribution.count_probability[WHOLE_COUNTS:].sum()) > 1e-3:
        notes.append(
            f"Counts from {WHOLE_COUNTS:,} up, with a chance of {binned:.1%}, are in bins that "
            "are 1% wide."
        )
    return replace(found, distribution=distribution, notes=join_notes(found.notes, *notes))


def shift_of(
    selection: Selection, found: Detections, spreads: Spreads, find_shifts: FindShifts
) -> Shift:
    """How the count in ``found``, which has no spreads yet, follows all of them."""
    assert found.distribution
    count = found.distribution.count_mean
    spreads = replace(spreads, occurrence_sigma=sigma_of_rates(spreads, found))
    shifts = find_shifts(selection, spreads)
    shift = (shifts.dust or Shift.of(count, count)).scaled_to(count)
    return _with_albedo(shift, shifts.albedo.scaled_to(count).mean) if shifts.albedo else shift


def sigma_of_rates(spreads: Spreads, found: Detections) -> float:
    """`occurrence_sigma` as a number, even if it is to come from the rates' errors."""
    if spreads.occurrence_sigma is not None:
        return spreads.occurrence_sigma
    assert found.distribution
    count = found.distribution.count_mean
    error = found.distribution.count_error_plus
    return found.rates_sigma or (math.log1p(error / count) if count else 0.0)


def _with_albedo(shift: Shift, count: Floats) -> Shift:
    """``count`` is the nominal one with the albedo's effect: one for all rates, or one for each."""
    if shift.nominal:
        ratio = count / shift.nominal
        return shift._replace(mean=shift.mean * ratio, variance=shift.variance * ratio**2)
    # Nothing is found at `albedo` and `exozodis`, so there is no ratio, and the two gains add.
    return shift._replace(mean=shift.mean + count * np.exp(shift.log_factor))


def _covered(spreads: Spreads) -> str:
    are_set = (spreads.albedo_range, spreads.dust, spreads.occurrence_sigma != 0)
    return joined(["Poisson", *compress(SPREAD_NAMES, are_set)])


def _distribution(
    shift: Shift, sigma: float, errors: tuple[float, float], covers: str
) -> Distribution:
    law = CountDistribution.over_rates(shift.response, sigma)
    counts, probability = law.tabulate()
    variances = np.array(moments_over_rates(shift.response, sigma))  # Poisson's is the mean
    total = variances.sum()
    low, median, high = law.percentiles(counts, probability)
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
