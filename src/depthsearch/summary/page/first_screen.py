"""The data of the page's first screen: the menus, and each scenario's figures and answer."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from depthsearch.config.values import describe
from depthsearch.errors import joined
from depthsearch.method.reporting.columns import region_prefix
from depthsearch.method.reporting.counted import kinds_of_count, planets_in, what_is_counted
from depthsearch.report.captions import (
    amount_text,
    as_shown,
    axis_title,
    key_in_full,
    rough_chance,
    three_digits,
    unit_text,
    value_text,
)
from depthsearch.report.columns import Row
from depthsearch.report.page import Page, rounded
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.summary.tables.answer import interval_text, is_weighted
from depthsearch.summary.tables.results import Results, is_null_forecast

_MAX_FIGURES = 4
"""The most headline figures that a scenario shows."""


@dataclass
class SummaryPage(Page):
    """A page that also holds the results table."""

    results: Results

    @cached_property
    def kinds(self) -> tuple[list[Scenario], list[int]]:
        """One scenario for each different thing counted, and every scenario's position in those."""
        assert self.results.yields.sweep
        return kinds_of_count(self.results.yields.sweep)


def view_data(page: SummaryPage, configuration: dict[str, Any]) -> dict[str, Any]:
    """The data for the menus and the answer. It is small, so it shows before the rest loads.

    "figures" has each scenario's headline figures, as [number as text, position in "captions"].
    """
    results = page.results
    kinds, kind_of = page.kinds
    is_planned = [study_of(scenario).is_planned for scenario in kinds]
    counts = results.yields.counts.ravel().tolist()
    captions: dict[str, int] = {}
    figures = [
        [
            [text, captions.setdefault(caption, len(captions))]
            for text, caption in _headline_figures(results, row, count, is_planned[kind])
        ]
        for row, count, kind in zip(results.rows.values(), counts, kind_of, strict=True)
    ]
    return {
        "keys": [_menu_data(key, labels, configuration) for key, labels in results.axes.items()],
        "counted": list(map(what_is_counted, kinds)),
        "kindOf": kind_of,
        "headlines": page.headlines,
        "figures": figures,
        "captions": list(captions),
    }


def _headline_figures(
    results: Results, row: Row, count: float, is_planned: bool
) -> list[tuple[str, str]]:
    """One scenario's most important numbers, each as text with its caption.

    ``count`` is the scenario's planned count, and ``is_planned`` says whether it plans a survey
    instead of scoring a finished one.
    """
    yields = results.yields
    goal = f"{yields.goal or 0:g} or more"
    basis = "planned" if is_planned else "at the assumed occurrence rates"
    figures = []

    def add(column: str, form: Callable[[float], str], caption: str) -> None:
        if not math.isnan(row.get(column, math.nan)):
            figures.append((form(row[column]), caption))

    if is_null_forecast(row):
        add("scheduled_count", three_digits, f"{yields.name}, scheduled on the calendar")
        figures.append((three_digits(count), f"{yields.name}, {basis}"))
        if yields.goal:
            add("chance_of_goal", rough_chance, f"planned chance of {goal}")
        else:
            add("count_chance_of_one", rough_chance, "planned chance of at least one")
        add(
            "frequency_limit",
            three_digits,
            "planets per star, the 95% upper limit if none is found",
        )
        add("total_targets", "{:,}".format, "stars observed")
        return figures[:_MAX_FIGURES]
    if "flown_mean" in row:
        add("flown_mean", three_digits, f"{yields.name}, the mean of simulated missions")
        figures.append((interval_text(row, "flown"), "in nine of ten simulated missions"))
        if row.get("flown_overrun", 0) > 0:
            in_budget = f"of simulated missions find {goal} within the budget"
            add("flown_chance_in_budget", "{:.1%}".format, in_budget)
            add("flown_overrun", "{:.1%}".format, "of simulated missions overrun the budget")
        add("flown_chance_of_goal", rough_chance, f"of simulated missions find {goal}")
    else:
        add("scheduled_count", three_digits, f"{yields.name}, scheduled on the calendar")

    regions = {region_prefix(name, results.axes): planets_in(name) for name in results.regions}
    for prefix, planets in ({"": "planets"} | regions).items():
        add(f"{prefix}frequency_limit", three_digits, f"{planets} per star, the 95% upper limit")
        if row.get(f"{prefix}planets_found", 0) > 0:
            add(f"{prefix}frequency", three_digits, f"{planets} per star, the posterior median")
        add(
            f"{prefix}planets_found",
            "{:,.0f}".format,
            f"found by the survey{f', of {planets}' if prefix else ''}",
        )

    if not math.isnan(count):
        if is_weighted(row):
            converged = f"converged detections, {basis}: use these for science"
            add("converged_detections", three_digits, converged)
            basis += ", with the weights of the paper's code"
        figures.append((three_digits(count), f"{yields.name}, {basis}"))
        planned = "planned " if is_planned else ""
        if "flown_mean" not in row:
            add("chance_of_goal", rough_chance, f"{planned}chance of {goal}")
        add("programme_detections", "{:.2g}".format, "known planets imaged, by their own programme")
        if "count_low" in row:
            surveys = f"in at least nine of ten {planned}surveys"
            figures.append((interval_text(row, "count"), surveys))
    add("total_targets", "{:,}".format, "stars observed")
    if "hours_used" in row:
        add("hours_used", three_digits, "hours used by the plan")
    elif is_planned:
        add("days_used", three_digits, "days used by the plan")
    add("candidates", "{:,}".format, "stars considered")
    return figures[:_MAX_FIGURES]


def _menu_data(key: str, labels: list[Any], configuration: dict[str, Any]) -> dict[str, Any]:
    """The data for one swept key's menu. "values" go in the URL, and "texts" are shown."""
    menu = {
        "key": key,
        "title": axis_title(key),
        "unit": unit_text(key),
        "texts": [value_text(key, label) for label in labels],
        "values": [label if isinstance(label, str) else describe(label) for label in labels],
        "numbers": None
        if isinstance(labels[0], str)
        else [as_shown(key, label) for label in labels],
    }
    # This axis is a list of designs. Say what each design changes.
    if isinstance(configuration["sweep"].get(key), dict):
        menu["sets"] = [
            _design_settings_text(configuration["sweep"][key][label]) for label in labels
        ]
    return menu


def _design_settings_text(design: dict[str, Any]) -> str:
    """The keys that a design sets, as ``key = value`` texts; empty if it sets none."""

    def text(key: str, value: Any) -> str:
        if key == "further_spectra":
            return joined(step["name"] for step in value) if value else "none"
        if isinstance(value, dict | list):
            return json.dumps(value, ensure_ascii=False)
        return amount_text(key, describe(rounded(as_shown(key, value))))

    parts = (f"{key_in_full(key)} = {text(key, value)}" for key, value in design.items())
    return ", ".join(parts)
