"""The seven figures of the paper's section 2."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.report.figures.style import PAGE_WIDTH, plain_log_ticks

_GUIDE: dict[str, Any] = {"color": "0.55", "linewidth": 0.6, "linestyle": ":"}
_ORDERS = {"k4_first": "$k_4 < k_5$", "k5_first": "$k_5 < k_4$"}


def separation(data: xr.Dataset) -> Figure:
    figure, axis = _single(data.s, data.separation_density, "Projected separation $s$ (AU)", "s")
    _mark(axis, {r"$a_\mathrm{min}$": data.sma_min, r"$a_\mathrm{max}$": data.sma_max})
    return figure


def visible_sma(data: xr.Dataset) -> Figure:
    figure, axis = _single(data.a, data.visible_sma_density, "Semi-major axis $a′$ (AU)", "a′")
    inner, outer = data.separation_min[0], data.separation_max[0]
    marks = {r"$s_\mathrm{min}$": inner, r"$\sqrt{2}s_\mathrm{min}$": np.sqrt(2) * inner}
    _mark(axis, marks | {r"$s_\mathrm{max}$": outer, r"$a_\mathrm{max}$": data.sma_max})
    return figure


def visible_phase_angle(data: xr.Dataset) -> Figure:
    figure = Figure()
    axis, degrees = figure.subplots(), np.degrees(data.beta)
    axis.plot(degrees, data.visible_phase_angle_density, label=r"Visible, $\beta′$")
    axis.plot(degrees, data.phase_angle_density, "--", label=r"All, $\beta$")
    axis.set(xlabel="Phase angle (degrees)", ylabel="Probability density (rad$^{-1}$)")
    axis.set(xlim=(0, 180), ylim=(0, None), xticks=range(0, 181, 30))
    alpha, gamma = (
        np.degrees(np.arcsin(s[0] / data.sma_max))
        for s in (data.separation_min, data.separation_max)
    )
    marks = {r"$\alpha$": alpha, r"$\gamma$": gamma, r"$\pi/2$": 90}
    _mark(axis, marks | {r"$\pi-\gamma$": 180 - gamma, r"$\pi-\alpha$": 180 - alpha})
    axis.legend(loc="upper right", frameon=True, edgecolor="none", framealpha=1)
    return figure


def boundaries(data: xr.Dataset, order: str) -> Figure:
    """The region where f(k′, a′) is not zero, whole and around its split."""
    case = data.sel(order=order)
    figure, axes = _whole_and_zoomed(case, order)
    top = float(case.sma_max)
    inner, outer = (case[f"{side}_1"] for side in ("lower", "upper"))
    for axis in axes:
        axis.fill_between(case.k, inner, outer.fillna(top), color="0.88", linewidth=0)
        axis.fill_between(
            case.k, case.upper_2, case.lower_2.fillna(top), color="white", linewidth=0
        )
        for name in ("lower_1", "upper_1", "upper_2", "lower_2"):
            axis.plot(case.k, case[name], label=f"$a′_{{{name[0]}{name[-1]}}}$")
        axis.axhline(top, color="black", linewidth=0.8, label=r"$a_\mathrm{max}$")
        axis.set_ylim(0, 1.05 * top)
    axes[0].set_ylabel("$a′$ (AU)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def visible_k(data: xr.Dataset, order: str) -> Figure:
    case = data.sel(order=order)
    figure, axes = _whole_and_zoomed(case, order)
    for axis in axes:
        low, high = axis.get_xlim()
        density = case.visible_k_density.where((case.k >= low) & (case.k <= high))
        axis.plot(case.k, density.where(density > 0))
        axis.set_yscale("log")
    plain_log_ticks(axes[1].yaxis, 2)
    axes[0].set_ylim(bottom=float(case.visible_k_density.max()) * 1e-5)
    peak = case.isel(sample=int(np.argmax(case.visible_k_density.values)))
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


def _single(x: Any, density: Any, label: str, symbol: str) -> tuple[Figure, Axes]:
    figure = Figure()
    axis = figure.subplots()
    axis.plot(x, density)
    axis.set(xscale="log", xlabel=label, ylabel=f"$f({symbol})$ (AU$^{{-1}}$)")
    axis.set(xlim=(float(x[0]), float(x[-1])), ylim=(0, None))
    plain_log_ticks(axis.xaxis, float(x[-1] / x[0]))
    return figure, axis


def _whole_and_zoomed(case: xr.Dataset, order: str) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(PAGE_WIDTH, 3.3))
    axes = list(figure.subplots(1, 2))
    points = case.breakpoints.values
    split = points[2:5]
    spans = [(points[0] / 2, points[5] * 2), (split.min() / 1.06, split.max() * 1.06)]
    for axis, span, numbers, tag in zip(axes, spans, [(1, 2, 6), (3, 4, 5)], "ab", strict=True):
        axis.set(xscale="log", xlim=span, xlabel=f"({tag})  $k′$ (AU$^{{-2}}$)")
        _mark(axis, {f"$k_{number}$": points[number - 1] for number in numbers})
    axes[0].axvspan(*spans[1], color="C1", alpha=0.15, linewidth=0, zorder=3)
    ticks = [float(f"{k:.2g}") for k in np.geomspace(split.min(), split.max(), 4)]
    axes[1].set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes[1].set_xticks([], minor=True)
    inner, outer = float(case.separation_min), float(case.separation_max)
    figure.suptitle(
        rf"{_ORDERS[order]}: $s_\mathrm{{min}}$ = {inner:g} AU, $s_\mathrm{{max}}$ = {outer:g} AU; "
        "(b) is the tinted band of (a)",
        fontsize=10,
    )
    return figure, axes


def _mark(axis: Axes, places: Mapping[str, Any]) -> None:
    """Dotted guides, named along the top."""
    for name, place in places.items():
        axis.axvline(float(place), **_GUIDE)
        axis.text(
            float(place),
            1.015,
            name,
            transform=axis.get_xaxis_transform(),
            ha="center",
            va="bottom",
        )
