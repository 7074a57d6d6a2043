"""The figure of the least cost against the count."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from depthsearch.io.datasets.scenarios import Scenarios, sweep_of
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import PAGE_WIDTH, literal
from depthsearch.search.reporting import BEST, DESIGN, FRONT, SAMPLE, count_title, fronts_in

_MAX_FRONTS = 6
"""The most fronts that the figure has colours for."""
_MAX_LABELS = 12
"""The designs on a front are named only if the figure has no more of them than this."""
_Styles = dict[str, tuple[str, dict[str, Any]]]
_FITTED: _Styles = {
    FRONT: ("Least cost, from the fit", {"linestyle": "-", "marker": ""}),
    SAMPLE: ("Sampled designs", {"linestyle": "", "marker": "o", "markersize": 3, "alpha": 0.45}),
    BEST: ("Best design, verified", {"linestyle": "", "marker": "*", "markersize": 13, "mec": "k"}),
}
"""The label and the style of each kind of point in a search."""
_LISTED: _Styles = {
    FRONT: ("Cheapest for its count", {"linestyle": "-", "marker": "o", "drawstyle": "steps-pre"}),
    DESIGN: ("Other designs", {"linestyle": "", "marker": "o", "markerfacecolor": "none"}),
}
"""The same for designs that the user lists with their costs."""


def cost_against_count(source: Scenarios) -> Figure:
    """Return the figure of the fronts in search.nc, or in a summary whose designs have costs."""
    fronts = fronts_in(source)
    shown = fronts[:_MAX_FRONTS]
    kinds = _FITTED if "search_run" in source.names else _LISTED
    figure = Figure(figsize=(PAGE_WIDTH, 4))
    axis = figure.subplots()
    legend = [Line2D([], [], color="0.3", label=label, **style) for label, style in kinds.values()]
    for number, front in enumerate(shown):
        colour = f"C{number}"
        for kind, (_, style) in kinds.items():
            points = [point for point in front.points if point.kind == kind]
            counts, costs = [point.mean for point in points], [point.cost for point in points]
            axis.plot(counts, costs, color=colour, **style)
        if front.labels:
            label = literal(settings_text(front.labels), 30)
            legend.append(Line2D([], [], color=colour, marker="", linestyle="-", label=label))
    on_fronts = [point for front in shown for point in front.points if point.kind == FRONT]
    if kinds is _LISTED and len(on_fronts) <= _MAX_LABELS:
        # A design has one cost on every front, so name it once, beside its leftmost point.
        from_right = sorted(on_fronts, key=lambda point: -point.mean)
        places = {
            ", ".join(point.design.values()): (point.mean, point.cost) for point in from_right
        }
        for name, at in places.items():
            text = literal(name, 24)
            axis.annotate(text, at, (-4, 4), textcoords="offset points", ha="right", fontsize=8)
    if goal := sweep_of(source).goal:
        legend.append(axis.axvline(goal, color="0.3", ls=":", marker="", label=f"Goal of {goal:g}"))
    axis.set(xlabel=count_title(shown[0].is_simulated), ylabel="Cost")
    axis.margins(0.08)
    if len(shown) < len(fronts):
        axis.set_title(f"The first {len(shown)} of {len(fronts)} fronts; front.csv has them all")
    axis.legend(handles=legend, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)
    return figure
