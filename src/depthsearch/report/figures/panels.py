"""Lay the values of swept keys out as panels."""

import math
from itertools import product
from typing import Any, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.report.captions import setting_text
from depthsearch.report.figures.style import PAGE_WIDTH, listed, literal
from depthsearch.scenarios.sweep import Index

# In inches.
_LEFT, _BOTTOM, _RIGHT, _GAP, _LINE = 0.66, 0.52, 0.92, 0.28, 0.165


def in_order(labels: list[Any]) -> list[int]:
    """The places of an axis's labels: numbers rising, and texts as they were given."""
    places = list(range(len(labels)))
    return places if isinstance(labels[0], str) else sorted(places, key=labels.__getitem__)


def column_count(orders: list[list[int]]) -> int:
    """Two keys make rows and columns; one is wrapped."""
    count = math.prod(map(len, orders))
    return len(orders[1]) if len(orders) == 2 else min(count, 3 if count != 4 else 2)


class Panels(NamedTuple):
    indices: list[Index]
    titles: list[list[str]]
    columns: int
    heading: str
    """The values of the keys that are held."""


def choose_panels(axes: dict[str, list[Any]], keys: list[str]) -> Panels:
    """A panel for each setting of some swept keys. Any others keep their first value."""
    orders = [in_order(axes[key]) for key in keys]
    places = [dict(zip(keys, at, strict=True)) for at in product(*orders)]
    held = [
        setting_text(k, labels[0]) for k, labels in axes.items() if k not in keys and labels[1:]
    ]
    return Panels(
        [dict.fromkeys(axes, 0) | place for place in places],
        [[setting_text(key, axes[key][at]) for key, at in place.items()] for place in places],
        column_count(orders),
        f"At {listed(held, 80)}" if held else "",
    )


def titles_once(titles: list[list[str]], columns: int) -> tuple[list[list[str]], list[str]]:
    """What stands over each panel, and what at the end of each row. Where two keys make rows and
    columns, each value is named once."""
    if len(titles) == columns or any(len(title) != 2 for title in titles):
        return titles, []
    over = [title[1:] if at < columns else [] for at, title in enumerate(titles)]
    return over, [title[0] for title in titles[::columns]]


def title_rows(grid: list[Axes], texts: list[str], size: float = 10, gap: float = 4) -> None:
    """Already wrapped texts, to the right of each row's last panel."""
    columns = len(grid) // max(len(texts), 1)
    pen: dict[str, Any] = {"rotation": 270, "ha": "left", "va": "center", "fontsize": size}
    for axis, text in zip(grid[columns - 1 :: columns], texts, strict=False):
        axis.annotate(text, (1, 0.5), (gap, 0), "axes fraction", "offset points", **pen)


def title_panels(grid: list[Axes], titles: list[list[str]], columns: int) -> None:
    """For a figure that Matplotlib lays out."""
    over, beside = titles_once(titles, columns)
    for axis, title in zip(grid, over, strict=True):
        axis.set_title(listed(title, max(18, 78 // columns)), fontsize=9, y=1)
    title_rows(grid, [literal(text, 24) for text in beside], 9, gap=14)  # past a goal's name


def panel_figure(
    titles: list[list[str]], columns: int, heading: str, across: str, up: str
) -> tuple[Figure, list[Axes], Axes]:
    """A figure, its titled panels and an axis for their colour bar.

    Margins follow from the lines of text. Matplotlib's own layout takes several times as long as
    drawing does, since it measures every tick of every panel again and again.
    """
    rows = math.ceil(len(titles) / columns)
    width = max(PAGE_WIDTH, 2.1 * columns) if columns > 1 else 5.2
    over, beside = titles_once(titles, columns)
    beside = [literal(text, 26) for text in beside]
    row_titles = _LINE * max((len(text.splitlines()) for text in beside), default=0)
    panel_width = (width - _LEFT - _RIGHT - row_titles + _GAP) / columns - _GAP
    texts = [listed(title, max(20, int(15 * panel_width))) for title in over]
    over_panel = 0.14 + _LINE * max(len(text.splitlines()) for text in texts)
    between = 0.16 if beside else over_panel + _LINE * bool(len(titles) % columns)
    top = over_panel + 0.23 * len(heading.splitlines())
    panel_height = 1.8 if len(titles) > 1 else 3.0
    height = _BOTTOM + rows * (panel_height + between) - between + top
    with rc_context({"figure.constrained_layout.use": False}):
        figure = Figure(figsize=(width, height))
    left, right = _LEFT / width, 1 - (_RIGHT + row_titles) / width
    bottom, upper = _BOTTOM / height, 1 - top / height
    figure.subplots_adjust(left, bottom, right, upper, _GAP / panel_width, between / panel_height)
    grid = shared_axes(figure, len(titles), columns)
    for axis, text in zip(grid, texts, strict=True):
        axis.set_title(text, y=1, pad=5)
        axis.xaxis.set_label_coords(0, 0)  # or the ticks are measured, to place an empty label
        axis.yaxis.set_label_coords(0, 0)
    figure.suptitle(heading, x=(left + right) / 2, y=1 - 0.06 / height)
    figure.supxlabel(across, x=(left + right) / 2, y=0.05 / height)
    figure.supylabel(up, x=0.05 / width, y=(bottom + upper) / 2)
    title_rows(grid, beside)
    bar = (right + (row_titles + 0.13) / width, bottom, 0.15 / width, upper - bottom)
    return figure, grid, figure.add_axes(bar)


def shared_axes(figure: Figure, count: int, columns: int) -> list[Axes]:
    """So many panels with common axes. One above an empty place keeps its tick labels."""
    rows = math.ceil(count / columns)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for spare in range(count, grid.size):
        grid[spare].remove()
        grid[spare - columns].tick_params(labelbottom=True)
    return list(grid[:count])
