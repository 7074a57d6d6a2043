"""The keys' exponents as the rows of sensitivity.csv, and as the lines that a run prints."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from depthsearch.io.datasets.scenarios import Scenarios, indices, notes_of
from depthsearch.report.captions import capitalised, key_in_full
from depthsearch.report.columns import columns_of, names_of
from depthsearch.scenarios.sensitivity import is_magnitude
from depthsearch.scenarios.sweep import Index
from depthsearch.trades.results import Exponents

COLUMNS = tuple(columns_of(Exponents, ("key",)).values())
"""The columns of sensitivity.csv that follow those of the swept keys."""
HEADINGS = tuple(names_of(COLUMNS))
_MAX_PRINTED = 6
"""A run prints at most this many exponents, and at most this many notes."""


class ExponentRow(NamedTuple):
    """One key's exponent in one scenario. `Exponents` describes the fields."""

    key: str
    value: float
    exponent: float
    is_one_sided: bool


def exponents_at(source: Scenarios, index: Index) -> list[ExponentRow]:
    """Return the exponents of the scenario ``index``, the greatest in magnitude first.

    Keys that have no exponent come last, with NaN.
    """
    arrays = source.read(index)
    columns = (arrays[name].tolist() for name in ("key", "key_value", "exponent", "is_one_sided"))
    rows = [ExponentRow(*cells) for cells in zip(*columns, strict=True)]
    return [rows[position] for position in np.argsort(-np.abs(arrays["exponent"]), kind="stable")]


def sensitivity_rows(source: Scenarios) -> Iterator[list[Any]]:
    """Yield the headings of sensitivity.csv, and then a row for each scenario and key."""
    yield [*source.axes, *HEADINGS]
    for index in indices(source):
        labels = [source.axes[axis][position] for axis, position in index.items()]
        yield from ([*labels, *row[: len(HEADINGS)]] for row in exponents_at(source, index))


def signed(exponent: float) -> str:
    """Return an exponent with two decimals and its sign. One that rounds to zero has no sign."""
    return f"{exponent:+.2f}".replace("-", "−") if abs(exponent) >= 0.005 else "0.00"


def exponent_label(key: str) -> str:
    """Return a key's label in a chart of exponents. That of a magnitude ends in "as a flux"."""
    name = capitalised(key_in_full(key))
    return f"{name}, as a flux" if is_magnitude(key) else name


def sensitivity_lines(source: Scenarios) -> list[str]:
    """Return the lines that a run prints: the greatest exponents, and then the dataset's notes.

    Over several scenarios, keys are ranked by their median magnitude and shown with their range.
    """
    by_key: dict[str, list[float]] = {}
    scenarios = list(indices(source))
    for row in (row for index in scenarios for row in exponents_at(source, index)):
        if np.isfinite(row.exponent):
            by_key.setdefault(row.key, []).append(row.exponent)
    keys = sorted(by_key, key=lambda key: -np.median(np.abs(by_key[key])))
    ranges = {  # a range whose two ends print alike is shown as one number
        key: " to ".join(dict.fromkeys(map(signed, (min(by_key[key]), max(by_key[key])))))
        for key in keys[:_MAX_PRINTED]
    }
    width = max(map(len, ranges.values()), default=0)
    scope = f", over {len(scenarios):,} scenarios" if len(scenarios) > 1 else ""
    lines = [f"Exponents, d ln(count)/d ln(key){scope}"]
    for key, text in ranges.items():
        lines.append(f"  {text:>{width}}  {key}{', as a flux' if is_magnitude(key) else ''}")
    if len(keys) > _MAX_PRINTED:
        lines.append("  ... continued in sensitivity.csv")
    return [*lines, *(f"- {note}" for note in notes_of(source)[:_MAX_PRINTED])]
