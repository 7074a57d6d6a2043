"""Check a run before any job starts, and say what it would do."""

from collections.abc import Iterator
from pathlib import Path

from depthsearch.config.files import BUILT_IN, paths_in
from depthsearch.config.labels import plain
from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError, counted
from depthsearch.pipeline.check import check_inputs
from depthsearch.pipeline.names import results_folder
from depthsearch.pipeline.paths import StagePaths
from depthsearch.pipeline.sensitivity import chosen_keys
from depthsearch.tables.table import READ
from depthsearch.workflow.jobs import list_jobs

_MANY_JOBS = 100
_ENOUGH_JOBS = 8
_MAX_NOTES = 20


def check(sweep: Sweep) -> list[str]:
    """Raise an InputError for the first fault, or return what the user should know."""
    folder = Path(results_folder(sweep.name))
    if blocked := [path for path in (folder, folder.parent) if path.is_file()]:
        raise InputError(f"{folder}: cannot be written: {blocked[0]} is a file")
    _refuse_own_outputs(sweep, folder.resolve())
    return check_inputs(sweep)


def _refuse_own_outputs(sweep: Sweep, folder: Path) -> None:
    for key in BUILT_IN:
        for path in (path for value in sweep.values(key) for path in paths_in(key, plain(value))):
            whole = Path(path).resolve()
            if whole.is_relative_to(folder) and str(whole.relative_to(folder)) in list_jobs(sweep):
                raise InputError(
                    f"{key}: this run would replace {path}. Use a copy of it, or change `name`."
                )


def overview(sweep: Sweep, notes: list[str]) -> str:
    """How much would run, a batch to use if starting jobs would take most time, and the notes."""
    paths = StagePaths(sweep)
    stages = [*sweep.stages, *["known_planets"] * sweep.has_known_planets]
    counts = {stage: len(paths.paths(stage)) for stage in stages}
    if sweep.sensitivity:
        counts["sensitivity"] = counts[sweep.stages[-1]] * len(chosen_keys(sweep))
    listed = ", ".join(f"{count:,} {stage}" for stage, count in counts.items())
    shape = " × ".join(f"{len(values):,} {key}" for key, values in sweep.axes.items())
    size = f"{sweep.size:,} scenarios ({shape})" if sweep.size > 1 else "1 scenario"
    lines = [f"{size} in {sum(counts.values()):,} jobs ({listed}), then tables and figures."]
    jobs, batch = counts[sweep.stages[-1]], list(sweep.batch)
    has_many = sum(counts[stage] for stage in stages) > _MANY_JOBS
    if has_many and sweep.size < 30 * jobs:
        for key in sorted(sweep.axes, key=lambda key: -len(sweep.axes[key])):
            rest = jobs // len(sweep.axes[key])
            if key not in batch and (rest >= _ENOUGH_JOBS or batch == list(sweep.batch)):
                jobs, batch = max(rest, 1), [*batch, key]
        lines.append(
            f"Starting jobs would take most of the time. Try `batch: [{', '.join(batch)}]`."
        )
    lines += _readings([note for note in notes if note.startswith(READ)])
    notes = [note for note in notes if not note.startswith(READ)]
    lines += [f"- {note}" for note in notes[:_MAX_NOTES]]
    if len(notes) > _MAX_NOTES:
        lines.append(f"- ... and {counted(len(notes) - _MAX_NOTES, 'more note')}.")
    return "\n".join(lines)


def _readings(notes: list[str]) -> Iterator[str]:
    """What was read, with each file's columns under its format."""
    by_file: dict[str, list[str]] = {}
    for note in notes:
        file, _, fact = note.partition(": ")
        by_file.setdefault(file, []).append(fact)
    for file, facts in by_file.items():
        yield f"{file}: " + "\n    ".join(facts)
