"""The survey's count: the chain of stages, their summary, its table and its figures."""

import yaml

from depthsearch.io.datasets.atomic import write_text
from depthsearch.jobs.catalogue import added_stages
from depthsearch.jobs.product import Product
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, whole_settings
from depthsearch.jobs.steps import DatasetStep, StageStep
from depthsearch.method import stages
from depthsearch.method.stages import summary_keys
from depthsearch.scenarios.scenario import preset_of
from depthsearch.scenarios.sweep import Sweep

MOST_MAPS = 36
"""A sweep of more scenarios gets a heat map in place of a map for each."""

SELECT_TARGETS = StageStep(
    "select_targets",
    "Time the stars and choose among them.",
    stage=stages.SELECTION,
    counted_as="selection",
)
COMPUTE_DEPTH = StageStep(
    "compute_depth",
    "Map the depth of search of the chosen stars.",
    stage=stages.DEPTH,
    counted_as="depth",
)
CONVOLVE_OCCURRENCE = StageStep(
    "convolve_occurrence",
    "Multiply the depth by planets per star.",
    stage=stages.DETECTIONS,
    counted_as="detections",
    is_quick=True,
)
DISTRIBUTE_COUNT = StageStep(
    "distribute_count",
    "Add the spreads of albedo, dust and rates to the count's distribution.",
    stage=stages.DISTRIBUTION,
    counted_as="distribution",
    is_wanted=lambda sweep: sweep.has_spreads,
)


def summary_settings(sweep: Sweep) -> Settings:
    settings = whole_settings(sweep, summary_keys(sweep))
    settings["configuration"] |= preset_of(sweep.base) | sweep.aim
    return settings


def aggregate(job: RunningJob) -> None:
    summary, configuration = job.outputs
    job.gather(stages.chain_of(job.sweep)[-1], summary, "summary", added_stages(job.sweep))
    write_text(configuration, yaml.safe_dump(job.settings["configuration"], sort_keys=False))


SUMMARY = DatasetStep(
    "aggregate",
    "Gather every scenario into one dataset.",
    files=["summary.nc", "logs/configuration.yaml"],
    sources=lambda sweep: [stages.chain_of(sweep)[-1], *added_stages(sweep)],
    settings=summary_settings,
    work=aggregate,
)


PRODUCT = Product(
    name="survey",
    capability="method",
    position=0,
    steps=[SELECT_TARGETS, COMPUTE_DEPTH, CONVOLVE_OCCURRENCE, DISTRIBUTE_COUNT, SUMMARY],
)
