"""The bar chart of each key's exponent, d ln(count)/d ln(key), with the greatest at the top."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios, notes_of
from depthsearch.method.reporting.yields import planned_or_expected
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import literal
from depthsearch.trades.tables.sensitivity import (
    HEADINGS,
    exponent_label,
    sensitivity_rows,
    signed,
)

_MAX_KEYS = 25
"""The most bars in the chart. The keys with the smallest exponents are left out."""
_MARKERS = "osD^v<"
"""The scenarios' markers. If there are more scenarios than markers, only their range is drawn."""
_POSITIVE_COLOUR, _NEGATIVE_COLOUR = "#0072B2", "#D55E00"  # blue and vermilion


def exponent_bars(source: Scenarios) -> Figure:
    """Return the chart of the exponents in a dataset such as sensitivity.nc."""
    headings, *rows = sensitivity_rows(source)
    key_column = -len(HEADINGS)  # the first column after those of the swept keys
    bar_count = min(len({row[key_column] for row in rows}), _MAX_KEYS)
    figure = Figure(figsize=(6.0, 1.7 + 0.21 * bar_count))  # inches
    axis = draw_exponents(figure.subplots(), headings, rows)
    figure.suptitle(f"Exponents of the {planned_or_expected(source).lower()} count")
    if any(note.code == "jagged_exponents" for note in notes_of(source)):
        axis.set_title("Under fixed allocation, exponents are jagged and can have the wrong sign.")
    return figure


def draw_exponents(axis: Axes, headings: list[str], rows: Iterable[list[Any]]) -> Axes:
    """Draw a bar for each key on ``axis``, from the headings and rows of sensitivity.csv.

    With several scenarios, a bar is the median exponent, and the scenarios are marked on it.
    """
    swept_keys = headings[: -len(HEADINGS)]
    by_scenario = dict[str, dict[str, float]]()
    for *labels, key, _, exponent in rows:
        if np.isfinite(exponent):
            name = settings_text(dict(zip(swept_keys, labels, strict=True)))
            by_scenario.setdefault(name, {})[key] = exponent
    scenarios = by_scenario.values()
    medians = {
        key: float(np.median([exponents[key] for exponents in scenarios if key in exponents]))
        for key in dict.fromkeys(key for exponents in scenarios for key in exponents)
    }
    keys = sorted(medians, key=lambda key: -abs(medians[key]))[:_MAX_KEYS]
    lengths = [medians[key] for key in keys]
    positions = np.arange(len(keys))
    colours = [_POSITIVE_COLOUR if length > 0 else _NEGATIVE_COLOUR for length in lengths]
    is_one_scenario = len(by_scenario) == 1
    bars = axis.barh(positions, lengths, 0.7, color=colours if is_one_scenario else "0.85")
    if is_one_scenario:
        axis.bar_label(bars, list(map(signed, lengths)), padding=3, fontsize=8)
    elif keys:
        _mark_scenarios(axis, by_scenario, keys, bars)
    else:
        axis.text(0.5, 0.5, "No key has an exponent.", transform=axis.transAxes, ha="center")
    axis.axvline(0, color="black", linewidth=0.7)
    axis.set_yticks(positions, [literal(exponent_label(key)) for key in keys])
    axis.tick_params(axis="y", length=0)
    axis.use_sticky_edges = False  # so that there is a margin at 0 too, for the bars' labels
    axis.margins(x=0.14)
    label = "Exponent, d ln(count) / d ln(key)"
    if len(keys) < len(medians):
        label += f"; the greatest {len(keys)} of {len(medians)}"
    axis.set(ylim=(max(len(keys), 1) - 0.4, -0.6), xlabel=label)  # the first key is at the top
    return axis


def _mark_scenarios(
    axis: Axes, by_scenario: dict[str, dict[str, float]], keys: list[str], bars: Any
) -> None:
    """Mark each scenario's exponents over the median ``bars``, and add a legend.

    If there are too many scenarios to tell apart, each key's range of exponents is drawn instead.
    ``by_scenario`` gives the exponents by scenario name and key, and ``keys`` the bars' order.
    """
    table = np.array(  # as (scenario, key)
        [[exponents.get(key, np.nan) for key in keys] for exponents in by_scenario.values()]
    )
    positions = np.arange(len(keys))
    handles = [bars]
    names = ["median"]
    if len(table) <= len(_MARKERS):
        for exponents, name, marker in zip(table, by_scenario, _MARKERS, strict=False):
            handles += axis.plot(exponents, positions, marker)
            names.append(literal(name, 34))
    else:
        least, greatest = np.nanmin(table, 0), np.nanmax(table, 0)
        handles.append(axis.hlines(positions, least, greatest, "black", lw=1))
        names.append(f"range over {len(table):,} scenarios")
    axis.legend(handles, names, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)
