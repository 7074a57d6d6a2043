"""Choices that tables, figures and the page share: which scenarios to show, in what colours.

This module does not import Matplotlib, so the job graph can use it to plan figures.
"""

import math
from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from depthsearch.numerics.units import Floats
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Index, Sweep

_MAX_PANELS_PER_KEY = 5
"""A swept key with more values than this is not laid out as panels or columns."""
_MAX_SIDE_BY_SIDE = 8
"""The most scenarios that the memo and the bar charts compare."""


def varied_sizes(sweep: Sweep) -> dict[str, int]:
    """The number of values of each swept key, for the keys that have more than one."""
    return {key: len(values) for key, values in sweep.axes.items() if len(values) > 1}


def panel_keys(sizes: dict[str, int], max_panels: float = math.inf) -> list[str]:
    """Choose up to two swept keys to lay out as a figure's panels or a table's columns.

    ``sizes`` is each key's number of values. The paper's two keys are preferred, and then the last
    in the sweep. If two keys would make more than ``max_panels`` panels, only one is returned.
    """
    short_keys = [key for key, size in sizes.items() if size <= _MAX_PANELS_PER_KEY]
    keys = sorted(short_keys, key=lambda key: key in ("jitter_mas", "post_processing"))[-2:]
    return keys if math.prod(sizes[key] for key in keys) <= max_panels else keys[-1:]


def places_side_by_side(axes: dict[str, list[Any]]) -> dict[str, list[int]]:
    """Choose up to eight scenarios to compare, as the positions to show of each swept key's values.

    ``axes`` gives each swept key's labels. Axes of designs are taken first. If the first axis is
    too long, it is sampled evenly; a later axis that does not fit is held at its first value.
    """
    positions = {key: [0] for key in axes}
    slots_left = _MAX_SIDE_BY_SIDE
    # An axis of designs is not a configuration key, so it sorts first.
    varied = sorted((key for key in axes if axes[key][1:]), key=lambda key: key in KEYS)
    for key in varied:
        size = len(axes[key])
        if size <= slots_left or key == varied[0]:
            positions[key] = (
                np.linspace(0, size - 1, min(size, slots_left)).round().astype(int).tolist()
            )
            slots_left //= len(positions[key])
    return positions


def side_by_side(axes: dict[str, list[Any]]) -> tuple[list[Index], list[str]]:
    """Return up to eight scenarios to compare, and the swept keys held at their first value."""
    positions = places_side_by_side(axes)
    indices = [
        dict(zip(axes, combination, strict=True)) for combination in product(*positions.values())
    ]
    return indices, [key for key in axes if axes[key][1:] and len(positions[key]) == 1]


FAINTEST = 1e-4
"""Bins below this fraction of a map's peak are its fringe, and do not set the colours."""
_LINEAR_MEDIAN = 0.08
"""A linear scale needs a median bin of this fraction of the peak, or most bins look alike."""
_DECADES = (2, 4)
"""The least and the greatest number of decades that a logarithmic scale aims to span."""


class ColourRange(NamedTuple):
    """The values at the two ends of a colour scale, in the unit of the maps."""

    low: float
    """The lowest value; 0 means that the scale is linear."""
    high: float

    @property
    def is_log(self) -> bool:
        """Whether the scale is logarithmic."""
        return self.low > 0


def colour_range(maps: Iterable[Floats]) -> ColourRange:
    """Choose one colour range for several maps of a quantity that is never negative.

    The scale is linear if the median bin would be visible on it. Otherwise it is logarithmic, over
    just enough decades to hold three quarters of the bins. Bins fainter than
    `FAINTEST` times the peak are ignored.
    """
    values = np.concatenate([one_map.ravel() for one_map in maps])
    if not (peak := float(values.max(initial=0))):
        return ColourRange(0, 1)
    quartile, median = np.quantile(values[values > FAINTEST * peak] / peak, [0.25, 0.5])
    if median >= _LINEAR_MEDIAN:
        return ColourRange(0, peak)
    decades = np.clip(-math.log10(quartile), *_DECADES)
    return ColourRange(10.0 ** round(math.log10(peak) - decades), peak)
