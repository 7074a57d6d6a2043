"""Which swept keys a figure or a table lays side by side."""

import math

from depthsearch.config.sweep import Sweep

_MOST_ALONG = 5


def varied_sizes(sweep: Sweep) -> dict[str, int]:
    """The number of values of each swept key that has several."""
    return {key: len(values) for key, values in sweep.axes.items() if len(values) > 1}


def panel_keys(sizes: dict[str, int], most: float = math.inf) -> list[str]:
    """Up to two keys to lay side by side: the paper's if they are swept, and else the last."""
    able = [key for key, size in sizes.items() if size <= _MOST_ALONG]
    keys = sorted(able, key=lambda key: key in ("jitter_mas", "post_processing"))[-2:]
    return keys if math.prod(sizes[key] for key in keys) <= most else keys[-1:]
