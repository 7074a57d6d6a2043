"""Lay the values of swept keys out as panels."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure


def in_order(labels: list[Any]) -> list[int]:
    """The places of an axis's labels: numbers rising, and texts as they were given."""
    places = list(range(len(labels)))
    return places if isinstance(labels[0], str) else sorted(places, key=labels.__getitem__)


def column_count(orders: list[list[int]]) -> int:
    """Two keys make rows and columns; one is wrapped."""
    count = math.prod(map(len, orders))
    return len(orders[1]) if len(orders) == 2 else min(count, 3 if count != 4 else 2)


def shared_axes(figure: Figure, count: int, columns: int) -> list[Axes]:
    """So many panels with common axes. One above an empty place keeps its tick labels."""
    rows = math.ceil(count / columns)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for spare in range(count, grid.size):
        grid[spare].remove()
        grid[spare - columns].tick_params(labelbottom=True)
    return list(grid[:count])
