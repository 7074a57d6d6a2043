"""How common planets could be, given what a survey found: a posterior for each scenario."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import literal, plain_log_ticks

_MAX_CURVES = 14
_NEEDED = ("effective_stars", "planets_found", "frequency_limit")


def posteriors(summary: Scenarios) -> Figure:
    figure = Figure(figsize=(7.0, 4.0))
    draw_posteriors(figure.subplots(), summary)
    return figure


def draw_posteriors(axis: Axes, summary: Scenarios) -> Axes:
    """The density is in ln f, since that in f has no bound when nothing is found."""
    cases = _cases(summary)
    axis.set(xscale="log", xlabel="Planets per star, f", ylabel="Posterior density in ln f")
    if not cases:
        axis.text(
            0.5,
            0.5,
            "There is no frequency; the notes say why.",
            transform=axis.transAxes,
            ha="center",
        )
        return axis
    shown, lines = cases[:_MAX_CURVES], []
    low = min(limit * (1e-3 if found == 0 else 0.01) for _, (_, found, limit) in shown)
    high = 4 * max(limit for _, (_, _, limit) in shown)
    for at, (_, (stars, found, limit)) in enumerate(shown):
        frequency = np.append(np.geomspace(low, high, 400), limit)
        shape, expected = found + 0.5, stars * frequency
        density = np.exp(shape * np.log(expected) - expected - math.lgamma(shape))
        lines += axis.plot(frequency[:-1], density[:-1], color=f"C{at}", ls="-" if at < 7 else "--")
        axis.plot(limit, density[-1], "o", color=f"C{at}", markersize=4)
    axis.set(xlim=(low, high), ylim=(0, None))
    plain_log_ticks(axis.xaxis, high / low)
    names = [literal(f"{name}{numbers[1]:.0f} found".strip(), 50) for name, numbers in shown]
    axis.legend(lines, names, loc="upper left", fontsize=8)
    more = f" These are the first {len(shown)} of {len(cases)}." if len(cases) > len(shown) else ""
    axis.set_title(f"Jeffreys' prior. Dots are the 95% upper limits.{more}", fontsize="medium")
    return axis


def _cases(summary: Scenarios) -> list[tuple[str, list[float]]]:
    """Each scenario and region with a count: its name, effective stars, planets and limit."""
    cases = []
    for index in indices(summary):
        arrays = summary.read(index, [*_NEEDED, "region", *(f"region_{n}" for n in _NEEDED)])
        varied = {key: labels[index[key]] for key, labels in summary.axes.items() if labels[1:]}
        own = {"": [arrays.get(name, math.nan) for name in _NEEDED]}
        if "region_frequency_limit" in arrays:
            for at, region in enumerate(arrays["region"]):
                own[region] = [arrays[f"region_{name}"][at] for name in _NEEDED]
        for region, numbers in own.items():
            name = ", ".join(filter(None, [settings_text(varied), region]))
            if np.isfinite(numbers).all():
                cases.append((name and f"{name}: ", numbers))
    return cases
