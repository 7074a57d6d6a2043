"""Warnings go both into a result's notes and through Python's `warnings`."""

import inspect
import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from depthsearch.errors import InputWarning, joined
from depthsearch.io.datasets.variables import NOTE_VARIABLES
from depthsearch.known_planets.steps import has_known_planets, has_programme
from depthsearch.method.inputs import Inputs
from depthsearch.notes import Note, join_notes, restored_notes, stored_form, warning, warnings_among
from depthsearch.scenarios.cautions import idle_keys
from depthsearch.scenarios.scenario import Scenario, baseline, is_scheduled
from depthsearch.scenarios.sweep import Sweep


def with_warnings(dataset: xr.Dataset, added: list[Note]) -> xr.Dataset:
    """The dataset with some warnings at the head of each scenario's notes. All are issued."""
    stored = zip(dataset.notes.values.ravel(), dataset.note_codes.values.ravel(), strict=True)
    by_scenario = [join_notes(added, restored_notes(*texts)) for texts in stored]
    issue(join_notes(*by_scenario))
    if not added:
        return dataset
    forms = [stored_form(notes) for notes in by_scenario]
    for name in NOTE_VARIABLES:
        texts = np.array([form[name] for form in forms], object).reshape(dataset[name].shape)
        dataset = dataset.assign({name: dataset[name].copy(data=texts)})
    return dataset


def table_with_notes(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """The same for a table."""
    table.attrs["notes"] = [str(note) for note in join_notes(notes)]
    issue(notes)
    return table


def scenario_warnings(inputs: Inputs) -> list[Note]:
    """About its keys, as far as what has been read can tell."""
    scenario = inputs.scenario
    return [*idle_keys(Sweep(scenario), inputs.unused_keys(), baseline(scenario)), *inputs.warnings]


def issue(notes: Iterable[Note]) -> None:
    """Those that are warnings, each once."""
    for note in warnings_among(join_notes(notes)):
        warnings.warn(note.text, InputWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """So that a warning names the user's line, and not one of ours."""
    frame = inspect.currentframe()
    level = 0
    while frame and frame.f_globals.get("__name__", "").startswith("depthsearch."):
        frame = frame.f_back
        level += 1
    return level


def only_as_planned(scenario: Scenario) -> list[Note]:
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
    return [
        warning(
            "answer_is_for_plan_alone",
            f"this is for the survey's plan alone. For {joined(left_out)}, run the study.",
        )
    ]


def known_planets_left_out(sweep: Sweep) -> list[Note]:
    if not has_known_planets(sweep) or has_programme(sweep):
        return []
    return [
        warning(
            "known_planets_not_in_survey",
            "known_planets has no effect on a survey; call known_planets() for them.",
        )
    ]
