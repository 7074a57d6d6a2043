"""The public functions' warnings, which go into a result's notes and to Python's `warnings` too."""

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
from depthsearch.scenarios.scenario import Scenario, baseline, is_scheduled, study_of
from depthsearch.scenarios.sweep import Sweep


def with_warnings(dataset: xr.Dataset, added: list[Note]) -> xr.Dataset:
    """Return a dataset with the warnings ``added`` at the head of each scenario's notes.

    These and the warnings that the dataset already holds are all issued to the user.
    """
    stored = zip(dataset.notes.values.ravel(), dataset.note_codes.values.ravel(), strict=True)
    by_scenario = [join_notes(added, restored_notes(*texts)) for texts in stored]
    issue_warnings(join_notes(*by_scenario))
    if not added:
        return dataset
    forms = [stored_form(notes) for notes in by_scenario]
    for name in NOTE_VARIABLES:
        texts = np.array([form[name] for form in forms], object).reshape(dataset[name].shape)
        dataset = dataset.assign({name: dataset[name].copy(data=texts)})
    return dataset


def table_with_notes(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Return a table with notes in its ``attrs["notes"]`` as text, and issue the warnings."""
    table.attrs["notes"] = [str(note) for note in join_notes(notes)]
    issue_warnings(notes)
    return table


def scenario_warnings(inputs: Inputs) -> list[Note]:
    """Return the warnings about keys that have no effect, and about the files read so far."""
    scenario = inputs.scenario
    return [*idle_keys(Sweep(scenario), inputs.unused_keys(), baseline(scenario)), *inputs.warnings]


def issue_warnings(notes: Iterable[Note]) -> None:
    """Issue each warning among some notes once, as an `InputWarning`. Other notes are ignored."""
    for note in warnings_among(join_notes(notes)):
        warnings.warn(note.text, InputWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """Return the ``stacklevel`` of the first caller outside depthsearch.

    With it, a warning points at the user's line of code.
    """
    frame = inspect.currentframe()
    level = 0
    while frame and frame.f_globals.get("__name__", "").startswith("depthsearch."):
        frame = frame.f_back
        level += 1
    return level


def plan_only_warnings(scenario: Scenario) -> list[Note]:
    """Warn that an answer leaves out any schedule, simulated missions or known planets.

    The list is empty if the scenario asks for none of them.
    """
    left_out = []
    if is_scheduled(scenario):
        left_out.append("the calendar")
    if study_of(scenario).is_timed and scenario["simulated_missions"]:
        left_out.append("simulated missions")
    if has_known_planets(Sweep(scenario)):
        left_out.append("known planets")
    if not left_out:
        return []
    return [
        warning(
            "answer_is_for_plan_alone",
            f"this answer is for the survey's plan alone. For {joined(left_out)}, run the study.",
        )
    ]


def known_planets_left_out(sweep: Sweep) -> list[Note]:
    """Warn if a sweep sets `known_planets` without a programme, so that the key has no effect."""
    if not has_known_planets(sweep) or has_programme(sweep):
        return []
    return [
        warning(
            "known_planets_not_in_survey",
            "known_planets has no effect on a survey; call known_planets() for them.",
        )
    ]
