"""What is worked out before any job starts: checks, an overview, and each job's memory and time."""

import math
from collections.abc import Iterator
from pathlib import Path

from depthsearch.config.values import plain
from depthsearch.engine.check import check_inputs
from depthsearch.errors import InputError, counted
from depthsearch.jobs.paths import results_folder
from depthsearch.jobs.product import JobGraph
from depthsearch.jobs.steps import StageStep
from depthsearch.notes import Level, Note
from depthsearch.scenarios.files import BUILT_IN, paths_in
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.numeric import uncertain_names
from depthsearch.scenarios.sweep import Sweep

_MANY_JOBS = 100
"""A larger batch is suggested only if the stages have more jobs than this in total."""
_ENOUGH_SCENARIOS_PER_JOB = 30
"""A larger batch is suggested only if a job of the last stage has fewer scenarios than this."""
_ENOUGH_JOBS = 8
"""The number of jobs that a suggested batch tries to leave, so that several cores have work."""
_MAX_NOTES = 20
"""The most notes that an overview lists. The rest are only counted."""

_BASE_MEMORY_MB = 600
"""The memory to request for any job, in MB, before allowing for its grid."""
_SLOW_SCENARIO_MEMORY_MB = 400
"""The further memory to request, in MB, if a scenario is slower than the default one."""
_MEMORY_PER_CELL_MB = 1e-3
"""The memory to request, in MB, for each cell of the grid, and again for each region."""
_KOPPARAPU_REGIONS = 15
"""The number of regions that the name `kopparapu` stands for."""
_BASE_MINUTES = 5
"""The run time to request for any job, in minutes, before allowing for its scenarios."""
_SECONDS_PER_SCENARIO = 0.2
"""The run time to request for one default scenario, in seconds."""
_DEFAULT_SMA_BINS = 100
"""The number of semi-major axis bins that `_SECONDS_PER_SCENARIO` allows for."""
_SPREAD_COST_FACTOR = 10
"""How much longer a scenario takes if it is counted again for each albedo and level of dust."""
_PLANS_PER_UNCERTAIN_KEY = 4
"""How many more times a scenario is planned for each of its uncertain keys."""


def check_run(graph: JobGraph) -> list[Note]:
    """Check a run's results folder and input files, and return the notes on them, warnings first.

    Raises an InputError for the first fault that is found.
    """
    folder = Path(results_folder(graph.sweep.name))
    for path in (folder, folder.parent):
        if path.is_file():
            raise InputError(f"{folder}: cannot be written: {path} is a file")
    _refuse_outputs_as_inputs(graph, folder.resolve())
    return check_inputs(graph)


def _refuse_outputs_as_inputs(graph: JobGraph, folder: Path) -> None:
    """Raise an InputError if an input file is one that this run would overwrite.

    `folder` is the absolute path of the results folder.
    """
    for key in BUILT_IN:  # the keys whose values can name files
        for value in graph.sweep.values(key):
            for path in paths_in(key, plain(value)):
                absolute = Path(path).resolve()
                is_in_results = absolute.is_relative_to(folder)
                if is_in_results and str(absolute.relative_to(folder)) in graph.jobs:
                    raise InputError(
                        f"{key}: this run would replace {path}. Use a copy of it, or change `name`."
                    )


def describe_run(graph: JobGraph, notes: list[Note], with_readings: bool = True) -> str:
    """Return an overview of a run for the user: its numbers of scenarios and jobs, and its notes.

    The overview suggests a larger batch if starting jobs would take most of the time. The notes on
    how each input file was read are left out unless `with_readings` is true.
    """
    sweep = graph.sweep
    job_counts = {step: len(graph.jobs_of(step)) for step in graph.steps if step.counted_as}
    by_step = ", ".join(f"{count:,} {step.counted_as}" for step, count in job_counts.items())
    shape = " × ".join(f"{len(values):,} {key}" for key, values in sweep.axes.items())
    size = f"{sweep.size:,} scenarios ({shape})" if sweep.size > 1 else "1 scenario"
    lines = [f"{size} in {sum(job_counts.values()):,} jobs ({by_step}), then tables and figures."]

    jobs_by_stage = {
        step.stage.name: count for step, count in job_counts.items() if isinstance(step, StageStep)
    }
    last_stage_jobs = jobs_by_stage[sweep.stages[-1]]
    has_many_jobs = sum(jobs_by_stage.values()) > _MANY_JOBS
    if has_many_jobs and sweep.size < _ENOUGH_SCENARIOS_PER_JOB * last_stage_jobs:
        batch = ", ".join(_suggest_batch(sweep, last_stage_jobs))
        lines.append(f"Starting jobs would take most of the time. Try `batch: [{batch}]`.")

    if with_readings:
        lines += _describe_readings([note for note in notes if note.level is Level.READING])
    other_notes = [note for note in notes if note.level is not Level.READING]
    lines += [f"- {note}" for note in other_notes[:_MAX_NOTES]]
    if len(other_notes) > _MAX_NOTES:
        lines.append(f"- ... and {counted(len(other_notes) - _MAX_NOTES, 'more note')}.")
    return "\n".join(lines)


def _suggest_batch(sweep: Sweep, job_count: int) -> list[str]:
    """Return the swept keys of a larger batch, for a sweep whose last stage has `job_count` jobs.

    The unbatched key with the most values is always added. Further keys are added as long as they
    leave enough jobs to share among cores.
    """
    batch = list(sweep.batch)
    for key in sorted(sweep.axes, key=lambda key: -len(sweep.axes[key])):
        jobs_left = job_count // len(sweep.axes[key])
        is_first_addition = batch == list(sweep.batch)
        if key not in batch and (jobs_left >= _ENOUGH_JOBS or is_first_addition):
            batch.append(key)
            job_count = max(jobs_left, 1)
    return batch


def _describe_readings(readings: list[Note]) -> Iterator[str]:
    """Yield a paragraph for each input file, with one line for each fact about how it was read."""
    facts_by_file: dict[str, list[str]] = {}
    for note in readings:
        facts_by_file.setdefault(note.file, []).append(note.fact)
    for file, facts in facts_by_file.items():
        yield f"Read {file}: " + "\n    ".join(facts)


def memory_mb(sweep: Sweep, attempt: int) -> int:
    """Return the memory to request from a cluster for any job of a sweep, in MB.

    The request is several times the need, and doubles with each `attempt` after the first, which
    is 1. A job holds one scenario at a time, so memory follows the grid and the model, and not the
    batch.
    """
    size_bins = max(sweep.values("mass_bins" if sweep.is_thermal else "radius_bins"))
    cells = size_bins * max(sweep.values("sma_bins"))
    most_regions = max(
        sum(_KOPPARAPU_REGIONS if region == "kopparapu" else 1 for region in regions)
        for regions in sweep.values("regions")
    )
    grid_mb = cells * (1 + most_regions) * _MEMORY_PER_CELL_MB
    extra_mb = _SLOW_SCENARIO_MEMORY_MB if _relative_cost(sweep) > 1 else 0
    return math.ceil(_BASE_MEMORY_MB + extra_mb + grid_mb) * 2 ** (attempt - 1)


def runtime_minutes(sweep: Sweep, scenario_count: int, attempt: int) -> int:
    """Return the run time to request from a cluster for a job of some scenarios, in minutes.

    The request is several times the need, and doubles with each `attempt` after the first, which
    is 1.
    """
    grid_factor = max(1, max(sweep.values("sma_bins")) / _DEFAULT_SMA_BINS)
    seconds = _SECONDS_PER_SCENARIO * scenario_count * _relative_cost(sweep) * grid_factor
    return math.ceil(_BASE_MINUTES + seconds / 60) * 2 ** (attempt - 1)


def _relative_cost(sweep: Sweep) -> float:
    """Estimate the run time of a sweep's slowest scenario, as a multiple of the default's."""
    # Each key declares which kinds of work it slows. Factors for the same work multiply, and the
    # slowest kind of work sets the estimate.
    cost_by_work: dict[str, float] = {}
    for name, key in KEYS.items():
        for work, factor_for_value, studies in key.slows:
            if not sweep.studies.isdisjoint(studies):
                largest_factor = max(map(factor_for_value, sweep.values(name)))
                cost_by_work[work] = cost_by_work.get(work, 1) * largest_factor
    cost = max(1, *cost_by_work.values())
    if uncertain := uncertain_names(sweep):
        cost *= _PLANS_PER_UNCERTAIN_KEY * len(uncertain)
    return cost * _SPREAD_COST_FACTOR if sweep.has_spreads else cost
