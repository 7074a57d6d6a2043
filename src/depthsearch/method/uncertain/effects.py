"""How uncertain keys change the mean count, from 4k + 1 plans for k keys.

An instrument is known once it has flown, so the survey is planned again for each value. Each key is
changed alone, a spline goes through ln(count), and the keys' effects on ln(count) are added.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from depthsearch.errors import joined
from depthsearch.method.uncertain.values import UncertainKey, values_at
from depthsearch.notes import Note, warning
from depthsearch.numerics.units import Floats

_DRAWS = 8192
"""The quasi-random draws of all the keys that stand for their joint distribution."""
_COLLAPSE = 0.05
"""If a key takes the count under this fraction of its greatest, a spline of ln(count) would swing
too far between the trial values, and a monotonic cubic of the count is used instead."""
_CORNER = 0.1
"""The probability in each key's tail beyond the corners at which the sum of effects is checked."""
_TOLERANCE = 0.1
"""The error at a corner, as a fraction of the mean count, above which the user is warned."""

MeanCount = Callable[..., float]
"""Plans the survey with some keys changed, which are given by name, and returns its mean count."""


class KeyEffects(NamedTuple):
    """What a scenario's uncertain keys do to its mean count."""

    means: Floats
    """The mean count for each of many equally likely draws of all the keys."""
    shares: dict[str, float]
    """Each key's fraction of the variance of those means."""
    notes: list[Note]


def key_effects(keys: Sequence[UncertainKey], nominal: float, mean_count: MeanCount) -> KeyEffects:
    """Return the effects of some keys on a count that is ``nominal`` at the scenario's values."""
    from scipy.stats import qmc

    curves = [_count_against(key, mean_count) for key in keys]

    def each_alone(probabilities: Floats) -> Floats:
        """The count with each key alone at some quantiles. Both arrays are (key, draw)."""
        along = zip(keys, curves, probabilities, strict=True)
        return np.array([curve(key.quantiles(levels)) for key, curve, levels in along])

    def together(counts: Floats) -> Floats:
        """The count with all keys changed. If `nominal` is 0 there is no ratio, and gains add."""
        return np.asarray(nominal * (counts / nominal).prod(axis=0) if nominal else counts.sum(0))

    alone = each_alone(qmc.Sobol(len(keys), seed=0).random(_DRAWS).T)
    means = together(alone)
    relative = alone / np.maximum(alone.mean(axis=1, keepdims=True), 1e-300) if nominal else alone
    variances = np.where(np.ptp(relative, axis=1) > 1e-9, relative.var(axis=1), 0)
    names = [key.name for key in keys]
    shares = dict(zip(names, (variances / (variances.sum() or 1)).tolist(), strict=True))

    notes = []
    if idle := [name for name, share in shares.items() if not share]:
        text = f"uncertain: the planned count is the same for every value of {joined(idle)}."
        notes.append(warning("uncertain_key_without_effect", text))
    if len(keys) > 1:
        # Check two corners with whole runs: every key unfavourable, and every key favourable.
        below, above = each_alone(np.tile([_CORNER, 1 - _CORNER], (len(keys), 1))).T
        unfavourable = np.where(above >= below, _CORNER, 1 - _CORNER)
        corners = np.column_stack([unfavourable, 1 - unfavourable])
        predicted = together(each_alone(corners))
        planned = np.array([mean_count(**values_at(keys, corner)) for corner in corners.T])
        worst = np.argmax(abs(predicted - planned))
        if abs(predicted - planned)[worst] > _TOLERANCE * means.mean():
            notes.append(_not_additive(predicted[worst], planned[worst]))
    return KeyEffects(means, shares, notes)


def _count_against(key: UncertainKey, mean_count: MeanCount) -> Callable[[Floats], Floats]:
    """Plan the survey at a key's trial values, and return its mean count against the key."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    counts = np.array([mean_count(**{key.name: value}) for value in key.trial_values])
    if counts.size == 1:  # a whole number whose σ is too small to change it
        return lambda values: np.full(values.shape, counts[0])
    tried = np.array(key.trial_values, float)
    # A count is nearly a power law in a key, unless the key comes close to 0.
    scale = np.log if key.is_logarithmic or tried[0] > _COLLAPSE * tried[-1] > 0 else np.asarray
    # A power law spans a wide range of counts without swinging, so allow it the square.
    if counts.min() <= _COLLAPSE ** (2 if scale is np.log else 1) * counts.max():
        cubic = PchipInterpolator(scale(tried), counts)
        return lambda values: np.maximum(cubic(scale(values)), 0)
    spline = CubicSpline(scale(tried), np.log(counts))
    return lambda values: np.exp(spline(scale(values)))


def _not_additive(predicted: float, planned: float) -> Note:
    """Return the warning that the sum of the keys' effects misses a whole run at a corner."""
    return warning(
        "uncertain_effects_do_not_add",
        f"the effects of the uncertain keys do not add. With all of them in their tails, their sum "
        f"gives {predicted:.3g} planets, and a whole run gives {planned:.3g}. So the planned "
        "count's distribution is rough. `simulated_missions` draws the keys together.",
        is_prominent=True,
    )
