"""Which swept keys a figure or a table lays side by side."""

import math
from itertools import product
from typing import Any

import numpy as np

from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Index, Sweep

_MOST_ALONG = 5
_MOST_SIDE_BY_SIDE = 8


def varied_sizes(sweep: Sweep) -> dict[str, int]:
    """The number of values of each swept key that has several."""
    return {key: len(values) for key, values in sweep.axes.items() if len(values) > 1}


def panel_keys(sizes: dict[str, int], most: float = math.inf) -> list[str]:
    """Up to two keys to lay side by side: the paper's if they are swept, and else the last."""
    able = [key for key, size in sizes.items() if size <= _MOST_ALONG]
    keys = sorted(able, key=lambda key: key in ("jitter_mas", "post_processing"))[-2:]
    return keys if math.prod(sizes[key] for key in keys) <= most else keys[-1:]


def places_side_by_side(axes: dict[str, list[Any]]) -> dict[str, list[int]]:
    """Each key's values that make up to eight scenarios to compare.

    Designs come first. Of one axis that is too long, some values are taken from end to end.
    """
    places = {key: [0] for key in axes}
    room = _MOST_SIDE_BY_SIDE
    varied = sorted((key for key in axes if axes[key][1:]), key=lambda key: key in KEYS)
    for key in varied:
        size = len(axes[key])
        if size <= room or key == varied[0]:
            places[key] = np.linspace(0, size - 1, min(size, room)).round().astype(int).tolist()
            room //= len(places[key])
    return places


def side_by_side(axes: dict[str, list[Any]]) -> tuple[list[Index], list[str]]:
    """Those scenarios, and the keys that are held at their first value."""
    places = places_side_by_side(axes)
    indices = [dict(zip(axes, each, strict=True)) for each in product(*places.values())]
    return indices, [key for key in axes if axes[key][1:] and len(places[key]) == 1]
