"""A step that draws one kind of figure, as often as a sweep calls for it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

from depthsearch.io.datasets import netcdf
from depthsearch.jobs.code import FIGURES, Code
from depthsearch.jobs.product import Job, JobGraph, Rule, Step, When, always
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import EachScenario, job_at
from depthsearch.report.panels import panel_keys, places_side_by_side, varied_sizes
from depthsearch.scenarios.sweep import Index, Sweep

_MOST_OF_A_STAGE = 8
_MOST_PANELS = 12


class Case(NamedTuple):
    """One figure of a kind."""

    values: Index
    """The swept values that set it apart from the others."""
    options: dict[str, Any]
    """The arguments of the function that draws it."""
    only: Mapping[str, list[int]] = {}
    """Of other keys, the values for which it has room, where that is not all."""

    @property
    def places(self) -> dict[str, list[int]]:
        """The scenarios that it shows. A key that is not named may have any value."""
        return {key: [place] for key, place in self.values.items()} | dict(self.only)


def once(sweep: Sweep) -> list[Case]:
    return [Case({}, {})]


def in_panels(sweep: Sweep) -> list[Case]:
    """One figure, with up to two swept keys side by side."""
    varied = varied_sizes(sweep)
    panels = panel_keys(varied, _MOST_PANELS)
    held = {key: [0] for key in varied if key not in panels}
    return [Case({}, {"panels": panels}, held)]


def as_in_the_memo(sweep: Sweep) -> list[Case]:
    """One figure, of the scenarios that the memo sets side by side."""
    return [Case({}, {}, places_side_by_side(sweep.labels))]


def for_each_result(stage: Stage) -> Callable[[Sweep], list[Case]]:
    """A figure for each different result of a stage; or of many, for the first alone."""

    def cases(sweep: Sweep) -> list[Case]:
        differing = [key for key in stage.keys(sweep.facts) if len(sweep.values(key)) > 1]
        axes = sweep.axes_setting(differing)
        indices = list(sweep.indices(axes))
        if len(indices) > _MOST_OF_A_STAGE:
            indices = indices[:1]
        return [_of_one_scenario(sweep, index) for index in indices]

    return cases


def _of_one_scenario(sweep: Sweep, index: Index) -> Case:
    title = {key: sweep.labels[key][place] for key, place in index.items()}
    return Case(index, {"index": dict.fromkeys(sweep.batch, 0) | index, "title": title})


def both_formats(stem: str) -> list[str]:
    return [f"{stem}.png", f"{stem}.pdf"]


_RULE = Rule(
    "plot_sweep",
    "Draw one figure of the sweep.",
    both_formats("figures/{figure}"),
    reported={"figures/{figure}.png": {"Figure": "{figure}"}},
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Figure(Step):
    """Its files start with its name, and its ``about`` is their caption."""

    draw: str
    """The function that draws it, as "capability.figures:function". It is named, and not imported,
    because Matplotlib is slow to import."""
    source: Step
    cases: Callable[[Sweep], list[Case]] = once
    opens: Callable[[Path], AbstractContextManager[Any]] = netcdf.opened
    code: Code = FIGURES
    is_default: When = always
    category: str = "Sweep"

    @property
    def rule(self) -> Rule:
        return _RULE

    def named_cases(self, graph: JobGraph) -> dict[str, Case]:
        """By the path of its files, without their suffix."""
        cases = self.cases(graph.sweep)
        names = ["_".join([self.name, *graph.paths.slugs_at(case.values)]) for case in cases]
        if len(set(map(str.casefold, names))) < len(names):  # as for a_b with c, and a with b_c
            names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
        return {f"figures/{name}": case for name, case in zip(names, cases, strict=True)}

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        for stem, case in self.named_cases(graph).items():
            describe = {"options": case.options}.copy
            yield graph.new_job(self, both_formats(stem), [self._source_of(graph, case)], describe)

    def _source_of(self, graph: JobGraph, case: Case) -> Job:
        if isinstance(self.source, EachScenario):
            index = dict.fromkeys(graph.sweep.axes, 0) | case.values
            return job_at(graph, self.source.stage, index)
        (job,) = graph.jobs_of(self.source).values()
        return job

    def run(self, job: RunningJob) -> None:
        from depthsearch.report.figures.style import render

        with self.opens(job.sources[0]) as stored:
            render(partial(self.function, stored, **job.settings["options"]), job.outputs)

    @property
    def function(self) -> Any:
        return resolve_name(f"depthsearch.{self.draw}")

    def warm_up(self, job: RunningJob) -> None:
        from depthsearch.report.figures.style import rehearse

        rehearse()
        super().warm_up(job)
        _ = self.function  # imports its module


def default_figures(graph: JobGraph) -> list[Figure]:
    return [step for step in graph.default_steps if isinstance(step, Figure)]
