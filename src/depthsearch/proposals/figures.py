"""The figure with which a proposer justifies the request: expected planets against total time."""

from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.proposals.tables import REQUESTED, yield_curve
from depthsearch.report.captions import settings_text, three_digits
from depthsearch.report.figures.style import HALO, literal
from depthsearch.report.layout import side_by_side


def yield_against_time(proposals: Scenarios) -> Figure:
    """Plot the expected planets against the total observing time, and mark the time requested.

    There is one curve for each scenario that the memo shows. ``proposals`` is proposal.nc.
    """
    figure = Figure(figsize=(6.0, 3.8))
    axis = figure.subplots()
    shown, _ = side_by_side(proposals.axes)
    lines, names, titles = [], [], []
    for number, index in enumerate(shown):
        if not (curve := yield_curve(proposals.read(index))):
            continue
        colour, dashes = f"C{number}", "-" if number < 7 else "--"  # there are seven colours
        lines += axis.plot(
            [0, *curve.hours], [0, *curve.yields], color=colour, marker="", linestyle=dashes
        )
        request = (curve.hours[REQUESTED], curve.yields[REQUESTED])
        axis.plot(*request, "o", color=colour, markeredgecolor="black", markersize=7, zorder=3)
        varied = {key: labels[index[key]] for key, labels in proposals.axes.items() if labels[1:]}
        names.append(literal(settings_text(varied), 45))
        titles.append(curve.title)
        if len(shown) == 1:
            text = f"{three_digits(request[1])} in {three_digits(request[0])} h"
            axis.annotate(text, request, (8, -12), textcoords="offset points", path_effects=HALO)
    if len(shown) > 1:
        axis.legend(lines, names, loc="lower right", fontsize=8)
    axis.set(xlabel="Total time, with overheads (hours)", ylabel=" or ".join(dict.fromkeys(titles)))
    axis.set(xlim=(0, None), ylim=(0, None))
    axis.set_title(
        "The survey is planned again for each time. A dot is the request.", fontsize="medium"
    )
    return figure
