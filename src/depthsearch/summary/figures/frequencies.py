"""How common planets could be, given what a survey found: a posterior for each scenario."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import literal, plain_log_ticks

_MAX_CURVES = 14
"""The most posteriors in the figure: seven colours, each solid and dashed."""
_POSTERIOR_VARIABLES = ("effective_stars", "planets_found", "frequency_limit")
"""The stored variables that define a posterior and its 95% upper limit."""


def posteriors(summary: Scenarios) -> Figure:
    """Draw the posteriors of the planets per star, from summary.nc, as a new figure."""
    figure = Figure(figsize=(7.0, 4.0))
    draw_posteriors(figure.subplots(), summary)
    return figure


def draw_posteriors(axis: Axes, summary: Scenarios) -> Axes:
    """Draw the posterior of the planets per star, f, for each scenario and region with a count.

    The density is per unit ln f, because that per unit f diverges at 0 when nothing is found.
    """
    cases = _cases(summary)
    axis.set(xscale="log", xlabel="Planets per star, f", ylabel="Posterior density in ln f")
    if not cases:
        axis.text(
            0.5,
            0.5,
            "No planets per star could be inferred; the notes say why.",
            transform=axis.transAxes,
            ha="center",
        )
        return axis
    shown, lines = cases[:_MAX_CURVES], []
    low = min(
        limit * (1e-3 if planets_found == 0 else 0.01) for _, (_, planets_found, limit) in shown
    )
    high = 4 * max(limit for _, (_, _, limit) in shown)
    for number, (_, (stars, planets_found, limit)) in enumerate(shown):
        frequency = np.append(np.geomspace(low, high, 400), limit)
        # With Jeffreys' prior, the expected count N f (N is the effective stars) has a gamma
        # distribution of shape n + 1/2 (n is the planets found). The last point is the upper limit.
        shape, expected = planets_found + 0.5, stars * frequency
        density = np.exp(shape * np.log(expected) - expected - math.lgamma(shape))
        lines += axis.plot(
            frequency[:-1], density[:-1], color=f"C{number}", ls="-" if number < 7 else "--"
        )
        axis.plot(limit, density[-1], "o", color=f"C{number}", markersize=4)
    axis.set(xlim=(low, high), ylim=(0, None))
    plain_log_ticks(axis.xaxis, high / low)
    names = [literal(f"{name}{numbers[1]:.0f} found".strip(), 50) for name, numbers in shown]
    axis.legend(lines, names, loc="upper left", fontsize=8)
    omission = (
        f" These are the first {len(shown)} of {len(cases)}." if len(cases) > len(shown) else ""
    )
    axis.set_title(f"Jeffreys' prior. Dots are the 95% upper limits.{omission}", fontsize="medium")
    return axis


def _cases(summary: Scenarios) -> list[tuple[str, list[float]]]:
    """For each scenario and region with a count: a label and [effective stars, planets, limit]."""
    cases = []
    for index in indices(summary):
        arrays = summary.read(
            index,
            [*_POSTERIOR_VARIABLES, "region", *(f"region_{name}" for name in _POSTERIOR_VARIABLES)],
        )
        varied = {key: labels[index[key]] for key, labels in summary.axes.items() if labels[1:]}
        by_region = {"": [arrays.get(name, math.nan) for name in _POSTERIOR_VARIABLES]}
        if "region_frequency_limit" in arrays:
            for position, region in enumerate(arrays["region"]):
                by_region[region] = [
                    arrays[f"region_{name}"][position] for name in _POSTERIOR_VARIABLES
                ]
        for region, numbers in by_region.items():
            name = ", ".join(filter(None, [settings_text(varied), region]))
            if np.isfinite(numbers).all():
                cases.append((name and f"{name}: ", numbers))
    return cases
