"""The jobs of the target `paper`: its densities, three checks of the method, figures and table."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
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
from depthsearch.method.stages import DEPTH, DETECTIONS, SELECTION
from depthsearch.method.steps import MAPS_PRODUCT, SUMMARY
from depthsearch.paper.contents import FIGURES, SWEEP, PaperFigure, is_paper_sweep
from depthsearch.paper.contrast_study import CONTRASTS, TimedStars, contrast_study_scenario
from depthsearch.paper.results import SimulatedSurveys
from depthsearch.paper.simulated_surveys import prepare_simulation
from depthsearch.paper.tables.printed import arrange_with_printed
from depthsearch.scenarios.load import sweep_to_plain
from depthsearch.scenarios.sweep import Sweep
from depthsearch.summary.steps import TABLE_CAPTION, arranged
from depthsearch.summary.tables.results import read_results

_CHECK_CODE = code.SCIENCE.using("scheduling")
"""The code of the paper's datasets. The simulated surveys use the simulator in `scheduling/`."""
_FIGURE_CODE = code.FIGURES.using(*CAPABILITIES)
"""The code of the paper's figures. The table among them can show any capability's results."""


def _has_paper_sweep(sweep: Sweep) -> bool:
    """Whether a sweep has the keys and values of the paper's results table."""
    return is_paper_sweep(sweep.axes)


def _tabulate_densities(job: RunningJob) -> None:
    """Write densities.nc, which holds the curves of the paper's section 2."""
    from depthsearch.io.datasets.labelled import save
    from depthsearch.paper.density_curves import tabulate_densities

    save(job.outputs[0], tabulate_densities().assign_attrs(job.attributes("densities")))


def _compare_metrics(job: RunningJob) -> None:
    """Write completeness.nc, which compares c_g and c_k with completeness by Monte Carlo."""
    from depthsearch.io.datasets.labelled import save
    from depthsearch.paper.completeness import compare_metrics

    comparison = compare_metrics(job.sweep.base.survey.seed)
    save(job.outputs[0], comparison.assign_attrs(job.attributes("completeness")))


def _simulate_surveys(job: RunningJob) -> None:
    """Write simulated.nc: select each scenario's targets, and simulate surveys of them."""
    simulation = Stage("simulation", prepare_simulation, SimulatedSurveys, [SELECTION])
    job.store("simulated surveys", job.sweep, run_stages([SELECTION, simulation], job.sweep))


def _study_contrast(job: RunningJob) -> None:
    """Write the contrast study's summary: the targets, depth and detections at each contrast."""
    timed = TimedStars.of(Inputs(job.sweep.base))
    sweep = Sweep(job.sweep.base, {"contrast": CONTRASTS})
    # The dataset records the sweep over contrast, and not the job's single scenario.
    job.settings["configuration"] = sweep_to_plain(sweep)
    selections = [{SELECTION.name: timed.select(contrast)} for contrast in CONTRASTS]
    results = run_stages([DEPTH, DETECTIONS], sweep, lambda index: selections[index["contrast"]])
    job.store("summary", sweep, results)


def _write_findings(job: RunningJob) -> None:
    """Write findings.md from the datasets of the three checks."""
    from depthsearch.paper.tables.findings import findings_page

    write_text(job.outputs[0], findings_page(*map(load_whole, job.sources)))


def _plot_table(job: RunningJob) -> None:
    """Draw the main results table from the summary, as PNG and PDF."""
    from depthsearch.paper.figures import table_figure
    from depthsearch.report.figures.style import render

    blocks, notes = arranged(read_results(job.sources[0]))
    render(lambda: table_figure(blocks[0], notes), job.outputs)


_DENSITIES = DatasetStep(
    "tabulate_densities",
    "Tabulate the probability densities of the paper's section 2.",
    files=["paper/densities.nc"],
    settings=lambda sweep: settings_of(Sweep(), ()),
    work=_tabulate_densities,
    imports=["depthsearch.paper.density_curves"],
    code=_CHECK_CODE,
)
_COMPLETENESS = DatasetStep(
    "compare_metrics",
    "Compare c_g and c_k with completeness by Monte Carlo.",
    files=["paper/completeness.nc"],
    settings=lambda sweep: settings_of(sweep, {"seed"}),
    work=_compare_metrics,
    imports=["depthsearch.paper.completeness"],
    code=_CHECK_CODE,
    is_quick=False,
)
_CONTRAST_STUDY = DatasetStep(
    "study_contrast",
    "Observe one list of candidates at many constant contrasts.",
    files=["paper/contrast_study/summary.nc"],
    settings=lambda sweep: whole_settings(Sweep(contrast_study_scenario(sweep.base))),
    work=_study_contrast,
    code=_CHECK_CODE,
    is_wanted=_has_paper_sweep,
)
_SIMULATED = DatasetStep(
    "check_survey",
    "Simulate surveys of the targets, as a check on the convolution.",
    files=["paper/simulated.nc"],
    settings=lambda sweep: whole_settings(sweep, {"seed"}),
    work=_simulate_surveys,
    code=_CHECK_CODE,
    is_quick=False,
    is_wanted=_has_paper_sweep,
)
_FINDINGS = DatasetStep(
    "write_findings",
    "Report the results of the three checks of the method.",
    files=["paper/findings.md"],
    sources=[_COMPLETENESS, _CONTRAST_STUDY, _SIMULATED],
    work=_write_findings,
    imports=["depthsearch.paper.tables.findings"],
    code=code.TABLES.using("summary"),
    is_wanted=_has_paper_sweep,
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
    imports=["depthsearch.paper.figures"],
    code=_FIGURE_CODE,
    is_wanted=_has_paper_sweep,
    reported={"paper/table.png": {"Table": "Results", "Format": "PNG"}},
    caption=TABLE_CAPTION,
)
_DATASETS = {
    "densities": _DENSITIES,
    "completeness": _COMPLETENESS,
    "contrast_study": _CONTRAST_STUDY,
}
"""The step that makes each dataset that a `PaperFigure` can name."""


def _file_stem(name: str) -> str:
    """Return a figure's number and name as they stand in its files' names, such as "02_c_g"."""
    return f"{FIGURES[name].number:02d}_{name}"


def _figure_rule(name: str, about: str, figures: list[str]) -> Rule:
    """Return a rule called ``name`` whose wildcard matches only the named ``figures``.

    The rules that draw and that copy figures have the same pattern of outputs, and need this to
    tell them apart.
    """
    pattern = "|".join(map(_file_stem, figures))
    return Rule(name, about, both_formats("paper/figure_{figure}"), wildcards={"figure": pattern})


_DRAWN_FIGURES = [name for name, figure in FIGURES.items() if figure.dataset in _DATASETS]
_COPIED_FIGURES = [name for name in FIGURES if name not in _DRAWN_FIGURES]


@dataclass(frozen=True, eq=False, kw_only=True)
class _DrawStep(Step):
    """The step that draws one of the figures that only the paper has."""

    figure: str
    """The figure's name in `FIGURES`."""

    @property
    def rule(self) -> Rule:
        """The one rule that all these figures share."""
        rule = _figure_rule(
            "plot_paper", "Draw one figure that only the paper has.", _DRAWN_FIGURES
        )
        return rule._replace(reported={rule.outputs[0]: {"Figure": "{figure}"}})

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """Yield the figure's job, if the sweep has the dataset that the figure is drawn from."""
        for source in graph.jobs_of(_DATASETS[FIGURES[self.figure].dataset]).values():
            yield graph.new_job(
                self, both_formats(f"paper/figure_{_file_stem(self.figure)}"), [source]
            )

    def run(self, job: RunningJob) -> None:
        """Draw the figure, and save it as PNG and PDF."""
        from depthsearch.paper.figures import DRAWING_FUNCTIONS
        from depthsearch.report.figures.style import render

        render(partial(DRAWING_FUNCTIONS[self.figure], load_whole(job.sources[0])), job.outputs)


def _draw_step(name: str, figure: PaperFigure) -> Step:
    """Return the step that draws the entry ``name`` of `FIGURES`."""
    caption = f"Figure {figure.number}. {figure.caption}"
    category = figure.dataset.replace("_", " ").capitalize()
    return _DrawStep(
        f"figure_{_file_stem(name)}",
        caption,
        figure=name,
        category=category,
        code=_FIGURE_CODE,
        imports=["depthsearch.paper.figures"],
    )


@dataclass(frozen=True, eq=False)
class _CopyStep(Step):
    """The step that copies the sweep's maps to the numbers that they have in the paper."""

    @property
    def rule(self) -> Rule:
        """A rule whose outputs are the copied figures."""
        return _figure_rule(self.name, self.about, _COPIED_FIGURES)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """Yield a job for each of the paper's figures that the sweep already draws."""
        for step in MAPS_PRODUCT.steps:
            for name in _COPIED_FIGURES:
                if source := graph.jobs_of(step).get(f"figures/{name}.png"):
                    yield graph.new_job(
                        self, both_formats(f"paper/figure_{_file_stem(name)}"), [source]
                    )

    def run(self, job: RunningJob) -> None:
        """Copy a figure's PNG and PDF files."""
        for output in job.outputs:
            with replacing(output) as temporary:
                shutil.copyfile(job.sources[0].with_suffix(output.suffix), temporary)


_COPY_FIGURES = _CopyStep(
    "number_figure",
    "Copy a figure of the sweep to its number in the paper.",
    code=_FIGURE_CODE,
    is_wanted=_has_paper_sweep,
)
_STEPS = [
    *_DATASETS.values(),
    _SIMULATED,
    _FINDINGS,
    _TABLE,
    *(_draw_step(name, FIGURES[name]) for name in _DRAWN_FIGURES),
    _COPY_FIGURES,
]
_SWEEP_YAML = ", ".join(f"{key}: [{', '.join(map(str, values))}]" for key, values in SWEEP.items())

_PAPER = Product(
    name="paper",
    capability="paper",
    position=1000,
    steps=_STEPS,
    targets=[
        Target(
            "paper",
            _STEPS,
            is_possible=_has_paper_sweep,
            needs=f"the paper's sweep: `sweep: {{{_SWEEP_YAML}}}`",
            also=JobGraph.default_outputs,
            reported_once=_FINDINGS.files[0],
        )
    ],
    arrange_tables=arrange_with_printed,
    other_keys=lambda sweep: ["seed"] if _has_paper_sweep(sweep) else [],
)


PRODUCTS = (_PAPER,)
