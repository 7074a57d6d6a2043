"""Each key's exponent, with the greatest at the top."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from depthsearch.io.datasets.scenarios import Scenarios, notes_of
from depthsearch.report.captions import settings_text
from depthsearch.report.figures.style import literal
from depthsearch.trades.tables.sensitivity import (
    HEADINGS,
    exponent_label,
    sensitivity_rows,
    signed,
)

_MOST_KEYS = 25
_MOST_NAMED = 6
_HELPS, _HARMS = "#0072B2", "#D55E00"


def exponent_bars(source: Scenarios) -> Figure:
    headings, *rows = sensitivity_rows(source)
    keys = min(len({row[-len(HEADINGS)] for row in rows}), _MOST_KEYS)
    figure = Figure(figsize=(6.0, 1.7 + 0.21 * keys))
    axis = draw_exponents(figure.subplots(), headings, rows)
    if any(note.code == "jagged_exponents" for note in notes_of(source)):
        axis.set_title("Under fixed allocation these are jagged, and can have the wrong sign.")
    return figure


def draw_exponents(axis: Axes, headings: list[str], rows: Iterable[list[Any]]) -> Axes:
    """From the rows of sensitivity.csv. Of several scenarios, a bar is the median."""
    swept = headings[: -len(HEADINGS)]
    by_scenario = dict[str, dict[str, float]]()
    for *labels, key, _, exponent in rows:
        if np.isfinite(exponent):
            name = settings_text(dict(zip(swept, labels, strict=True)))
            by_scenario.setdefault(name, {})[key] = exponent
    medians = {
        key: float(np.median([own[key] for own in by_scenario.values() if key in own]))
        for key in dict.fromkeys(key for own in by_scenario.values() for key in own)
    }
    keys = sorted(medians, key=lambda key: -abs(medians[key]))[:_MOST_KEYS]
    lengths = [medians[key] for key in keys]
    places = np.arange(len(keys))
    colours = [_HELPS if length > 0 else _HARMS for length in lengths]
    is_one = len(by_scenario) == 1
    bars = axis.barh(places, lengths, 0.7, color=colours if is_one else "0.85")
    if is_one:
        axis.bar_label(bars, list(map(signed, lengths)), padding=3, fontsize=8)
    elif keys:
        _mark_scenarios(axis, by_scenario, keys, bars)
    else:
        axis.text(0.5, 0.5, "No key has an exponent.", transform=axis.transAxes, ha="center")
    axis.axvline(0, color="black", linewidth=0.7)
    axis.set_yticks(places, [literal(exponent_label(key)) for key in keys])
    axis.tick_params(axis="y", length=0)
    axis.use_sticky_edges = False
    axis.margins(x=0.14)
    part = f"; the greatest {len(keys)} of {len(medians)}" if len(keys) < len(medians) else ""
    axis.set(
        ylim=(max(len(keys), 1) - 0.4, -0.6), xlabel=f"Exponent, d ln(count) / d ln(key){part}"
    )
    return axis


def _mark_scenarios(
    axis: Axes, by_scenario: dict[str, dict[str, float]], keys: list[str], bars: Any
) -> None:
    table = np.array([[own.get(key, np.nan) for key in keys] for own in by_scenario.values()])
    places = np.arange(len(keys))
    handles = [bars]
    names = ["median"]
    if len(table) <= _MOST_NAMED:
        for exponents, name, marker in zip(table, by_scenario, "osD^v<", strict=False):
            handles += axis.plot(exponents, places, marker)
            names.append(literal(name, 34))
    else:
        handles.append(axis.hlines(places, np.nanmin(table, 0), np.nanmax(table, 0), "black", lw=1))
        names.append(f"range over {len(table):,} scenarios")
    axis.legend(handles, names, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)
