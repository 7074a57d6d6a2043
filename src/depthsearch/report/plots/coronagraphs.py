"""Each design's four curves, with its working angles."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.report.designs import CURVE_TITLES, ShownDesign, shown_designs
from depthsearch.report.plots.style import PAGE_WIDTH, literal, plain_log_ticks
from depthsearch.store.scenarios import Scenarios


def design_curves(source: Scenarios) -> Figure:
    designs, left_out = shown_designs(source)
    figure = Figure(figsize=(PAGE_WIDTH, 4.8 + 0.2 * len(designs)))
    panels = figure.subplots(2, 2, sharex=True)
    low = min(design.working_angles[0] for design in designs) / 1.6
    high = max(design.working_angles[1] for design in designs) * 1.25
    for axis, name in zip(panels.ravel(), CURVE_TITLES, strict=True):
        axis.set(xscale="log", xlim=(low, high), ylabel=CURVE_TITLES[name])
        plain_log_ticks(axis.xaxis, high / low)
        _draw(axis, designs, name)
    for axis in panels[1]:
        axis.set_xlabel("Separation (λ/D)")
    lines, _ = panels[0, 0].get_legend_handles_labels()
    names = [literal(design.label, 100) for design in designs]
    figure.legend(lines, names, loc="outside lower center", frameon=False)
    about = "Coronagraphs as read. Dashed lines are the working angles."
    figure.suptitle(f"{about}\n{left_out}".strip())
    return figure


def _draw(axis: Axes, designs: list[ShownDesign], name: str) -> None:
    """Curves are dotted outside the working angles, and only their used part sets the scale."""
    for number, design in enumerate(designs):
        rows, values, colour = design.separation_lod, design.curves[name], f"C{number}"
        axis.plot(rows, values, color=colour, linestyle=":", linewidth=1)
        axis.plot(rows[design.is_used], values[design.is_used], color=colour, label=str(number))
        for angle in design.working_angles:
            axis.axvline(angle, color=colour, linestyle="--", linewidth=0.7)
    used = np.concatenate([design.curves[name][design.is_used] for design in designs])
    if name == "design_contrast" and used.max() > 0:
        axis.set(yscale="log", ylim=(used[used > 0].min() / 3, used.max() * 3))
    else:
        axis.set_ylim(0, 1.15 * used.max() or 1)
