"""Warnings go both into a result's notes and through Python's `warnings`."""

import inspect
import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from depthsearch.errors import WARNING, InputWarning, joined
from depthsearch.known_planets.steps import has_known_planets
from depthsearch.method.inputs import Inputs
from depthsearch.notes import join_notes
from depthsearch.scenarios.cautions import idle_keys
from depthsearch.scenarios.scenario import Scenario, baseline, is_scheduled
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.steps import has_programme


def with_warnings(dataset: xr.Dataset, added: list[str]) -> xr.Dataset:
    """The dataset with some warnings at the head of each scenario's notes. All are issued."""
    notes = [join_notes(*added, own) for own in dataset.notes.values.ravel()]
    issue(line for own in dict.fromkeys(notes) for line in own.splitlines())
    if not added:
        return dataset
    texts = np.array(notes, object).reshape(dataset.notes.shape)
    return dataset.assign(notes=dataset.notes.copy(data=texts))


def table_with_notes(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The same for a table."""
    table.attrs["notes"] = list(dict.fromkeys(notes))
    issue(notes)
    return table


def scenario_warnings(inputs: Inputs) -> list[str]:
    """About its keys, as far as what has been read can tell."""
    scenario = inputs.scenario
    return [*idle_keys(Sweep(scenario), inputs.unused_keys(), baseline(scenario)), *inputs.warnings]


def issue(notes: Iterable[str]) -> None:
    """Those that are warnings, each once."""
    for note in dict.fromkeys(notes):
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), InputWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """So that a warning names the user's line, and not one of ours."""
    frame = inspect.currentframe()
    level = 0
    while frame and frame.f_globals.get("__name__", "").startswith("depthsearch."):
        frame = frame.f_back
        level += 1
    return level


def only_as_planned(scenario: Scenario) -> list[str]:
    """For an answer about the survey's plan, if the scenario asks for more."""
    left_out = []
    if is_scheduled(scenario):
        left_out.append("the calendar")
    if is_scheduled(scenario) and scenario["simulated_missions"]:
        left_out.append("simulated missions")
    if has_known_planets(Sweep(scenario)):
        left_out.append("known planets")
    if not left_out:
        return []
    return [f"{WARNING}this is for the survey's plan alone. For {joined(left_out)}, run the study."]


def known_planets_left_out(sweep: Sweep) -> list[str]:
    if not has_known_planets(sweep) or has_programme(sweep):
        return []
    return [f"{WARNING}known_planets has no effect on a survey; call known_planets() for them."]
