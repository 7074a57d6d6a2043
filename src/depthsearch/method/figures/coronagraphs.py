"""Each coronagraph's four curves, with its working angles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.method.reporting.coronagraphs import (
    CURVE_TITLES,
    ShownCoronagraph,
    shown_coronagraphs,
)
from depthsearch.report.figures.style import PAGE_WIDTH, literal, plain_log_ticks


def coronagraph_curves(source: Scenarios) -> Figure:
    """Draw the sweep's coronagraphs from coronagraphs.nc, with a panel for each of four curves."""
    coronagraphs, left_out = shown_coronagraphs(source)
    figure = Figure(figsize=(PAGE_WIDTH, 4.8 + 0.2 * len(coronagraphs)))
    panels = figure.subplots(2, 2, sharex=True)
    # Show a margin beyond the working angles, in λ/D.
    low = min(coronagraph.working_angles[0] for coronagraph in coronagraphs) / 1.6
    high = max(coronagraph.working_angles[1] for coronagraph in coronagraphs) * 1.25
    for axis, name in zip(panels.ravel(), CURVE_TITLES, strict=True):
        axis.set(xscale="log", xlim=(low, high), ylabel=CURVE_TITLES[name])
        plain_log_ticks(axis.xaxis, high / low)
        _draw_curve(axis, coronagraphs, name)
    for axis in panels[1]:
        axis.set_xlabel("Separation (λ/D)")
    lines, _ = panels[0, 0].get_legend_handles_labels()
    names = [literal(coronagraph.label, 100) for coronagraph in coronagraphs]
    figure.legend(lines, names, loc="outside lower center", frameon=False)
    title = "Coronagraphs as read. Dashed lines are the working angles."
    figure.suptitle(f"{title}\n{left_out}".strip())
    return figure


def _draw_curve(axis: Axes, coronagraphs: list[ShownCoronagraph], curve_name: str) -> None:
    """Draw one curve, such as the throughput, of every coronagraph on one panel.

    A curve is dotted outside the working angles, where it does not affect the y limits.
    """
    for number, coronagraph in enumerate(coronagraphs):
        separation_lod = coronagraph.separation_lod
        values = coronagraph.curves[curve_name]
        colour = f"C{number}"
        axis.plot(separation_lod, values, color=colour, linestyle=":", linewidth=1)
        axis.plot(
            separation_lod[coronagraph.is_used],
            values[coronagraph.is_used],
            color=colour,
            label=str(number),
        )
        for angle in coronagraph.working_angles:
            axis.axvline(angle, color=colour, linestyle="--", linewidth=0.7)
    used = np.concatenate(
        [coronagraph.curves[curve_name][coronagraph.is_used] for coronagraph in coronagraphs]
    )
    if curve_name == "design_contrast" and used.max() > 0:
        axis.set(yscale="log", ylim=(used[used > 0].min() / 3, used.max() * 3))
    else:
        axis.set_ylim(0, 1.15 * used.max() or 1)
