"""The top of the page: a menu for each swept key, and each scenario's answer."""

import json
from typing import Any

from depthsearch.config.values import describe
from depthsearch.method.reporting.counted import what_is_counted
from depthsearch.report.captions import amount_text, axis_title, key_in_full, unit_text, value_text
from depthsearch.report.page.numbers import rounded
from depthsearch.scenarios.keys import KEYS
from depthsearch.summary.page.context import SummaryPage


def view_data(page: SummaryPage, configuration: dict[str, Any]) -> dict[str, Any]:
    """It is small, so that the answer shows before the rest is read."""
    axes = page.results.axes
    kinds, kind_of = page.kinds
    return {
        "keys": [_control(key, labels, configuration) for key, labels in axes.items()],
        "counted": list(map(what_is_counted, kinds)),
        "kindOf": kind_of,
        "headlines": page.headlines,
    }


def _control(key: str, labels: list[Any], configuration: dict[str, Any]) -> dict[str, Any]:
    control = {
        "key": key,
        "title": axis_title(key),
        "unit": unit_text(key),
        "texts": [value_text(key, label) for label in labels],
        "values": [label if isinstance(label, str) else describe(label) for label in labels],
        "numbers": None if isinstance(labels[0], str) else labels,
    }
    if key not in KEYS:
        control["sets"] = [_keys_text(configuration["sweep"][key][label]) for label in labels]
    return control


def _keys_text(design: dict[str, Any]) -> str:
    def text(key: str, value: Any) -> str:
        if isinstance(value, dict | list):
            return json.dumps(value, ensure_ascii=False)
        return amount_text(key, describe(rounded(value)))

    parts = (f"{key_in_full(key)} = {text(key, value)}" for key, value in design.items())
    return ", ".join(parts) or "nothing"
