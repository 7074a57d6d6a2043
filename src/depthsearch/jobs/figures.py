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
from depthsearch.jobs.steps import StageStep, job_at
from depthsearch.report.layout import panel_keys, places_side_by_side, varied_sizes
from depthsearch.scenarios.sweep import Index, Sweep

_MOST_OF_A_STAGE = 8
"""If a stage has more different results than this, only the first gets a figure."""
_MOST_PANELS = 12
"""The most panels in a figure that sets scenarios side by side."""


class FigureCase(NamedTuple):
    """One of the figures that a step draws for a sweep."""

    values: Index
    """The swept values that tell this figure from the step's others."""
    options: dict[str, Any]
    """Keyword arguments for the function that draws the figure."""
    only: Mapping[str, list[int]] = {}
    """For other swept keys: the positions of the values that the figure has room for, if
    not all.
    """

    @property
    def places(self) -> dict[str, list[int]]:
        """For each swept key, the positions of the values that are shown. A key left out
        has all.
        """
        return {key: [position] for key, position in self.values.items()} | dict(self.only)


def once(sweep: Sweep) -> list[FigureCase]:
    """The cases of a step that draws one figure of the whole sweep."""
    return [FigureCase({}, {})]


def in_panels(sweep: Sweep) -> list[FigureCase]:
    """Ask for one figure, with a panel for each combination of values of up to two swept keys.

    Any other swept key is held at its first value. The result is a list of one `FigureCase`, which
    says what a figure's file shows.
    """
    varied = varied_sizes(sweep)
    panels = panel_keys(varied, _MOST_PANELS)
    held = {key: [0] for key in varied if key not in panels}
    return [FigureCase({}, {"panels": panels}, held)]


def as_in_the_memo(sweep: Sweep) -> list[FigureCase]:
    """The cases of a step that draws one figure of the scenarios that the memo sets side
    by side.
    """
    return [FigureCase({}, {}, places_side_by_side(sweep.labels))]


def for_each_result(stage: Stage) -> Callable[[Sweep], list[FigureCase]]:
    """A function that gives a sweep a figure for each different result of a stage.

    If there are many, only the first gets one.
    """

    def cases(sweep: Sweep) -> list[FigureCase]:
        differing = [key for key in stage.keys(sweep.facts) if len(sweep.values(key)) > 1]
        axes = sweep.axes_setting(differing)
        indices = list(sweep.indices(axes))
        if len(indices) > _MOST_OF_A_STAGE:
            indices = indices[:1]
        return [_of_one_scenario(sweep, index) for index in indices]

    return cases


def _of_one_scenario(sweep: Sweep, index: Index) -> FigureCase:
    """The figure of the scenario ``index``, with its swept values as the title."""
    title = {key: sweep.labels[key][position] for key, position in index.items()}
    return FigureCase(index, {"index": dict.fromkeys(sweep.batch, 0) | index, "title": title})


def both_formats(stem: str) -> list[str]:
    """The paths of a figure's PNG and PDF files, from its path without a suffix."""
    return [f"{stem}.png", f"{stem}.pdf"]


_RULE = Rule(
    "plot_sweep",
    "Draw one figure of the sweep.",
    both_formats("figures/{figure}"),
    reported={"figures/{figure}.png": {"Figure": "{figure}"}},
)


@dataclass(frozen=True, eq=False, kw_only=True)
class FigureStep(Step):
    """A step that draws one kind of figure. Its name starts the files' names, and ``about`` is
    their caption.
    """

    draw: str
    """The function that draws it, as "capability.figures:function". It is named, and not imported,
    because Matplotlib is slow to import."""
    source: Step | Callable[[Sweep], Step]
    """The step whose dataset is drawn, or a function that gives it."""
    cases: Callable[[Sweep], list[FigureCase]] = once
    """Gives the figures to draw for a sweep."""
    opens: Callable[[Path], AbstractContextManager[Any]] = netcdf.opened
    """Opens the source's dataset in the form that the drawing function takes."""
    code: Code = FIGURES
    is_default: When = always
    category: str = "Sweep"

    @property
    def rule(self) -> Rule:
        """The one rule that all figures of the sweep share."""
        return _RULE

    def named_cases(self, graph: JobGraph) -> dict[str, FigureCase]:
        """The step's figures for a sweep, each under the path of its files without their suffix."""
        cases = self.cases(graph.sweep)
        names = ["_".join([self.name, *graph.paths.slugs_at(case.values)]) for case in cases]
        if len(set(map(str.casefold, names))) < len(names):  # as for a_b with c, and a with b_c
            names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
        return {f"figures/{name}": case for name, case in zip(names, cases, strict=True)}

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """A job for each figure, which writes a PNG and a PDF."""
        for stem, case in self.named_cases(graph).items():
            describe = {"options": case.options}.copy
            yield graph.new_job(self, both_formats(stem), [self._source_of(graph, case)], describe)

    def _source_of(self, graph: JobGraph, case: FigureCase) -> Job:
        """The job whose dataset one figure is drawn from."""
        source = self.source if isinstance(self.source, Step) else self.source(graph.sweep)
        if isinstance(source, StageStep):
            index = dict.fromkeys(graph.sweep.axes, 0) | case.values
            return job_at(graph, source.stage, index)
        (job,) = graph.jobs_of(source).values()
        return job

    def run(self, job: RunningJob) -> None:
        """Draw one figure, and save it in both formats."""
        from depthsearch.report.figures.style import render

        with self.opens(job.sources[0]) as stored:
            render(partial(self.function, stored, **job.settings["options"]), job.outputs)

    @property
    def function(self) -> Any:
        """The function that ``draw`` names. Asking for it imports Matplotlib."""
        return resolve_name(f"depthsearch.{self.draw}")

    def warm_up(self, job: RunningJob) -> None:
        """Load Matplotlib, its fonts and the drawing function's module."""
        from depthsearch.report.figures.style import rehearse

        rehearse()
        super().warm_up(job)
        _ = self.function  # imports its module


def default_figures(graph: JobGraph) -> list[FigureStep]:
    """The steps of the figures that a run without targets draws."""
    return [step for step in graph.default_steps if isinstance(step, FigureStep)]
