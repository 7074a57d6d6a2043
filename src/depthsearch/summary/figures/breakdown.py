"""Up to eight scenarios side by side: their planets by class, and where their time goes."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.report.captions import key_in_full, settings_text, three_digits
from depthsearch.report.figures.style import PAGE_WIDTH, literal
from depthsearch.report.panels import side_by_side
from depthsearch.summary.tables.breakdown import by_class, time_spent
from depthsearch.summary.tables.results import results_of

_MOST_CLASSES = 30
_COLOURS = [
    *("#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7", "#555555", "#F0E442"),
    *(colormaps["Pastel1"](at) for at in range(8)),
]


class Shown(NamedTuple):
    places: list[int]
    """Among all scenarios."""
    names: list[str]
    heading: str

    @classmethod
    def of(cls, summary: Scenarios) -> "Shown":
        axes = summary.axes
        indices, held = side_by_side(axes)
        shape = [len(labels) for labels in axes.values()]
        numbers = np.arange(np.prod(shape, dtype=int)).reshape(shape)
        varied = [key for key in axes if axes[key][1:] and key not in held]
        names = [settings_text({key: axes[key][at[key]] for key in varied}) for at in indices]
        where = settings_text({key: axes[key][0] for key in held}, key_in_full)
        places = [int(numbers[tuple(index.values())]) for index in indices]
        return cls(places, names, literal(f"At {where}") if held else "")


def class_bars(summary: Scenarios) -> Figure:
    shown = Shown.of(summary)
    every = by_class(results_of(summary))
    names = list(every)[:_MOST_CLASSES]
    count = len(shown.places)
    figure = Figure(figsize=(PAGE_WIDTH, 1.3 + len(names) * (0.08 + 0.13 * count)))
    axis = figure.subplots()
    for number, place in enumerate(shown.places):
        values = np.array([every[name][place] for name in names])
        heights = np.arange(len(names)) + 0.8 * ((number + 0.5) / count - 0.5)
        bars = axis.barh(heights, np.nan_to_num(values), 0.8 / count, color=_COLOURS[number])
        texts = ["" if np.isnan(value) else three_digits(value) for value in values]
        axis.bar_label(bars, texts, padding=2, fontsize=7)
    axis.set_yticks(range(len(names)), [literal(name, 30) for name in names])
    axis.tick_params(axis="y", length=0)
    axis.margins(x=0.08)
    some = f"; the first {len(names)} of {len(every)} classes" if len(names) < len(every) else ""
    axis.set(ylim=(len(names) - 0.5, -0.5), xlabel=f"Expected detections{some}")
    axis.set_title(shown.heading)
    if count > 1:
        labels = [literal(name, 45) for name in shown.names]
        _legend(figure, labels, columns=3 if max(map(len, labels)) < 32 else 2)
    return figure


def time_bars(summary: Scenarios) -> Figure:
    shown = Shown.of(summary)
    parts = time_spent(results_of(summary))
    rows = np.arange(len(shown.places))
    figure = Figure(figsize=(PAGE_WIDTH, 1.5 + 0.4 * rows.size))
    axis = figure.subplots()
    days = np.nan_to_num([each[shown.places] for each in parts.values()]).reshape(-1, rows.size)
    longest = days.sum(axis=0).max()
    for own, ends, colour in zip(days, days.cumsum(axis=0), _COLOURS, strict=False):
        bars = axis.barh(rows, own, 0.7, left=ends - own, color=colour)
        texts = [three_digits(each) if each > 0.06 * longest else "" for each in own]
        ink = "white" if colour in ("#0072B2", "#555555") else "black"
        axis.bar_label(bars, texts, label_type="center", fontsize=8, color=ink)
    axis.set_yticks(rows, [literal(name, 30) for name in shown.names])
    axis.tick_params(axis="y", length=0)
    axis.set(xlim=(0, 1.02 * longest or 1), ylim=(rows.size - 0.5, -0.5), title=shown.heading)
    axis.set_xlabel("Days" if parts else "Days: nothing is observed")
    if parts:
        _legend(figure, [literal(name, 30) for name in parts], columns=4)
    return figure


def _legend(figure: Figure, labels: list[str], columns: int) -> None:
    """A label for each set of bars."""
    firsts = [bars[0] for bars in figure.axes[0].containers]
    figure.legend(firsts, labels, loc="outside upper center", ncols=columns)
