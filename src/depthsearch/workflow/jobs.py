"""Every job of a sweep: the files that it reads and writes, and the settings that it depends on.

Paths are relative to the results folder.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from depthsearch.config.sweep import Index, Sweep
from depthsearch.paper import contents, printed
from depthsearch.pipeline.paths import StagePaths, exponent_path
from depthsearch.pipeline.sensitivity import chosen_keys
from depthsearch.pipeline.settings import (
    design_settings,
    exponent_settings,
    known_planet_settings,
    sensitivity_settings,
    settings_of,
    summary_settings,
    whole_settings,
)
from depthsearch.pipeline.stages import STARTS_FROM
from depthsearch.report.figure_list import OF_KNOWN_PLANETS, STAGE_OF, is_large, list_figures
from depthsearch.store.provenance import fingerprint
from depthsearch.workflow.locations import code_version

TABLES = ("table.csv", "table.md", "table.tex")
SUMMARY, CONFIGURATION = "summary.nc", "logs/configuration.yaml"
TARGETS, DESIGNS, PAGE = "targets.nc", "coronagraphs.nc", "index.html"
KNOWN, KNOWN_TABLES = "known_planets.nc", ("known_planets.csv", "known_planet_dates.csv")
EXPONENTS, SENSITIVITY = "sensitivity.nc", "sensitivity.csv"
TABLE_TARGET = (*TABLES, "requirements.csv", "visits.csv", "mass_limits.csv")
"""What the target `table` makes, of those that a sweep has."""
_DRAWN_FROM = {"targets": TARGETS, "coronagraph": DESIGNS, "sensitivity": EXPONENTS}
_DRAWN_FROM |= dict.fromkeys(OF_KNOWN_PLANETS, KNOWN)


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


def list_jobs(sweep: Sweep) -> dict[str, Job]:
    """Every job that a target could need, by the path of each of its outputs."""
    paths, jobs = StagePaths(sweep), dict[str, Job]()

    def add(job: Job) -> None:
        jobs.update(dict.fromkeys(job.outputs, job))

    def part(index: Index, keys: set[str]) -> dict[str, Any]:
        return settings_of(paths.part(index), keys)

    for stage in (*sweep.stages, "occurrence", *["known_planets"] * sweep.has_known_planets):
        for path, index in paths.paths(stage).items():
            keys = paths.keys(stage, index)
            sources = [jobs[paths.path(before, index)] for before in STARTS_FROM.get(stage, ())]
            size = paths.size(index, keys)
            add(Job([path], sources, ("science",), partial(part, index, keys), size))
    found = [jobs[path] for path in paths.paths(sweep.stages[-1])]
    settings = partial(summary_settings, sweep)
    add(Job([SUMMARY, CONFIGURATION], found, ("science",), settings, sweep.size))
    add(Job(TABLES, [jobs[SUMMARY]], ("tables",), dict, sweep.size))
    if sweep.goal:
        add(Job(["requirements.csv"], [jobs[SUMMARY]], ("tables",), dict, sweep.size))
    chosen = [jobs[path] for path in paths.paths("selection")]
    add(Job([TARGETS], chosen, ("science",), partial(whole_settings, sweep), sweep.size))
    add(Job(["targets.csv"], [jobs[TARGETS]], ("tables",), dict, sweep.size))
    shown = [jobs[SUMMARY]] if is_large(sweep) else [jobs[SUMMARY], jobs[TARGETS]]
    if sweep.is_timed:
        add(Job([DESIGNS], [], ("science",), partial(design_settings, sweep)))
        shown.append(jobs[DESIGNS])
    if sweep.has_known_planets:
        parts = [jobs[path] for path in paths.paths("known_planets")]
        add(Job([KNOWN], parts, ("science",), partial(known_planet_settings, sweep), sweep.size))
        add(Job(KNOWN_TABLES, [jobs[KNOWN]], ("tables",), dict, sweep.size))
        shown.append(jobs[KNOWN])
    if sweep.sensitivity:
        parts = list(_exponent_jobs(paths, jobs))
        for job in parts:
            add(job)
        add(Job([EXPONENTS], parts, ("science",), partial(sensitivity_settings, sweep), sweep.size))
        add(Job([SENSITIVITY], [jobs[EXPONENTS]], ("tables",), dict, sweep.size))
        shown.append(jobs[EXPONENTS])
    if sweep.has_visits:
        add(Job(["visits.csv"], chosen, ("tables",), partial(whole_settings, sweep), sweep.size))
    if sweep.is_thermal:
        add(
            Job(
                ["mass_limits.csv"], chosen, ("tables",), partial(whole_settings, sweep), sweep.size
            )
        )
    linked = {"tables": [path for path in default_tables(sweep, jobs) if path.endswith(".csv")]}
    add(Job([PAGE], shown, ("tables", "page"), linked.copy, sweep.size))
    figures = list_figures(sweep)
    names = ["_".join([figure.kind, *paths.slugs_at(figure.values)]) for figure in figures]
    if len(set(map(str.casefold, names))) < len(names):  # as for a_b with c, and a with b_c
        names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
    for name, figure in zip(names, figures, strict=True):
        whole = dict.fromkeys(sweep.axes, 0) | figure.values
        source = _DRAWN_FROM.get(figure.kind, SUMMARY)
        if figure.kind in STAGE_OF:
            source = paths.path(STAGE_OF[figure.kind], whole)
        describe = {"kind": figure.kind, "options": figure.options}.copy
        add(Job(_drawn(f"figures/{name}"), [jobs[source]], ("figures",), describe))
    for job in _paper_jobs(sweep, jobs):
        add(job)
    return jobs


def default_tables(sweep: Sweep, jobs: Container[str]) -> list[str]:
    """The tables that a plain run makes."""
    lists = () if is_large(sweep) else ("targets.csv",)
    return [path for path in (*TABLE_TARGET, SENSITIVITY, *lists, *KNOWN_TABLES) if path in jobs]


def _exponent_jobs(paths: StagePaths, jobs: dict[str, Job]) -> Iterator[Job]:
    """One for each key and each job of the last stage. It starts from that one's results."""
    sweep, last = paths.sweep, paths.sweep.stages[-1]

    def settings(index: Index, key: str) -> dict[str, Any]:
        return exponent_settings(paths.part(index), paths.keys(last, index), key)

    chosen = chosen_keys(sweep)
    for path, index in paths.paths(last).items():
        sources = [jobs[paths.path(stage, index)] for stage in sweep.stages]
        runs = 2 * len(sources) * jobs[path].scenarios
        for key in chosen:
            describe = partial(settings, index, key)
            yield Job([exponent_path(key, path)], sources, ("science",), describe, runs)


def _paper_jobs(sweep: Sweep, jobs: dict[str, Job]) -> Iterator[Job]:
    """``jobs`` must gain each job as it is yielded, since later ones read the earlier."""
    datasets, studies = contents.DATASETS, ("studies",)
    yield Job([datasets["densities"]], [], studies, partial(settings_of, Sweep(), ()))
    yield Job([datasets["completeness"]], [], studies, partial(settings_of, sweep, {"seed"}))
    if printed.is_paper_sweep(sweep.axes):
        study = Sweep(contents.contrast_study_scenario(sweep.base))
        yield Job([datasets["contrast_study"]], [], studies, partial(whole_settings, study))
        yield Job(
            [datasets["simulated"]],
            [],
            studies,
            partial(whole_settings, sweep, {"seed"}),
            sweep.size,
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
