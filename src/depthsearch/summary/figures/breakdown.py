"""Up to eight scenarios side by side: their planets by class, and where their time goes."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.report.captions import key_in_full, settings_text, three_digits
from depthsearch.report.figures.style import PAGE_WIDTH, literal
from depthsearch.report.layout import side_by_side
from depthsearch.summary.tables.breakdown import by_class, simulated_time_spent, time_spent
from depthsearch.summary.tables.results import results_of

_MAX_CLASSES = 30
"""The most classes of planet that the bar chart shows."""
_COLOURS = [
    *("#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7", "#555555", "#F0E442"),
    *(colormaps["Pastel1"](number) for number in range(8)),
]
"""Eight colours that suit colour-blind readers, and eight pale ones for further spectra."""


class ComparedScenarios(NamedTuple):
    """The scenarios that a bar chart sets side by side."""

    positions: list[int]
    """Each scenario's position in the flattened sweep."""
    names: list[str]
    """The swept values that tell each scenario from the others."""
    heading: str
    """A line that gives the values of the swept keys that are held fixed."""

    @classmethod
    def of(cls, summary: Scenarios) -> "ComparedScenarios":
        """Choose the same scenarios of summary.nc that the memo compares."""
        axes = summary.axes
        indices, held = side_by_side(axes)
        shape = [len(labels) for labels in axes.values()]
        numbers = np.arange(np.prod(shape, dtype=int)).reshape(shape)
        varied = [key for key in axes if axes[key][1:] and key not in held]
        names = [settings_text({key: axes[key][index[key]] for key in varied}) for index in indices]
        held_values = settings_text({key: axes[key][0] for key in held}, key_in_full)
        positions = [int(numbers[tuple(index.values())]) for index in indices]
        return cls(positions, names, literal(f"At {held_values}") if held else "")


def class_bars(summary: Scenarios) -> Figure:
    """Draw the expected detections in each class of planet, with a bar for each scenario."""
    shown = ComparedScenarios.of(summary)
    results = results_of(summary)
    detections = by_class(results)
    names = list(detections)[:_MAX_CLASSES]
    count = len(shown.positions)
    figure = Figure(figsize=(PAGE_WIDTH, 1.3 + len(names) * (0.08 + 0.13 * count)))
    axis = figure.subplots()
    for number, position in enumerate(shown.positions):
        values = np.array([detections[name][position] for name in names])
        bar_centres = np.arange(len(names)) + 0.8 * ((number + 0.5) / count - 0.5)
        bars = axis.barh(bar_centres, np.nan_to_num(values), 0.8 / count, color=_COLOURS[number])
        texts = ["" if np.isnan(value) else three_digits(value) for value in values]
        axis.bar_label(bars, texts, padding=2, fontsize=7)
    axis.set_yticks(range(len(names)), [literal(name, 30) for name in names])
    axis.tick_params(axis="y", length=0)
    axis.margins(x=0.08)
    omission = (
        f"; the first {len(names)} of {len(detections)} classes"
        if len(names) < len(detections)
        else ""
    )
    basis = "Planned" if results.yields.has_calendar else "Expected"
    axis.set(ylim=(len(names) - 0.5, -0.5), xlabel=f"{basis} detections{omission}")
    axis.set_title(shown.heading)
    if count > 1:
        labels = [literal(name, 45) for name in shown.names]
        _legend(figure, labels, columns=3 if max(map(len, labels)) < 32 else 2)
    return figure


def time_bars(summary: Scenarios) -> Figure:
    """Draw the days that each scenario spends on each activity, as stacked bars.

    A scenario with simulated missions has a second bar, for their mean.
    """
    shown = ComparedScenarios.of(summary)
    results = results_of(summary)
    planned, simulated = time_spent(results), simulated_time_spent(results)
    activities = list(planned | simulated)
    names, days_of_bars = [], []
    for position, name in zip(shown.positions, shown.names, strict=True):
        for basis, parts in (("planned", planned), ("simulated", simulated)):
            own = [parts[part][position] if part in parts else np.nan for part in activities]
            if parts is planned or np.isfinite(own).any():
                ending = basis if results.yields.has_calendar else ""
                names.append(", ".join(filter(None, [name, ending])))
                days_of_bars.append(own)
    rows = np.arange(len(names))
    labels = [literal(name, 42) for name in names]
    lines_per_label = 1 + max(label.count("\n") for label in labels)
    row_inches = max(0.4, 0.1 + 0.18 * lines_per_label)
    figure = Figure(figsize=(PAGE_WIDTH, 1.5 + row_inches * rows.size))
    axis = figure.subplots()
    days = np.nan_to_num(days_of_bars).T  # axes (activity, bar)
    longest = days.sum(axis=0).max()
    for activity_days, ends, colour in zip(days, days.cumsum(axis=0), _COLOURS, strict=False):
        bars = axis.barh(rows, activity_days, 0.7, left=ends - activity_days, color=colour)
        # Only a segment that is wide enough gets a number.
        texts = [
            three_digits(length) if length > 0.06 * longest else "" for length in activity_days
        ]
        text_colour = "white" if colour in ("#0072B2", "#555555") else "black"
        axis.bar_label(bars, texts, label_type="center", fontsize=8, color=text_colour)
    axis.set_yticks(rows, labels, linespacing=1)
    axis.tick_params(axis="y", length=0)
    axis.set(xlim=(0, 1.02 * longest or 1), ylim=(rows.size - 0.5, -0.5), title=shown.heading)
    axis.set_xlabel("Days" if activities else "Days: nothing is observed")
    if activities:
        _legend(figure, [literal(name, 30) for name in activities], columns=4)
    return figure


def _legend(figure: Figure, labels: list[str], columns: int) -> None:
    """Add a legend above the figure, with one of ``labels`` for each set of bars."""
    first_bars = [bars[0] for bars in figure.axes[0].containers]
    figure.legend(first_bars, labels, loc="outside upper center", ncols=columns)
