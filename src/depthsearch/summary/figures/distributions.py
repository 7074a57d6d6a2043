"""The probability of each count, with the goal and the sources of the spread."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.method.reporting.yields import Yields, read_yields
from depthsearch.report.figures.panels import choose_panels, title_panels
from depthsearch.report.figures.style import PAGE_WIDTH, corner_note, literal
from depthsearch.scenarios.sweep import Index
from depthsearch.summary.distributions import BAR_VARIABLES, bars_of, share_texts

_BELOW_GOAL, _AT_GOAL = "#A9C6DD", "#0072B2"
_FLOWN = "#D55E00"


def distribution_panels(summary: Scenarios, panels: list[str]) -> Figure:
    """Up to two swept keys side by side. Any others keep their first value."""
    yields = read_yields(summary)
    shown = choose_panels(summary.axes, panels)
    rows = math.ceil(len(shown.indices) / shown.columns)
    figure = Figure(figsize=(PAGE_WIDTH, 1.0 + 1.9 * rows) if panels else (6.0, 3.8))
    for at, index in enumerate(shown.indices, 1):
        draw_distribution(figure.add_subplot(rows, shown.columns, at), summary, yields, index)
    title_panels(figure.axes, shown.titles, shown.columns)
    _share_scale(figure.axes)
    figure.suptitle(f"{spread_title(yields)}\n{shown.heading}".strip())
    across, up = axis_titles(yields)
    figure.supxlabel(across)
    figure.supylabel(up)
    return figure


def spread_title(yields: Yields) -> str:
    return f"Spread: {yields.coverage}"


def axis_titles(yields: Yields) -> tuple[str, str]:
    return literal(f"Number of {yields.name}"), "Probability"


def draw_distribution(axis: Axes, summary: Scenarios, yields: Yields, index: Index) -> None:
    arrays = summary.read(index, BAR_VARIABLES)
    if not (bars := bars_of(arrays)):
        corner_note(axis, "no occurrence rates")
        return
    place = tuple(index[key] for key in yields.axes)
    axis.stairs(bars.heights, bars.edges, fill=True, color=_BELOW_GOAL if yields.goal else _AT_GOAL)
    lines = [f"mean {yields.counts[place]:.3g}"]
    if yields.goal:
        start = math.ceil(yields.goal) - 0.5
        axis.stairs(bars.heights, bars.edges.clip(start, None), fill=True, color=_AT_GOAL)
        axis.axvline(start, ymax=0.62, color="black", linestyle="dashed", linewidth=0.8)
        lines.append(f"goal of {yields.goal:g}: {yields.chances[place]:.0%}")
    pen = {"transform": axis.transAxes, "va": "top", "fontsize": 7.5}
    top = bars.heights.max()
    if bars.flown is not None:
        top = max(top, bars.flown.max())
        axis.stairs(bars.flown, bars.edges, color=_FLOWN, linewidth=1.2)
        flown = f"flown: {summary.whole('flown_mean')[place]:.3g}"
        flown += f", {yields.flown.chance[place]:.0%}" if yields.flown else ""
        axis.text(0.04, 0.95, "\n" * len(lines) + flown, pen, color=_FLOWN)
    axis.text(0.04, 0.95, "\n".join(lines), pen)
    axis.text(0.96, 0.95, "\n".join(["variance:", *share_texts(arrays)]), pen, ha="right")
    axis.set_ylim(0, 1.65 * top)
    axis.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def _share_scale(panels: list[Axes]) -> None:
    """Give the panels one range of counts, unless that would leave some too narrow to read."""
    spans = [axis.get_xlim() for axis in panels if axis.patches]
    low = min((span[0] for span in spans), default=0)
    high = max((s[1] for s in spans), default=1)
    if all(high - low < 8 * (end - start) for start, end in spans):
        for axis in panels:
            axis.set_xlim(max(low, -0.5), high)
