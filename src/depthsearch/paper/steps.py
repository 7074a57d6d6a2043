"""The rest of the paper: section 2, the checks by Monte Carlo, and the contrast study."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import partial

from depthsearch.capabilities import CAPABILITIES
from depthsearch.io.datasets.atomic import replacing, write_text
from depthsearch.jobs import code
from depthsearch.jobs.figures import both_formats
from depthsearch.jobs.product import Job, JobGraph, Product, Rule, Step, Target
from depthsearch.jobs.running import RunningJob, load_whole
from depthsearch.jobs.settings import settings_of, whole_settings
from depthsearch.jobs.stages import Stage, run_stages
from depthsearch.jobs.steps import DatasetStep
from depthsearch.method.inputs import Inputs
from depthsearch.method.readers.calendar import read_calendar
from depthsearch.method.results import Selection
from depthsearch.method.stages import DEPTH, DETECTIONS, SELECTION
from depthsearch.method.steps import maps
from depthsearch.method.steps.survey import SUMMARY
from depthsearch.paper import printed
from depthsearch.paper.contents import FIGURES, PaperFigure, contrast_study_scenario
from depthsearch.paper.contrast_study import CONTRASTS, TimedStars
from depthsearch.paper.printed_table import arrange_with_printed
from depthsearch.paper.results import SimulatedSurveys
from depthsearch.paper.simulated_surveys import check_maps
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.steps import real_mission
from depthsearch.summary.steps import TABLE_CAPTION, arranged
from depthsearch.summary.tables.results import read_results

_MISSIONS = 1000
_STUDIES = code.SCIENCE.using("scheduling")
_PLOTS = code.FIGURES.using(*CAPABILITIES)


def _is_papers(sweep: Sweep) -> bool:
    return printed.is_paper_sweep(sweep.axes)


def _tabulate_densities(job: RunningJob) -> None:
    from depthsearch.io.datasets.labelled import save
    from depthsearch.paper.density_curves import tabulate_densities

    save(job.outputs[0], tabulate_densities().assign_attrs(job.attributes("densities")))


def _compare_metrics(job: RunningJob) -> None:
    from depthsearch.io.datasets.labelled import save
    from depthsearch.paper.completeness import compare_metrics

    comparison = compare_metrics(job.sweep.base.survey.seed)
    save(job.outputs[0], comparison.assign_attrs(job.attributes("completeness")))


def _prepare_simulation(inputs: Inputs) -> Callable[[Selection], SimulatedSurveys]:
    """The stars need no positions, since the check takes no calendar."""
    if inputs.scenario["zodi"] == "by_date":
        inputs = Inputs(inputs.scenario.replace(zodi="by_latitude"))
    mission = replace(real_mission(inputs), spectra=None)
    mission = replace(
        mission, survey=replace(mission.survey, min_detections=1, precursor_cm_per_s=None)
    )
    calendar = read_calendar(Scenario(), "the check")

    def work(selection: Selection) -> SimulatedSurveys:
        one_look = Selection(
            **{field.name: getattr(selection, field.name) for field in fields(Selection)}
        )
        return check_maps(Flight.of(mission, one_look, calendar, calendar.closed), _MISSIONS)

    return work


def _simulate(job: RunningJob) -> None:
    simulation = Stage("simulation", _prepare_simulation, SimulatedSurveys, [SELECTION])
    job.store("simulated surveys", job.sweep, run_stages([SELECTION, simulation], job.sweep))


def _study_contrast(job: RunningJob) -> None:
    timed = TimedStars.of(Inputs(job.sweep.base))
    sweep = Sweep(job.sweep.base, {"contrast": CONTRASTS})
    job.settings["configuration"] = sweep_to_plain(sweep)
    selections = [{SELECTION.name: timed.select(contrast)} for contrast in CONTRASTS]
    results = run_stages([DEPTH, DETECTIONS], sweep, lambda index: selections[index["contrast"]])
    job.store("summary", sweep, results)


def _write_findings(job: RunningJob) -> None:
    from depthsearch.paper.findings import findings_page

    write_text(job.outputs[0], findings_page(*map(load_whole, job.sources)))


def _plot_table(job: RunningJob) -> None:
    from depthsearch.paper.figures.table import table_figure
    from depthsearch.report.figures.style import render

    blocks, notes = arranged(read_results(job.sources[0]))
    render(lambda: table_figure(blocks[0], notes), job.outputs)


_DENSITIES = DatasetStep(
    "tabulate_densities",
    "Tabulate the densities of section 2.",
    files=["paper/densities.nc"],
    settings=lambda sweep: settings_of(Sweep(), ()),
    work=_tabulate_densities,
    imports=["depthsearch.paper.density_curves"],
    code=_STUDIES,
)
_COMPLETENESS = DatasetStep(
    "compare_metrics",
    "Set c_g and c_k beside completeness by Monte Carlo.",
    files=["paper/completeness.nc"],
    settings=lambda sweep: settings_of(sweep, {"seed"}),
    work=_compare_metrics,
    imports=["depthsearch.paper.completeness"],
    code=_STUDIES,
    is_quick=False,
)
_CONTRAST_STUDY = DatasetStep(
    "study_contrast",
    "Observe one list of candidates at many constant contrasts.",
    files=["paper/contrast_study/summary.nc"],
    settings=lambda sweep: whole_settings(Sweep(contrast_study_scenario(sweep.base))),
    work=_study_contrast,
    code=_STUDIES,
    is_wanted=_is_papers,
)
_SIMULATED = DatasetStep(
    "check_survey",
    "Fly simulated missions to the targets, as a check on the convolution.",
    files=["paper/simulated.nc"],
    settings=lambda sweep: whole_settings(sweep, {"seed"}),
    work=_simulate,
    code=_STUDIES,
    is_quick=False,
    is_wanted=_is_papers,
)
_FINDINGS = DatasetStep(
    "write_findings",
    "Say what the three checks show.",
    files=["paper/findings.md"],
    sources=[_COMPLETENESS, _CONTRAST_STUDY, _SIMULATED],
    work=_write_findings,
    imports=["depthsearch.paper.findings"],
    code=code.TABLES.using("summary"),
    is_wanted=_is_papers,
    reported={"paper/findings.md": {"Table": "Checks of the method", "Format": "Markdown"}},
    caption="How well c_g and c_k follow completeness, which claims of the paper's contrast study "
    "hold, and simulated surveys beside the convolution.",
)
_TABLE = DatasetStep(
    "plot_table",
    "Draw the results table in the figures' style.",
    files=both_formats("paper/table"),
    sources=[SUMMARY],
    work=_plot_table,
    imports=["depthsearch.paper.figures.table"],
    code=_PLOTS,
    is_wanted=_is_papers,
    reported={"paper/table.png": {"Table": "Results", "Format": "PNG"}},
    caption=TABLE_CAPTION,
)
_DATASETS = {
    "densities": _DENSITIES,
    "completeness": _COMPLETENESS,
    "contrast_study": _CONTRAST_STUDY,
}


def _stem(name: str) -> str:
    return f"{FIGURES[name].number:02d}_{name}"


def _figure_rule(name: str, about: str, figures: list[str]) -> Rule:
    pattern = "|".join(map(_stem, figures))
    return Rule(name, about, both_formats("paper/figure_{figure}"), wildcards={"figure": pattern})


_DRAWN = [name for name, figure in FIGURES.items() if figure.dataset in _DATASETS]
_COPIED = [name for name in FIGURES if name not in _DRAWN]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Drawn(Step):
    """A figure that is not the sweep's."""

    figure: str

    @property
    def rule(self) -> Rule:
        rule = _figure_rule("plot_paper", "Draw one figure that is not the sweep's.", _DRAWN)
        return rule._replace(reported={rule.outputs[0]: {"Figure": "{figure}"}})

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        for source in graph.jobs_of(_DATASETS[FIGURES[self.figure].dataset]).values():
            yield graph.new_job(self, both_formats(f"paper/figure_{_stem(self.figure)}"), [source])

    def run(self, job: RunningJob) -> None:
        from depthsearch.paper.figures.numbered import DRAW
        from depthsearch.report.figures.style import render

        render(partial(DRAW[self.figure], load_whole(job.sources[0])), job.outputs)


def _drawn(name: str, figure: PaperFigure) -> Step:
    caption = f"Figure {figure.number}. {figure.caption}"
    category = figure.dataset.replace("_", " ").capitalize()
    return _Drawn(
        f"figure_{_stem(name)}",
        caption,
        figure=name,
        category=category,
        code=_PLOTS,
        imports=["depthsearch.paper.figures.numbered"],
    )


@dataclass(frozen=True, eq=False)
class _Copies(Step):
    @property
    def rule(self) -> Rule:
        return _figure_rule(self.name, self.about, _COPIED)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        for step in maps.PRODUCT.steps:
            for name in _COPIED:
                if source := graph.jobs_of(step).get(f"figures/{name}.png"):
                    yield graph.new_job(self, both_formats(f"paper/figure_{_stem(name)}"), [source])

    def run(self, job: RunningJob) -> None:
        for output in job.outputs:
            with replacing(output) as aside:
                shutil.copyfile(job.sources[0].with_suffix(output.suffix), aside)


_COPIES = _Copies(
    "number_figure",
    "Copy a figure of the sweep to its number in the paper.",
    code=_PLOTS,
    is_wanted=_is_papers,
)
_STEPS = [
    *_DATASETS.values(),
    _SIMULATED,
    _FINDINGS,
    _TABLE,
    *(_drawn(name, FIGURES[name]) for name in _DRAWN),
    _COPIES,
]
_AXES = ", ".join(f"{key}: [{', '.join(map(str, each))}]" for key, each in printed.SWEEP.items())

_PAPER = Product(
    name="paper",
    capability="paper",
    position=1000,
    steps=_STEPS,
    targets=[
        Target(
            "paper",
            _STEPS,
            is_possible=_is_papers,
            needs=f"the paper's sweep: `sweep: {{{_AXES}}}`",
            also=JobGraph.default_outputs,
            reported_once=_FINDINGS.files[0],
        )
    ],
    arrange_tables=arrange_with_printed,
    other_keys=lambda sweep: ["seed"] if _is_papers(sweep) else [],
)


PRODUCTS = (_PAPER,)
