"""Run a whole sweep without Snakemake. As in the workflow, scenarios share the stages they can."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path

from tqdm import tqdm

from depthsearch.config.sweep import Index, Sweep
from depthsearch.inputs.scenario import Inputs
from depthsearch.pipeline.paths import StagePaths
from depthsearch.pipeline.settings import summary_settings
from depthsearch.pipeline.stages import run_in_turn
from depthsearch.stages.results import Result
from depthsearch.store import netcdf, provenance
from depthsearch.store.unchanged import unchanged_inputs
from depthsearch.store.variables import Arrays, flatten


def write_summary(sweep: Sweep, path: Path, processes: int, progress: bool) -> None:
    settings = summary_settings(sweep)
    attrs = partial(provenance.attributes, "summary", settings["configuration"], settings["inputs"])
    groups: dict[str, list[Index]] = {}
    paths = StagePaths(Sweep(sweep.base, sweep.axes))
    for index in sweep.indices():
        groups.setdefault(paths.path("selection", index), []).append(index)
    pool = ProcessPoolExecutor(processes) if processes > 1 else None
    try:
        with unchanged_inputs(sweep, settings["input_keys"], settings["inputs"]):
            bare = Sweep(sweep.base, sweep.axes)  # what a sweep has cached cannot be pickled
            done = (pool.map if pool else map)(partial(_run_group, bare), groups.values())
            shown = tqdm(
                chain.from_iterable(done), total=sweep.size, unit="scenario", disable=not progress
            )
            netcdf.write(path, sweep.labels, shown, attrs)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def _run_group(sweep: Sweep, indices: list[Index]) -> list[tuple[Index, Arrays]]:
    """Scenarios that have one selection."""
    paths, made = StagePaths(sweep), dict[str, Result]()
    results = []
    for index in indices:
        scenario, own = sweep.scenario(index), dict[str, Result]()
        for stage in sweep.stages:
            if (name := paths.path(stage, index)) not in made:
                (made[name],) = run_in_turn([stage], Inputs(scenario), own)
            own[stage] = made[name]
        results.append((index, flatten(own[sweep.stages[-1]])))
    return results
