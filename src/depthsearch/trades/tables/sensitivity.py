"""Exponents as rows and as text, with the greatest first."""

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
HEADINGS = tuple(names_of(COLUMNS))
_MOST_PRINTED = 6


class Exponent(NamedTuple):
    key: str
    value: float
    exponent: float
    is_one_sided: bool


def exponents_at(source: Scenarios, index: Index) -> list[Exponent]:
    """One scenario's. Keys without one come last."""
    arrays = source.read(index)
    columns = (arrays[name].tolist() for name in ("key", "key_value", "exponent", "is_one_sided"))
    rows = [Exponent(*cells) for cells in zip(*columns, strict=True)]
    return [rows[at] for at in np.argsort(-np.abs(arrays["exponent"]), kind="stable")]


def sensitivity_rows(source: Scenarios) -> Iterator[list[Any]]:
    """The headings, then a row for each scenario and key."""
    yield [*source.axes, *HEADINGS]
    for index in indices(source):
        labels = [source.axes[axis][place] for axis, place in index.items()]
        yield from ([*labels, *row[: len(HEADINGS)]] for row in exponents_at(source, index))


def signed(exponent: float) -> str:
    return f"{exponent:+.2f}".replace("-", "−") if abs(exponent) >= 0.005 else "0.00"


def exponent_label(key: str) -> str:
    name = capitalised(key_in_full(key))
    return f"{name}, as a flux" if is_magnitude(key) else name


def sensitivity_lines(source: Scenarios) -> list[str]:
    """What a run prints: the greatest exponents over all scenarios, and why any are missing."""
    by_key: dict[str, list[float]] = {}
    places = list(indices(source))
    for row in (row for index in places for row in exponents_at(source, index)):
        if np.isfinite(row.exponent):
            by_key.setdefault(row.key, []).append(row.exponent)
    keys = sorted(by_key, key=lambda key: -np.median(np.abs(by_key[key])))
    spans = {
        key: " to ".join(dict.fromkeys(map(signed, (min(by_key[key]), max(by_key[key])))))
        for key in keys[:_MOST_PRINTED]
    }
    width = max(map(len, spans.values()), default=0)
    over = f", over {len(places):,} scenarios" if places[1:] else ""
    lines = [f"Exponents, d ln(count)/d ln(key){over}"]
    for key, span in spans.items():
        lines.append(f"  {span:>{width}}  {key}{', as a flux' if is_magnitude(key) else ''}")
    if len(keys) > _MOST_PRINTED:
        lines.append("  ... continued in sensitivity.csv")
    return [*lines, *(f"- {note}" for note in notes_of(source)[:_MOST_PRINTED])]
