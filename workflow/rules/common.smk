# The configuration as plans of jobs, and the functions that rules look their jobs up with.

import os
import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod
from snakemake.utils import min_version

from depthsearch.paper import contents
from depthsearch.pipeline import resources as needs
from depthsearch.pipeline.locations import SCIENCE, code_version
from depthsearch.pipeline.figures import sweep_figures
from depthsearch.pipeline.plan import encode
from depthsearch.pipeline.session import Session, job_environment, stopping_on_bad_input
from depthsearch.paper.printed import is_paper_sweep

min_version("9.27")

with stopping_on_bad_input():
    SESSION = Session(
        workflow.configfiles, dict(workflow.config_settings.config), workflow.is_main_process
    )
os.environ.update(
    job_environment(DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method)
)

PLAN = SESSION.plan
RESULTS = PLAN.folder
SUMMARY = f"{RESULTS}/summary.nc"
TABLES = [f"{RESULTS}/table.{kind}" for kind in ("csv", "md", "tex")]
FIGURES = sweep_figures(PLAN)
FIGURE_FILES = [f"{RESULTS}/figures/{name}.{kind}" for name in FIGURES for kind in ("pdf", "png")]

PAPER = f"{RESULTS}/paper"
TIMING, STUDY = contents.contrast_plans(PLAN.sweep)
PAPER_DATASETS = {
    "densities": f"{PAPER}/densities.nc",
    "completeness": f"{PAPER}/completeness.nc",
    "contrast_study": f"{STUDY.folder}/summary.nc",
}
NUMBERED = {f"{figure.number:02d}_{name}": name for name, figure in contents.FIGURES.items()}

ENVIRONMENT = "../../envs/environment.yaml"
SCIENCE_CODE = code_version(*SCIENCE)
CHECKS_CODE = code_version(*SCIENCE, "paper", "densities.py")
TABLE_CODE = code_version("report/tables", "report")
FIGURE_CODE = code_version("report/plots", "paper/plots", "report")


def script(name, ordered=True, reads=True):
    """The command that runs scripts/<name>.py."""
    words = ['"$DEPTHSEARCH_PYTHON"', f'"$DEPTHSEARCH_SCRIPTS/{name}.py"']
    if ordered:
        words.append("--order {params.order:q}")
    if reads:
        words.append("--input {input:q}")
    return " ".join([*words, "--output {output:q} 2> {log:q}"])


def order(plan, stage):
    return lambda wildcards: encode(plan.order(stage, wildcards.case))


def whole_order(plan):
    return lambda wildcards: encode(plan.whole_order)


def source(plan, stage):
    return lambda wildcards: plan.source(stage, wildcards.case)


def memory(wildcards, attempt):
    return needs.memory_mb(PLAN, attempt)


def minutes(plan, stage=None):
    """Run time for one of a stage's jobs, or for a job that reads the whole sweep."""

    def estimate(wildcards, attempt):
        scenarios = plan.size(stage, wildcards.case) if stage else plan.sweep.size
        return needs.runtime_minutes(plan, scenarios, attempt)

    return estimate


def numbered(from_sweep):
    """A pattern for the paper's figures that are copies of the sweep's, or for the others."""
    return "|".join(
        label
        for label, name in NUMBERED.items()
        if (contents.FIGURES[name].dataset == "sweep") == from_sweep
    )


def paper_figure(wildcards):
    return contents.FIGURES[NUMBERED[wildcards.figure]]


def paper_targets(wildcards):
    with stopping_on_bad_input():
        contents.require_paper_sweep(PLAN.sweep)
    stems = [*(f"figure_{label}" for label in NUMBERED), "table"]
    drawn = [f"{PAPER}/{stem}.{kind}" for stem in stems for kind in ("pdf", "png")]
    return [*drawn, f"{PAPER}/findings.md", *TABLES, *FIGURE_FILES]


def default_targets(wildcards):
    """The tables and figures. A report also takes in the paper, once that has been made."""
    reporting = any(word.partition("=")[0] == "--report" for word in sys.argv)
    if reporting and is_paper_sweep(PLAN.sweep.axes) and Path(PAPER, "findings.md").exists():
        return paper_targets(wildcards)
    return TABLES + FIGURE_FILES
