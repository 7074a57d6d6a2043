"""Take from an earlier summary the scenarios that a new sweep shares with it."""

import json
from collections.abc import Iterator

import xarray as xr

from depthsearch.api.notes import issue
from depthsearch.errors import abridge
from depthsearch.io.datasets.labelled import InMemory
from depthsearch.io.datasets.provenance import fingerprint, input_files, input_path
from depthsearch.io.datasets.recorded import edited_files, is_whole, recorded_sweep
from depthsearch.io.datasets.variables import Arrays, notes_in
from depthsearch.jobs.code import code_attributes
from depthsearch.method.stages import summary_keys
from depthsearch.notes import Note, stored_form, warning
from depthsearch.scenarios.load import written
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Index, Sweep


class EarlierSummary:
    """The scenarios of a summary that can still be trusted."""

    def __init__(self, summary: xr.Dataset) -> None:
        self.sweep = recorded_sweep(summary)
        self._places: dict[str, Index] = {}
        if reason := _why_stale(summary, self.sweep):
            issue(
                [warning("summary_not_reused", f"{reason}, so every scenario is computed again.")]
            )
            return
        self._stored = InMemory(summary)
        for index in self.sweep.indices():
            self._places[_identity(self.sweep.scenario(index))] = index

    def has(self, scenario: Scenario) -> bool:
        return _identity(scenario) in self._places

    def results(self, sweep: Sweep, dropped_notes: set[Note]) -> Iterator[tuple[Index, Arrays]]:
        """For each scenario of a new sweep that it has."""
        for index in sweep.indices():
            if (place := self._places.get(_identity(sweep.scenario(index)))) is not None:
                arrays = self._stored.read(place)
                notes = (note for note in notes_in(arrays) if note not in dropped_notes)
                yield index, arrays | stored_form(notes)


def _why_stale(summary: xr.Dataset, sweep: Sweep) -> str:
    if summary.attrs.get("title") != "summary":
        return "this dataset is not the summary of a sweep"
    if summary.attrs.get("code_hash") != code_attributes()["code_hash"]:
        return "depthsearch's code has changed since this summary was made"
    recorded = json.loads(summary.attrs["input_hashes"])
    added = [name for name in input_files(sweep, summary_keys(sweep)) if name not in recorded]
    gone = [name for name in recorded if not input_path(name).exists()]
    if changed := [*edited_files(summary), *added, *gone]:
        return f"{abridge(changed)} changed after this summary was made"
    return "" if is_whole(summary) else "this summary's variables have been cut or added to"


def _identity(scenario: Scenario) -> str:
    """Equal for scenarios that differ only in keys that they do not use."""
    used = sorted(summary_keys(Sweep(scenario)))
    return fingerprint([(key, written(key, scenario[key])) for key in used])
