"""Check a run before any job starts, and say what it would do."""

from collections.abc import Iterator
from pathlib import Path

from depthsearch.engine.check import check_inputs
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.table import READ
from depthsearch.jobs.jobs import JobGraph
from depthsearch.jobs.names import results_folder
from depthsearch.jobs.steps import EachScenario
from depthsearch.scenarios.files import BUILT_IN, paths_in
from depthsearch.scenarios.labels import plain
from depthsearch.scenarios.sweep import Sweep

_MANY_JOBS = 100
_ENOUGH_JOBS = 8
_ENOUGH_IN_A_JOB = 30  # scenarios
_MAX_NOTES = 20


def check(graph: JobGraph) -> list[str]:
    """Raise an InputError for the first fault, or return what the user should know."""
    folder = Path(results_folder(graph.sweep.name))
    if blocked := [path for path in (folder, folder.parent) if path.is_file()]:
        raise InputError(f"{folder}: cannot be written: {blocked[0]} is a file")
    _refuse_own_outputs(graph, folder.resolve())
    return check_inputs(graph)


def _refuse_own_outputs(graph: JobGraph, folder: Path) -> None:
    sweep = graph.sweep
    for key in BUILT_IN:
        for path in (path for value in sweep.values(key) for path in paths_in(key, plain(value))):
            whole = Path(path).resolve()
            if whole.is_relative_to(folder) and str(whole.relative_to(folder)) in graph.jobs:
                raise InputError(
                    f"{key}: this run would replace {path}. Use a copy of it, or change `name`."
                )


def overview(graph: JobGraph, notes: list[str], with_readings: bool = True) -> str:
    """How much would run, a batch to use if starting jobs would take most time, and the notes."""
    sweep = graph.sweep
    counts = {step: len(graph.jobs_of(step)) for step in graph.steps if step.counted_as}
    listed = ", ".join(f"{count:,} {step.counted_as}" for step, count in counts.items())
    shape = " × ".join(f"{len(values):,} {key}" for key, values in sweep.axes.items())
    size = f"{sweep.size:,} scenarios ({shape})" if sweep.size > 1 else "1 scenario"
    lines = [f"{size} in {sum(counts.values()):,} jobs ({listed}), then tables and figures."]

    of_stages = {step.stage.name: n for step, n in counts.items() if isinstance(step, EachScenario)}
    last_jobs = of_stages[sweep.stages[-1]]
    if sum(of_stages.values()) > _MANY_JOBS and sweep.size < _ENOUGH_IN_A_JOB * last_jobs:
        batch = ", ".join(_larger_batch(sweep, last_jobs))
        lines.append(f"Starting jobs would take most of the time. Try `batch: [{batch}]`.")
    if with_readings:
        lines += _readings([note for note in notes if note.startswith(READ)])
    notes = [note for note in notes if not note.startswith(READ)]
    lines += [f"- {note}" for note in notes[:_MAX_NOTES]]
    if len(notes) > _MAX_NOTES:
        lines.append(f"- ... and {counted(len(notes) - _MAX_NOTES, 'more note')}.")
    return "\n".join(lines)


def _larger_batch(sweep: Sweep, jobs: int) -> list[str]:
    """At least one more key, and then as many as leave enough jobs to share among cores."""
    batch = list(sweep.batch)
    for key in sorted(sweep.axes, key=lambda key: -len(sweep.axes[key])):
        rest = jobs // len(sweep.axes[key])
        if key not in batch and (rest >= _ENOUGH_JOBS or batch == list(sweep.batch)):
            batch.append(key)
            jobs = max(rest, 1)
    return batch


def _readings(notes: list[str]) -> Iterator[str]:
    """What was read, with each file's columns under its format."""
    by_file: dict[str, list[str]] = {}
    for note in notes:
        file, _, fact = note.partition(": ")
        by_file.setdefault(file, []).append(fact)
    for file, facts in by_file.items():
        yield f"{file}: " + "\n    ".join(facts)
