"""The chance of detection by mass, from the limits that many sampled planets meet."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Floats, Ints, Singles

Seen = Callable[[Floats], Floats]
"""Gives (mass, limit): the part of each bin of mass that each of some limits detects."""
_LEVEL_BITS = 10


class _Levels(NamedTuple):
    """Limits in about a thousand groups, and the mean of each, so that one flat limit is exact."""

    group: Ints
    """For each sample. The last group is of those that are unseen."""
    mean: Floats

    @classmethod
    def of(cls, limits: Singles) -> "_Levels":
        bits = limits.view(np.int32)  # which rise about as the logarithm does
        least = int(bits.min())
        most = int(np.where(limits < np.inf, bits, 0).max())
        if most < least:
            return cls(np.zeros(limits.shape, np.intp), np.zeros(0))
        dropped = max((most - least).bit_length() - _LEVEL_BITS, 0)
        unseen = (most - least >> dropped) + 1
        group = np.minimum(bits - least >> dropped, unseen).astype(np.intp)
        count = np.bincount(group.ravel(), minlength=unseen)[:unseen]
        total = np.bincount(group.ravel(), limits.ravel(), unseen)[:unseen]
        return cls(group, np.where(count > 0, total / np.maximum(count, 1), limits.min()))


def tally(
    limits: Sequence[Singles], cases: Sequence[tuple[float, Sequence[Seen]]], bins: int
) -> Floats:
    """(mass, row): the mean chance of detection over each row of samples.

    ``limits`` holds (row, sample) for each filter. Each case, such as a range of age, has its
    chance and what each filter sees. A sample takes the filter that sees most masses there.
    """
    levels, (rows, samples) = list(map(_Levels.of, limits)), limits[0].shape
    chances = np.zeros((bins, rows))
    for weight, by_filter in cases:
        parts = [
            np.pad(seen(own.mean), ((0, 0), (0, 1))) if own.mean.size else np.zeros((bins, 1))
            for seen, own in zip(by_filter, levels, strict=True)
        ]
        table = np.hstack(parts)
        option = levels[0].group
        merit = table.sum(axis=0)
        starts = np.cumsum([part.shape[1] for part in parts])
        for start, other in zip(starts, levels[1:], strict=False):
            rival = other.group + start
            option = np.where(merit[rival] > merit[option], rival, option)
        cell = option + np.arange(rows)[:, None] * merit.size
        counts = np.bincount(cell.ravel(), minlength=rows * merit.size).reshape(rows, -1)
        chances += table @ counts.T.astype(float) * (weight / samples)
    return chances


def sums_by(group: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values in each of so many groups."""
    return np.bincount(group, values, size).astype(float)
