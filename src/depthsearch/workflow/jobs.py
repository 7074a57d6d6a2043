"""Every job of a sweep: the files that it reads and writes, and the settings that it depends on.

Paths are relative to the results folder.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from depthsearch.config.dependencies import SWITCHES, has_visits, is_thermal, stage_keys
from depthsearch.config.load import sweep_to_plain
from depthsearch.config.sweep import Index, Sweep
from depthsearch.paper import contents, printed
from depthsearch.pipeline.names import slugs
from depthsearch.report.figure_list import STAGE_OF, is_large, list_figures
from depthsearch.store.provenance import fingerprint, input_hashes
from depthsearch.workflow.locations import code_version

TABLES = ("table.csv", "table.md", "table.tex")
SUMMARY, CONFIGURATION = "summary.nc", "logs/configuration.yaml"
TARGETS, PAGE = "targets.nc", "index.html"
TABLE_TARGET = (*TABLES, "requirements.csv", "visits.csv", "mass_limits.csv")
"""What the target `table` makes, of those that a sweep has."""
_SOURCE_STAGE = {"depth": "selection", "detections": "depth"}


@dataclass(frozen=True, eq=False)
class Job:
    outputs: Sequence[str]
    sources: Sequence["Job"]
    """The jobs whose first outputs it reads."""
    code: tuple[str, ...]
    """The kinds of code that it runs, as `code_version` names them."""
    describe: Callable[[], dict[str, Any]] = dict
    scenarios: int = 1

    @cached_property
    def settings(self) -> dict[str, Any]:
        """All that the job's result depends on. The job runs again when this changes."""
        return self.describe() | {
            "outputs": self.outputs,
            "sources": {source.outputs[0]: source.fingerprint for source in self.sources},
            "code": code_version(*self.code),
        }

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.settings)


class StagePaths:
    """Where each stage stores each scenario. A path names only the keys that the stage uses, so
    scenarios that differ in other keys share a job."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.unbatched = [key for key in sweep.axes if key not in sweep.batch]
        self._slugs = {key: slugs(labels) for key, labels in sweep.labels.items()}
        self._switches = [key for key in self.unbatched if key in SWITCHES]
        self._keys: dict[tuple[Any, ...], set[str]] = {}

    def keys(self, stage: str, index: Index) -> set[str]:
        switches = {key: index[key] for key in self._switches}
        if (known := (stage, *switches.values())) not in self._keys:
            self._keys[known] = stage_keys(stage, self.sweep.holding(switches).values)
        return self._keys[known]

    def slugs_at(self, index: Index) -> list[str]:
        return [self._slugs[key][place] for key, place in index.items()]

    def path(self, stage: str, index: Index) -> str:
        keys = self.keys(stage, index)
        parts = [f"{key}={self._slugs[key][index[key]]}" for key in self.unbatched if key in keys]
        return f"{stage}/{'/'.join(parts) or 'all'}.nc"

    def paths(self, stage: str) -> dict[str, Index]:
        """Each of a stage's datasets, with the index of one scenario that it serves."""
        return {self.path(stage, index): index for index in self.sweep.indices(self.unbatched)}


def list_jobs(sweep: Sweep) -> dict[str, Job]:
    """Every job that a target could need, by the path of each of its outputs."""
    paths, jobs = StagePaths(sweep), dict[str, Job]()

    def add(job: Job) -> None:
        jobs.update(dict.fromkeys(job.outputs, job))

    def part(index: Index, keys: set[str]) -> dict[str, Any]:
        return _configuration(sweep.holding(index), keys)

    for stage in ("selection", "depth", "detections", "occurrence"):
        for path, index in paths.paths(stage).items():
            keys, before = paths.keys(stage, index), _SOURCE_STAGE.get(stage)
            sources = [jobs[paths.path(before, index)]] if before else []
            size = sweep.count(keys.intersection(sweep.batch))
            add(Job([path], sources, ("science",), partial(part, index, keys), size))
    found = [jobs[path] for path in paths.paths("detections")]
    settings = partial(summary_settings, sweep)
    add(Job([SUMMARY, CONFIGURATION], found, ("science",), settings, sweep.size))
    add(Job(TABLES, [jobs[SUMMARY]], ("tables",), dict, sweep.size))
    if sweep.goal:
        add(Job(["requirements.csv"], [jobs[SUMMARY]], ("tables",), dict, sweep.size))
    chosen = [jobs[path] for path in paths.paths("selection")]
    add(Job([TARGETS], chosen, ("science",), partial(_whole, sweep), sweep.size))
    add(Job(["targets.csv"], [jobs[TARGETS]], ("tables",), dict, sweep.size))
    shown = [jobs[SUMMARY]] if is_large(sweep) else [jobs[SUMMARY], jobs[TARGETS]]
    add(Job([PAGE], shown, ("tables", "page"), dict, sweep.size))
    if has_visits(sweep.values):
        add(Job(["visits.csv"], chosen, ("tables",), partial(_whole, sweep), sweep.size))
    if is_thermal(sweep.values):
        add(Job(["mass_limits.csv"], chosen, ("tables",), partial(_whole, sweep), sweep.size))
    figures = list_figures(sweep)
    names = ["_".join([figure.kind, *paths.slugs_at(figure.values)]) for figure in figures]
    if len(set(map(str.casefold, names))) < len(names):  # as for a_b with c, and a with b_c
        names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
    for name, figure in zip(names, figures, strict=True):
        whole = dict.fromkeys(sweep.axes, 0) | figure.values
        source = TARGETS if figure.kind == "targets" else SUMMARY
        if figure.kind in STAGE_OF:
            source = paths.path(STAGE_OF[figure.kind], whole)
        describe = {"kind": figure.kind, "options": figure.options}.copy
        add(Job(_drawn(f"figures/{name}"), [jobs[source]], ("figures",), describe))
    for job in _paper_jobs(sweep, jobs):
        add(job)
    return jobs


def _paper_jobs(sweep: Sweep, jobs: dict[str, Job]) -> Iterator[Job]:
    """``jobs`` must gain each job as it is yielded, since later ones read the earlier."""
    datasets, studies = contents.DATASETS, ("studies",)
    yield Job([datasets["densities"]], [], studies, partial(_configuration, Sweep(), ()))
    yield Job([datasets["completeness"]], [], studies, partial(_configuration, sweep, {"seed"}))
    if printed.is_paper_sweep(sweep.axes):
        study = Sweep(contents.contrast_study_scenario(sweep.base))
        yield Job([datasets["contrast_study"]], [], studies, partial(_whole, study))
        yield Job(
            [datasets["simulated"]], [], studies, partial(_whole, sweep, {"seed"}), sweep.size
        )
        read = [datasets[name] for name in ("completeness", "contrast_study", "simulated")]
        yield Job(["paper/findings.md"], [jobs[path] for path in (*read, SUMMARY)], ("tables",))
        yield Job(_drawn("paper/table"), [jobs[SUMMARY]], ("tables", "figures"))
    for name, figure in contents.FIGURES.items():
        dataset = datasets.get(figure.dataset, f"figures/{name}.png")
        if dataset in jobs and (figure.dataset in datasets or "paper/findings.md" in jobs):
            outputs = _drawn(f"paper/figure_{figure.number:02d}_{name}")
            yield Job(outputs, [jobs[dataset]], ("figures",), {"figure": name}.copy)


def _drawn(stem: str) -> list[str]:
    return [f"{stem}.png", f"{stem}.pdf"]


def _configuration(sweep: Sweep, keys: Collection[str]) -> dict[str, Any]:
    return {"configuration": sweep_to_plain(sweep, keys), "inputs": input_hashes(sweep, keys)}


def summary_settings(sweep: Sweep) -> dict[str, Any]:
    settings = _whole(sweep)
    settings["configuration"] |= {"goal": sweep.goal} if sweep.goal else {}
    return settings


def _whole(sweep: Sweep, more: Collection[str] = ()) -> dict[str, Any]:
    """The settings of a job that needs the whole sweep, with even the swept keys that are idle."""
    keys = stage_keys("detections", sweep.values).union(more)
    plain = sweep_to_plain(sweep, keys | sweep.axes.keys())
    configuration = {"name": sweep.name, **plain, "batch": sweep.batch}
    return {"configuration": configuration, "inputs": input_hashes(sweep, keys)}
