"""The figures that only the paper has: its densities, its checks, and its table as a picture.

`DRAWING_FUNCTIONS`, at the end, gives the function that draws each numbered figure. A primed
symbol, such as a′, is that of the planets between the working angles, and k is Φ(β)/a².
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.notes import Note
from depthsearch.paper.as_published import WEIGHTS_NOTE
from depthsearch.paper.tables.printed import EARLIER
from depthsearch.report.columns import column_of
from depthsearch.report.figures.style import PAGE_WIDTH, literal, plain_log_ticks
from depthsearch.report.tables.formats import Block, body_rows, heading_spans

_GUIDE_STYLE: dict[str, Any] = {"color": "0.55", "linewidth": 0.6, "linestyle": ":"}
_ORDER_TITLES = {"k4_first": "$k_4 < k_5$", "k5_first": "$k_5 < k_4$"}
_POPULATIONS = {"log_uniform": ("Log-uniform", "o"), "kepler_like": ("Kepler-like", "s")}
"""Each population's label and marker."""
_LABELS_WIDTH = 0.43
"""The fraction of the table's width that its two columns of labels take."""
_SECOND_LABEL_X = 0.235
"""Where the table's second column of labels starts, as a fraction of the width."""
_BOLD_TOTALS = ("total_detections", "total_targets", "total_spectra", "total_visits")
"""Our results that the table shows in bold."""


def separation(densities: xr.Dataset) -> Figure:
    """Draw figure 1, the density of projected separation, from densities.nc."""
    figure, axis = _density_plot(
        densities.s, densities.separation_density, "Projected separation $s$ (AU)", "s"
    )
    _draw_guides(
        axis, {r"$a_\mathrm{min}$": densities.sma_min, r"$a_\mathrm{max}$": densities.sma_max}
    )
    return figure


def visible_sma(densities: xr.Dataset) -> Figure:
    """Draw figure 3, the density of the visible planets' semi-major axis, from densities.nc."""
    figure, axis = _density_plot(
        densities.a, densities.visible_sma_density, "Semi-major axis $a′$ (AU)", "a′"
    )
    inner_au, outer_au = densities.separation_min[0], densities.separation_max[0]
    marks = {r"$s_\mathrm{min}$": inner_au, r"$\sqrt{2}s_\mathrm{min}$": np.sqrt(2) * inner_au}
    _draw_guides(
        axis, marks | {r"$s_\mathrm{max}$": outer_au, r"$a_\mathrm{max}$": densities.sma_max}
    )
    return figure


def visible_phase_angle(densities: xr.Dataset) -> Figure:
    """Draw figure 4, the phase angles of visible and of all planets, from densities.nc."""
    figure = Figure()
    axis, degrees = figure.subplots(), np.degrees(densities.beta)
    axis.plot(degrees, densities.visible_phase_angle_density, label=r"Visible, $\beta′$")
    axis.plot(degrees, densities.phase_angle_density, "--", label=r"All, $\beta$")
    axis.set(xlabel="Phase angle (degrees)", ylabel="Probability density (rad$^{-1}$)")
    axis.set(xlim=(0, 180), ylim=(0, None), xticks=range(0, 181, 30))
    # The phase angles at which the widest orbit crosses the inner and the outer working angle.
    alpha, gamma = (
        np.degrees(np.arcsin(separation_au[0] / densities.sma_max))
        for separation_au in (densities.separation_min, densities.separation_max)
    )
    marks = {r"$\alpha$": alpha, r"$\gamma$": gamma, r"$\pi/2$": 90}
    _draw_guides(axis, marks | {r"$\pi-\gamma$": 180 - gamma, r"$\pi-\alpha$": 180 - alpha})
    axis.legend(loc="upper right", frameon=True, edgecolor="none", framealpha=1)
    return figure


def boundaries(densities: xr.Dataset, order: str) -> Figure:
    """Draw figure 5 or 6, the region where f(k′, a′) is not zero, from densities.nc.

    f is the joint density of k = Φ(β)/a² and the semi-major axis a, for the planets between the
    working angles. ``order`` is "k4_first" if the breakpoint k₄ is under k₅, or else "k5_first".
    The second panel enlarges the region's split.
    """
    curves = densities.sel(order=order)
    figure, axes = _whole_and_zoomed(curves, order)
    sma_max = float(curves.sma_max)
    lower, upper = (curves[f"{side}_1"] for side in ("lower", "upper"))
    for axis in axes:
        # Shade what is beyond the inner working angle, then blank what is beyond the outer one.
        axis.fill_between(curves.k, lower, upper.fillna(sma_max), color="0.88", linewidth=0)
        axis.fill_between(
            curves.k, curves.upper_2, curves.lower_2.fillna(sma_max), color="white", linewidth=0
        )
        for name in ("lower_1", "upper_1", "upper_2", "lower_2"):
            axis.plot(curves.k, curves[name], label=f"$a′_{{{name[0]}{name[-1]}}}$")
        axis.axhline(sma_max, color="black", linewidth=0.8, label=r"$a_\mathrm{max}$")
        axis.set_ylim(0, 1.05 * sma_max)
    axes[0].set_ylabel("$a′$ (AU)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def visible_k(densities: xr.Dataset, order: str) -> Figure:
    """Draw figure 7 or 8, the density of k′ with its peak κ marked, from densities.nc.

    k′ is Φ(β)/a², in AU⁻², for the planets between the working angles. The density changes form at
    six breakpoints, k₁ to k₆. ``order`` is "k4_first" for k₄ < k₅, or else "k5_first". The second
    panel enlarges the range from k₃ to k₅.
    """
    curves = densities.sel(order=order)
    figure, axes = _whole_and_zoomed(curves, order)
    for axis in axes:
        low, high = axis.get_xlim()
        density = curves.visible_k_density.where((curves.k >= low) & (curves.k <= high))
        axis.plot(curves.k, density.where(density > 0))
        axis.set_yscale("log")
    plain_log_ticks(axes[1].yaxis, 2)
    axes[0].set_ylim(bottom=float(curves.visible_k_density.max()) * 1e-5)
    peak = curves.isel(sample=int(np.argmax(curves.visible_k_density.values)))
    axes[0].plot(peak.k, peak.visible_k_density, "o", color="C3")
    axes[0].annotate(
        r"$\kappa$",
        (float(peak.k), float(peak.visible_k_density)),
        (0, -13),
        textcoords="offset points",
        ha="center",
    )
    axes[0].set_ylabel(r"$f(k′)$ (AU$^2$)")
    return figure


def _density_plot(length_au: Any, density: Any, label: str, symbol: str) -> tuple[Figure, Axes]:
    """Plot a density in AU⁻¹ against a length in AU, on a logarithmic axis with this ``label``.

    ``symbol`` is the length's symbol, as the s in f(s).
    """
    figure = Figure()
    axis = figure.subplots()
    axis.plot(length_au, density)
    axis.set(xscale="log", xlabel=label, ylabel=f"$f({symbol})$ (AU$^{{-1}}$)")
    axis.set(xlim=(float(length_au[0]), float(length_au[-1])), ylim=(0, None))
    plain_log_ticks(axis.xaxis, float(length_au[-1] / length_au[0]))
    return figure, axis


def _whole_and_zoomed(curves: xr.Dataset, order: str) -> tuple[Figure, list[Axes]]:
    """Return a figure with two empty panels against k′: its whole range, and that around k₃ to k₅.

    ``curves`` is the part of densities.nc for one ``order`` of k₄ and k₅. Breakpoints are marked.
    """
    figure = Figure(figsize=(PAGE_WIDTH, 3.3))
    axes = list(figure.subplots(1, 2))
    breakpoints = curves.breakpoints.values
    split = breakpoints[2:5]  # k₃, k₄ and k₅, which lie close together
    spans = [(breakpoints[0] / 2, breakpoints[5] * 2), (split.min() / 1.06, split.max() * 1.06)]
    for axis, span, numbers, tag in zip(axes, spans, [(1, 2, 6), (3, 4, 5)], "ab", strict=True):
        axis.set(xscale="log", xlim=span, xlabel=f"({tag})  $k′$ (AU$^{{-2}}$)")
        _draw_guides(axis, {f"$k_{number}$": breakpoints[number - 1] for number in numbers})
    axes[0].axvspan(*spans[1], color="C1", alpha=0.15, linewidth=0, zorder=3)
    ticks = [float(f"{k:.2g}") for k in np.geomspace(split.min(), split.max(), 4)]
    axes[1].set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes[1].set_xticks([], minor=True)
    inner_au, outer_au = float(curves.separation_min), float(curves.separation_max)
    figure.suptitle(
        rf"{_ORDER_TITLES[order]}: $s_\mathrm{{min}}$ = {inner_au:g} AU, "
        rf"$s_\mathrm{{max}}$ = {outer_au:g} AU; (b) is the tinted band of (a)",
        fontsize=10,
    )
    return figure, axes


def _draw_guides(axis: Axes, positions: Mapping[str, Any]) -> None:
    """Draw a dotted vertical line at each of the x ``positions``, with its name at the top."""
    for name, position in positions.items():
        axis.axvline(float(position), **_GUIDE_STYLE)
        axis.text(
            float(position),
            1.015,
            name,
            transform=axis.get_xaxis_transform(),
            ha="center",
            va="bottom",
        )


def metric_against_completeness(comparison: xr.Dataset, metric: str) -> Figure:
    """Draw figure 2 or 9, a ``metric`` against each star's completeness, from completeness.nc.

    The metric is "c_g" or "c_k". Both axes are divided by their greatest value.
    """
    figure = Figure(figsize=(4.6, 4.4))
    axis = figure.subplots()
    for name, (label, marker) in _POPULATIONS.items():
        population = comparison.sel(population=name)
        label += f", $r$ = {float(population.correlation.sel(metric=metric)):.3f}"
        x, y = (values / values.max() for values in (population.completeness, population[metric]))
        axis.plot(x, y, marker, markerfacecolor="none", markeredgewidth=0.6, label=label)
    axis.plot([0, 1], [0, 1], "--", color="C3", linewidth=1, label="One to one")
    axis.set(xlabel="Single-visit completeness (normalised)", ylabel=f"${metric}$ (normalised)")
    axis.set(xlim=(0, 1.03), ylim=(0, 1.03), title=f"{comparison.sizes['star']:,} stars")
    axis.legend(loc="lower right")
    return figure


def depth_by_contrast(study: xr.Dataset) -> Figure:
    """Draw figure 17, total depth of search and targets, from the contrast study's summary."""
    figure = Figure()
    axis = figure.subplots()
    total_depth = study.depth.sum(["spectral_type", "radius", "sma"])
    targets_axis = axis.twinx()
    lines = axis.plot(
        study.contrast, total_depth / (float(total_depth.max()) or 1), "o-", label="Depth of search"
    )
    lines += targets_axis.plot(
        study.contrast, study.total_targets, "s--", color="C1", label="Targets"
    )
    axis.set(xscale="log", xlabel="Contrast", ylabel="Total depth of search (normalised)")
    axis.set_ylim(bottom=0)
    targets_axis.set(ylabel="Selected targets", ylim=(0, None))
    axis.legend(handles=lines, loc="lower left")
    return figure


def detections_by_contrast(study: xr.Dataset) -> Figure:
    """Draw figure 18, detections in each range of radius, from the contrast study's summary."""
    figure = Figure()
    axis = figure.subplots()
    series = {"All": study.total_detections}
    series |= {
        rf"{literal(name)} $R_\oplus$": study.region_detections.sel(region=name)
        for name in study.region.values
    }
    for (label, values), marker in zip(series.items(), "osD^v<>", strict=False):
        axis.plot(study.contrast, values.where(values > 0), marker=marker, label=label)
    axis.set(xscale="log", yscale="log", xlabel="Contrast", ylabel="Expected detections")
    axis.set_ylim(bottom=max(axis.get_ylim()[0], 1e-4))
    figure.legend(loc="outside right center")
    return figure


def table_figure(block: Block, notes: list[Note]) -> Figure:
    """Draw the results table ``block``, and any note in ``notes`` on the published weights."""
    rows, heading_rows = body_rows(block), len(block.headings[0])
    height = heading_rows + len(rows)
    figure = Figure(figsize=(PAGE_WIDTH, 0.5 + 0.2 * height))  # inches
    axis = figure.subplots()
    # x is a fraction of the width, and y counts the rows from the top.
    axis.set(xlim=(0, 1), ylim=(height - 0.4, -0.6))
    axis.set_axis_off()
    column_width = (1 - _LABELS_WIDTH) / len(block.headings)
    centres = [
        _LABELS_WIDTH + column_width * (column + 0.5) for column in range(len(block.headings))
    ]

    def write(x: float, y: int, text: str, align: str = "center", bold: bool = False) -> None:
        """Write one cell in the row ``y``, at the fraction ``x`` of the width."""
        weight = "bold" if bold else "normal"
        axis.text(x, y, literal(text), ha=align, va="center", fontsize=9, weight=weight)

    for level in range(heading_rows):
        first_column = 0
        for text, span in heading_spans(block, level):
            write(sum(centres[first_column : first_column + span]) / span, level, text)
            first_column += span
    earlier_studies = {row.source for row in EARLIER}
    bold_labels = {column_of(name).label for name in _BOLD_TOTALS}
    is_ours = False
    for y, (group, line, *cells) in enumerate(rows, heading_rows):
        if group:  # a group is named only on its first row
            axis.axhline(y - 0.5, color="black", linewidth=0.5)
            is_ours = group not in earlier_studies
        write(0, y, group, "left")
        write(_SECOND_LABEL_X, y, line, "left")
        for x, cell in zip(centres, cells, strict=True):
            write(x, y, cell, bold=is_ours and line in bold_labels)
    for edge in (-0.5, height - 0.5):
        axis.axhline(edge, color="black", linewidth=0.9)
    if any(note.code == WEIGHTS_NOTE.code for note in notes):
        figure.supxlabel(literal(WEIGHTS_NOTE.text, 135), fontsize=8)
    return figure


DRAWING_FUNCTIONS: dict[str, Callable[..., Figure]] = {
    "separation": separation,
    "visible_sma": visible_sma,
    "visible_phase_angle": visible_phase_angle,
    "boundaries_k4_first": partial(boundaries, order="k4_first"),
    "boundaries_k5_first": partial(boundaries, order="k5_first"),
    "visible_k_k4_first": partial(visible_k, order="k4_first"),
    "visible_k_k5_first": partial(visible_k, order="k5_first"),
    "c_g": partial(metric_against_completeness, metric="c_g"),
    "c_k": partial(metric_against_completeness, metric="c_k"),
    "contrast_depth": depth_by_contrast,
    "contrast_detections": detections_by_contrast,
}
"""The function that draws each of `contents.FIGURES` from its dataset. Copies need none."""
