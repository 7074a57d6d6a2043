"""Exponents as rows and as text, with the greatest first."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.sweep import Index
from depthsearch.report.captions import settings_text
from depthsearch.report.columns import names_of
from depthsearch.report.columns.sensitivity import COLUMNS
from depthsearch.store.scenarios import Scenarios, indices, notes_of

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


def sensitivity_lines(source: Scenarios) -> list[str]:
    """What a run prints: the first scenario's greatest exponents, and why any are missing."""
    first = dict.fromkeys(source.axes, 0)
    rows = [row for row in exponents_at(source, first) if np.isfinite(row.exponent)]
    where = settings_text({axis: labels[0] for axis, labels in source.axes.items()})
    lines = [f"Exponents, d ln(count)/d ln(key){f', at {where}' if where else ''}"]
    lines += [f"  {signed(row.exponent):>6}  {row.key}" for row in rows[:_MOST_PRINTED]]
    if len(rows) > _MOST_PRINTED:
        lines.append("  ... continued in sensitivity.csv")
    return [*lines, *(f"- {note}" for note in notes_of(source)[:_MOST_PRINTED])]
