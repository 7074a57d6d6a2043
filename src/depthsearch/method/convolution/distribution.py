"""The probability distribution of a yield, after Stark et al. 2024.

The count is Poisson unless a scenario sets *spreads*: uncertainties in albedo, in exozodiacal dust,
in a factor f on all occurrence rates, and in any numeric keys. `with_spreads` then widens the
distribution.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from depthsearch.errors import joined
from depthsearch.method.populations.spreads import Shift, Shifts, Spreads
from depthsearch.method.results import Detections, Distribution, Selection
from depthsearch.method.uncertain.effects import KeyEffects
from depthsearch.notes import join_notes, remark
from depthsearch.numerics.counts import WHOLE_COUNTS, CountDistribution, moments_over_rates
from depthsearch.numerics.units import Floats

POISSON_ONLY = "Poisson only"
"""The value of `Distribution.count_covers` when no spread is set."""
SPREAD_NAMES = ("albedo", "exozodi", "occurrence", "uncertain keys")
"""The spreads, as `Distribution.count_covers` names them."""
SOURCES = ("poisson", "exozodi", "occurrence")
"""The sources of variance in the count. Albedo changes the mean, but adds no variance.
Each uncertain key is a further source."""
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
    find_effects: Callable[[float], KeyEffects] | None = None,
) -> Detections:
    """Return the same ``detections``, with a distribution that includes the ``spreads``.

    If any keys are uncertain, ``find_effects`` takes the mean count and returns their effects.
    """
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
    effects = find_effects(moments_over_rates(shift.response, sigma)[0]) if find_effects else None
    notes += effects.notes if effects else []
    covers = _describe_spreads(spreads, effects is not None)
    distribution = _tabulate_distribution(shift, sigma, errors, covers, effects)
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
    shifts = find_shifts(selection, spreads) if spreads.are_any else Shifts()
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


def _describe_spreads(spreads: Spreads, has_uncertain_keys: bool) -> str:
    """Return the text that lists what a distribution includes, such as "Poisson and albedo"."""
    are_set = (
        spreads.albedo_range,
        spreads.dust,
        spreads.occurrence_sigma != 0,
        has_uncertain_keys,
    )
    return joined(["Poisson", *compress(SPREAD_NAMES, are_set)]) if any(are_set) else POISSON_ONLY


def _tabulate_distribution(
    shift: Shift,
    sigma: float,
    errors: tuple[float, float],
    covers: str,
    effects: KeyEffects | None = None,
) -> Distribution:
    """Return the probability of each count, with its moments and percentiles.

    ``shift`` gives the yield against the rates' factor f, and ``sigma`` is the standard deviation
    of ln f. ``effects`` are those of any uncertain keys. ``errors`` and the text ``covers`` are
    only recorded.
    """
    distribution = CountDistribution.over_rates(shift.response, sigma)
    # These are in the order of SOURCES. The Poisson variance is also the mean count.
    variances = np.array(moments_over_rates(shift.response, sigma))
    if effects and effects.means.any():
        if not variances[0]:  # nothing is found at the keys' own values, so start from a mean of 1
            distribution = CountDistribution(np.ones(1), np.ones(1), np.zeros(1))
            variances = np.array([1.0, 0, 0])
        distribution = distribution.times(effects.means / variances[0])
    if effects:
        variances = _variances_with(effects, *variances)
    counts, probability = distribution.tabulate()
    total = variances.sum()
    low, median, high = distribution.percentiles(counts, probability)
    return Distribution(
        source=np.array([*SOURCES, *(effects.shares if effects else ())], dtype=object),
        variance_share=variances / total if total else np.eye(variances.size)[0],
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


def _variances_with(effects: KeyEffects, mean: float, of_dust: float, of_rates: float) -> Floats:
    """Return the variances of `SOURCES` and then of each uncertain key.

    ``mean``, ``of_dust`` and ``of_rates`` are the three variances without uncertain keys. The keys
    multiply the count by an independent factor, so the last two grow by its mean square.
    """
    mean_square = np.mean((effects.means / mean) ** 2) if mean else 0.0
    of_keys = effects.means.var() * np.array(list(effects.shares.values()))
    return np.array([effects.means.mean(), of_dust * mean_square, of_rates * mean_square, *of_keys])
