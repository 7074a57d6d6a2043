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

# In inches: three margins, the gap between columns of panels, and the height of a line of text.
_LEFT, _BOTTOM, _RIGHT, _GAP, _LINE = 0.66, 0.52, 0.92, 0.28, 0.165


def in_order(labels: list[Any]) -> list[int]:
    """The positions of a swept key's labels in display order: numbers rising, texts as given."""
    positions = list(range(len(labels)))
    return positions if isinstance(labels[0], str) else sorted(positions, key=labels.__getitem__)


def column_count(orders: list[list[int]]) -> int:
    """The number of columns for a grid of panels.

    ``orders`` has the positions to show of each of up to two swept keys. With two keys, the second
    goes across. A single key is wrapped at three columns, except that four panels make a square.
    """
    count = math.prod(map(len, orders))
    return len(orders[1]) if len(orders) == 2 else min(count, 3 if count != 4 else 2)


class Panels(NamedTuple):
    """The scenarios that a figure shows as panels, row by row."""

    indices: list[Index]
    """Each panel's scenario."""
    titles: list[list[str]]
    """For each panel, a ``key = value`` text for each key that varies between panels."""
    columns: int
    heading: str
    """A line that gives the values of the swept keys that are held fixed."""


def choose_panels(axes: dict[str, list[Any]], keys: list[str]) -> Panels:
    """Choose a panel for each combination of the values of ``keys``.

    ``axes`` gives every swept key's labels. The other swept keys keep their first value.
    """
    orders = [in_order(axes[key]) for key in keys]
    combinations = [dict(zip(keys, positions, strict=True)) for positions in product(*orders)]
    held = [
        setting_text(key, labels[0])
        for key, labels in axes.items()
        if key not in keys and labels[1:]
    ]
    return Panels(
        [dict.fromkeys(axes, 0) | combination for combination in combinations],
        [
            [setting_text(key, axes[key][position]) for key, position in combination.items()]
            for combination in combinations
        ],
        column_count(orders),
        f"At {listed(held, 80)}" if held else "",
    )


def titles_once(titles: list[list[str]], columns: int) -> tuple[list[list[str]], list[str]]:
    """Return the titles to write above each panel, and those for the end of each row.

    Where two keys make rows and columns, each value is named only once. Otherwise every panel keeps
    its whole title, and rows have none.
    """
    if len(titles) == columns or any(len(title) != 2 for title in titles):
        return titles, []
    top_titles = [title[1:] if position < columns else [] for position, title in enumerate(titles)]
    return top_titles, [title[0] for title in titles[::columns]]


def title_rows(grid: list[Axes], texts: list[str], size: float = 10, gap: float = 4) -> None:
    """Write a wrapped text to the right of each row of panels. Sizes are in points."""
    columns = len(grid) // max(len(texts), 1)
    style: dict[str, Any] = {"rotation": 270, "ha": "left", "va": "center", "fontsize": size}
    for axis, text in zip(grid[columns - 1 :: columns], texts, strict=False):
        axis.annotate(text, (1, 0.5), (gap, 0), "axes fraction", "offset points", **style)


def title_panels(grid: list[Axes], titles: list[list[str]], columns: int) -> None:
    """Title the panels and rows of a figure whose layout is left to Matplotlib."""
    top_titles, row_titles = titles_once(titles, columns)
    for axis, title in zip(grid, top_titles, strict=True):
        axis.set_title(listed(title, max(18, 78 // columns)), fontsize=9, y=1)
    title_rows(
        grid, [literal(text, 24) for text in row_titles], 9, gap=14
    )  # the gap clears a goal's label


def panel_figure(
    titles: list[list[str]], columns: int, heading: str, x_title: str, y_title: str
) -> tuple[Figure, list[Axes], Axes]:
    """Return a new figure, its titled panels row by row, and an axis for their colour bar.

    ``titles`` has each panel's title in parts. The margins are computed here, in inches, from the
    lines of text. Matplotlib's own layout takes several times as long as drawing does, since it
    measures every tick of every panel repeatedly.
    """
    rows = math.ceil(len(titles) / columns)
    width = max(PAGE_WIDTH, 2.1 * columns) if columns > 1 else 5.2
    top_titles, row_titles = titles_once(titles, columns)
    row_titles = [literal(text, 26) for text in row_titles]
    row_title_width = _LINE * max((len(text.splitlines()) for text in row_titles), default=0)
    panel_width = (width - _LEFT - _RIGHT - row_title_width + _GAP) / columns - _GAP
    # About 15 characters of a title fit in an inch.
    texts = [listed(title, max(20, int(15 * panel_width))) for title in top_titles]
    title_height = 0.14 + _LINE * max(len(text.splitlines()) for text in texts)
    # If the last row is incomplete, the panels above its gaps need a line for tick labels.
    row_gap = 0.16 if row_titles else title_height + _LINE * bool(len(titles) % columns)
    top = title_height + 0.23 * len(heading.splitlines())
    panel_height = 1.8 if len(titles) > 1 else 3.0
    height = _BOTTOM + rows * (panel_height + row_gap) - row_gap + top
    with rc_context({"figure.constrained_layout.use": False}):
        figure = Figure(figsize=(width, height))
    left, right = _LEFT / width, 1 - (_RIGHT + row_title_width) / width
    bottom, upper = _BOTTOM / height, 1 - top / height
    figure.subplots_adjust(left, bottom, right, upper, _GAP / panel_width, row_gap / panel_height)
    grid = shared_axes(figure, len(titles), columns)
    for axis, text in zip(grid, texts, strict=True):
        axis.set_title(text, y=1, pad=5)
        axis.xaxis.set_label_coords(0, 0)  # or the ticks are measured, to place an empty label
        axis.yaxis.set_label_coords(0, 0)
    figure.suptitle(heading, x=(left + right) / 2, y=1 - 0.06 / height)
    figure.supxlabel(x_title, x=(left + right) / 2, y=0.05 / height)
    figure.supylabel(y_title, x=0.05 / width, y=(bottom + upper) / 2)
    title_rows(grid, row_titles)
    colour_bar_box = (
        right + (row_title_width + 0.13) / width,
        bottom,
        0.15 / width,
        upper - bottom,
    )
    return figure, grid, figure.add_axes(colour_bar_box)


def shared_axes(figure: Figure, count: int, columns: int) -> list[Axes]:
    """Add ``count`` panels with shared axes. A panel above an empty slot keeps its tick labels."""
    rows = math.ceil(count / columns)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for spare in range(count, grid.size):
        grid[spare].remove()
        grid[spare - columns].tick_params(labelbottom=True)
    return list(grid[:count])
