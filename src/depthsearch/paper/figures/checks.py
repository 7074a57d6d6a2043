"""The paper's figures that test the method: completeness, and the contrast study."""

import xarray as xr
from matplotlib.figure import Figure

from depthsearch.report.figures.style import literal

_POPULATIONS = {"log_uniform": ("Log-uniform", "o"), "kepler_like": ("Kepler-like", "s")}


def metric_against_completeness(data: xr.Dataset, metric: str) -> Figure:
    """``c_g`` or ``c_k`` against completeness, each divided by its greatest value."""
    figure = Figure(figsize=(4.6, 4.4))
    axis = figure.subplots()
    for name, (label, marker) in _POPULATIONS.items():
        one = data.sel(population=name)
        label += f", $r$ = {float(one.correlation.sel(metric=metric)):.3f}"
        x, y = (values / values.max() for values in (one.completeness, one[metric]))
        axis.plot(x, y, marker, markerfacecolor="none", markeredgewidth=0.6, label=label)
    axis.plot([0, 1], [0, 1], "--", color="C3", linewidth=1, label="One to one")
    axis.set(xlabel="Single-visit completeness (normalised)", ylabel=f"${metric}$ (normalised)")
    axis.set(xlim=(0, 1.03), ylim=(0, 1.03), title=f"{data.sizes['star']:,} stars")
    axis.legend(loc="lower right")
    return figure


def depth_by_contrast(study: xr.Dataset) -> Figure:
    figure = Figure()
    axis = figure.subplots()
    total = study.depth.sum(["spectral_type", "radius", "sma"])
    counts = axis.twinx()
    lines = axis.plot(
        study.contrast, total / (float(total.max()) or 1), "o-", label="Depth of search"
    )
    lines += counts.plot(study.contrast, study.total_targets, "s--", color="C1", label="Targets")
    axis.set(xscale="log", xlabel="Contrast", ylabel="Total depth of search (normalised)")
    axis.set_ylim(bottom=0)
    counts.set(ylabel="Selected targets", ylim=(0, None))
    axis.legend(handles=lines, loc="lower left")
    return figure


def detections_by_contrast(study: xr.Dataset) -> Figure:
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
