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
from depthsearch.summary.reporting import HISTOGRAM_VARIABLES, count_histogram, share_texts

# The colours of counts that miss the goal, of those that reach it, and of simulated missions.
_BELOW_GOAL, _AT_GOAL = "#A9C6DD", "#0072B2"
_SIMULATED = "#D55E00"


def distribution_panels(summary: Scenarios, panels: list[str]) -> Figure:
    """Draw the distribution of the count, with a panel for each value of the keys ``panels``.

    There are at most two such keys. Other swept keys keep their first value.
    """
    yields = read_yields(summary)
    shown = choose_panels(summary.axes, panels)
    rows = math.ceil(len(shown.indices) / shown.columns)
    figure = Figure(figsize=(PAGE_WIDTH, 1.0 + 1.9 * rows) if panels else (6.0, 3.8))
    for number, index in enumerate(shown.indices, 1):
        draw_distribution(figure.add_subplot(rows, shown.columns, number), summary, yields, index)
    title_panels(figure.axes, shown.titles, shown.columns)
    _share_scale(figure.axes)
    figure.suptitle(f"{spread_title(yields)}\n{shown.heading}".strip())
    x_title, y_title = axis_titles(yields)
    figure.supxlabel(x_title)
    figure.supylabel(y_title)
    return figure


def spread_title(yields: Yields) -> str:
    """A title that says which sources of spread the distributions include."""
    return f"Spread: {yields.coverage}"


def axis_titles(yields: Yields) -> tuple[str, str]:
    """The titles of the x and y axes of a count's distribution."""
    return literal(f"Number of {yields.name}"), "Probability"


def draw_distribution(axis: Axes, summary: Scenarios, yields: Yields, index: Index) -> None:
    """Draw the distribution of the scenario ``index``, with its goal and any simulated missions."""
    arrays = summary.read(index, HISTOGRAM_VARIABLES)
    if not (histogram := count_histogram(arrays, yields.goal)):
        corner_note(axis, "no occurrence rates")
        return
    position = tuple(index[key] for key in yields.axes)
    axis.stairs(
        histogram.heights,
        histogram.edges,
        fill=True,
        color=_BELOW_GOAL if yields.goal else _AT_GOAL,
    )
    planned = "planned " if yields.has_calendar else ""
    lines = [f"{planned}mean {yields.counts[position]:.3g}"]
    if yields.goal:
        start = math.ceil(yields.goal) - 0.5
        axis.stairs(histogram.heights, histogram.edges.clip(start, None), fill=True, color=_AT_GOAL)
        axis.axvline(start, ymax=0.62, color="black", linestyle="dashed", linewidth=0.8)
        lines.append(f"goal of {yields.goal:g}: {yields.chances[position]:.0%}")
    style = {"transform": axis.transAxes, "va": "top", "fontsize": 7.5}
    top = histogram.heights.max()
    if histogram.simulated is not None:
        top = max(top, histogram.simulated.max())
        axis.stairs(histogram.simulated, histogram.edges, color=_SIMULATED, linewidth=1.2)
        simulated_text = f"simulated: {summary.whole('flown_mean')[position]:.3g}"
        simulated_text += (
            f", {yields.simulated.chance[position]:.0%}" if yields.simulated and yields.goal else ""
        )
        axis.text(0.04, 0.95, "\n" * len(lines) + simulated_text, style, color=_SIMULATED)
    axis.text(0.04, 0.95, "\n".join(lines), style)
    axis.text(0.96, 0.95, "\n".join(["variance:", *share_texts(arrays)]), style, ha="right")
    # Leave room above the bars for the text.
    axis.set_ylim(0, 1.65 * top)
    axis.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def _share_scale(panels: list[Axes]) -> None:
    """Give the panels one range of counts, unless that would leave some too narrow to read."""
    spans = [axis.get_xlim() for axis in panels if axis.patches]
    low = min((span[0] for span in spans), default=0)
    high = max((span[1] for span in spans), default=1)
    if all(high - low < 8 * (end - start) for start, end in spans):
        for axis in panels:
            axis.set_xlim(max(low, -0.5), high)
