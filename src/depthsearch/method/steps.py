"""The jobs of the paper's method, as four products.

The survey runs the chain of stages (selection, depth, detections, distribution) and gathers
summary.nc. The maps, the targets and the coronagraphs add their datasets, tables, figures and
sections of the page.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import yaml

from depthsearch.config.study import PUBLISHED
from depthsearch.io.datasets.atomic import write_text
from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.variables import rebuild
from depthsearch.jobs.catalogue import added_stages
from depthsearch.jobs.figures import FigureCase, FigureStep, for_each_result, in_panels
from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, settings_of, whole_settings
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import DatasetStep, StageStep, TableStep
from depthsearch.method import stages
from depthsearch.method.convolution.detections import map_occurrence
from depthsearch.method.convolution.targets import list_targets
from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.tabulation import map_coronagraph
from depthsearch.method.page.sections import (
    MAX_WITH_TARGETS,
    coronagraph_data,
    map_data,
    target_data,
)
from depthsearch.method.readers.coronagraphs.design import load_design
from depthsearch.method.readers.occurrence import read_hosts
from depthsearch.method.results import CoronagraphMap, OccurrenceMap, Selection, TargetList
from depthsearch.method.stages import SELECTION, summary_keys
from depthsearch.method.tables import COLUMN_OF, write_targets
from depthsearch.method.uncertain.values import refuse_idle_uncertainties
from depthsearch.report.layout import panel_keys, varied_sizes
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.scenario import preset_of
from depthsearch.scenarios.sweep import Index, Sweep

# The survey: the chain of stages, and their summary.
MAX_MAPS = 36
"""A sweep of more scenarios gets a heat map in place of a map for each."""

SELECT_TARGETS = StageStep(
    "select_targets",
    "Compute each star's integration time, and select the targets.",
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
    "Multiply the depth of search by the occurrence rates.",
    stage=stages.DETECTIONS,
    counted_as="detections",
    is_quick=True,
)
DISTRIBUTE_COUNT = StageStep(
    "distribute_count",
    "Add the uncertainty of albedo, exozodi, rates and keys to the count's distribution.",
    stage=stages.DISTRIBUTION,
    counted_as="distribution",
    is_wanted=lambda sweep: sweep.has_spreads,
)


def summary_settings(sweep: Sweep) -> Settings:
    """The configuration and input files that summary.nc depends on, with the preset and goal."""
    settings = whole_settings(sweep, summary_keys(sweep))
    settings["configuration"] |= preset_of(sweep.base) | sweep.aim
    return settings


def aggregate(job: RunningJob) -> None:
    """Gather every scenario's results into summary.nc, and write out the configuration used."""
    summary, configuration = job.outputs
    sweep = job.sweep
    finish = partial(stages.with_chance, sweep.goal)
    last_stage = stages.chain_of(sweep)[-1]
    job.gather(last_stage, summary, "summary", added_stages(sweep), finish, sweep.design_values)
    write_text(configuration, yaml.safe_dump(job.settings["configuration"], sort_keys=False))


SUMMARY = DatasetStep(
    "aggregate",
    "Gather every scenario into one dataset.",
    files=["summary.nc", "logs/configuration.yaml"],
    sources=lambda sweep: [stages.chain_of(sweep)[-1], *added_stages(sweep)],
    settings=summary_settings,
    work=aggregate,
)


SURVEY_PRODUCT = Product(
    name="survey",
    capability="method",
    position=0,
    steps=[SELECT_TARGETS, COMPUTE_DEPTH, CONVOLVE_OCCURRENCE, DISTRIBUTE_COUNT, SUMMARY],
    check=refuse_idle_uncertainties,
)


# The maps of occurrence rates, depth of search and detections.
_MAX_MAP_FIGURES = 9
"""A sweep that would need more figures than this for one kind of map gets none."""


def _prepare_occurrence(inputs: Inputs) -> Callable[[], OccurrenceMap]:
    """Read a scenario's occurrence rates, and return the function that puts them on the grid."""
    types = inputs.scenario.stars.spectral_types
    return partial(map_occurrence, inputs.occurrence, () if types == "all" else types)


def _map_cases(kind: str, sweep: Sweep) -> list[FigureCase]:
    """The figures to draw of "depth" or "detections" (``kind``); none for a large sweep.

    Up to two swept keys are panels, and each combination of the other keys has its own figure.
    """
    varied = varied_sizes(sweep)
    panels = panel_keys(varied)
    others = varied.keys() - panels
    if sweep.size > MAX_MAPS or sweep.count(others) > _MAX_MAP_FIGURES:
        return []
    options = {"kind": kind, "panels": panels}
    return [FigureCase(index, options | {"index": index}) for index in sweep.indices(others)]


_OCCURRENCE = Stage("occurrence", _prepare_occurrence, OccurrenceMap)
_TABULATE_OCCURRENCE = StageStep(
    "tabulate_occurrence",
    "Put the occurrence rates on the grid, for their figure.",
    stage=_OCCURRENCE,
    is_quick=True,
)
_MAP_FIGURES = [
    FigureStep(
        "occurrence",
        "Planets per star in each bin, by spectral type, as in the paper's figure 10.",
        draw="method.figures.maps:occurrence_maps",
        source=_TABULATE_OCCURRENCE,
        cases=for_each_result(_OCCURRENCE),
        is_wanted=lambda sweep: sweep.has_rates,
    ),
    FigureStep(
        "depth",
        "Depth of search: the planets found if every target had one in the bin, as in the paper's "
        "figures 11 to 13.",
        draw="method.figures.maps:sweep_maps",
        source=SUMMARY,
        cases=partial(_map_cases, "depth"),
    ),
    FigureStep(
        "detections",
        "Expected detections in each bin, as in the paper's figures 14 to 16: the depth times the "
        "planets per star, and with `method: published` a weight for the bin's area.",
        draw="method.figures.maps:sweep_maps",
        source=SUMMARY,
        cases=partial(_map_cases, "detections"),
        is_wanted=lambda sweep: sweep.has_rates,
    ),
]

MAPS_PRODUCT = Product(
    name="maps",
    capability="method",
    position=50,
    steps=[_TABULATE_OCCURRENCE, *_MAP_FIGURES],
    section=PageSection("maps", map_data, SUMMARY),
)


# The observed stars, and what each adds to the count.


def _prepare_targets(inputs: Inputs) -> Callable[[Selection], TargetList]:
    """Read a scenario's inputs, and return the function that lists a selection's yield by star."""
    stars = inputs.stars
    hosts = read_hosts(inputs.scenario, list(stars.name))
    list_with_inputs = partial(
        list_targets,
        occurrence=inputs.yield_goal.occurrence,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        aliases=dict(zip(stars.name, stars.aliases, strict=True)),
        host_masses=dict(zip(hosts.name, hosts.mass, strict=True)) if hosts else None,
    )
    return lambda selection: list_with_inputs(inputs.mapper_for(selection, inputs.planets))


TARGETS = Stage(
    "targets", _prepare_targets, TargetList, [SELECTION], also_uses=["depth", "occurrence"]
)


def _lists_targets(sweep: Sweep) -> bool:
    """Whether the sweep is small enough for a plain run to list its targets."""
    return sweep.size <= MAX_WITH_TARGETS


def _store_targets(job: RunningJob) -> None:
    """Compute each observed star's yield in every scenario, and store them as targets.nc."""

    def lists() -> Iterator[tuple[Index, list[Any]]]:
        for index, arrays in job.scenarios(SELECTION):
            inputs = Inputs(job.sweep.scenario(index))
            earlier = {SELECTION.name: rebuild(Selection, arrays)}
            yield index, [TARGETS.run(inputs, earlier)]

    job.store("targets", job.sweep, lists())


def _write_targets_csv(job: RunningJob) -> None:
    """Write targets.csv from targets.nc."""
    with opened(job.sources[0]) as targets:
        write_targets(job.outputs[0], targets)


_TARGETS_DATASET = DatasetStep(
    "list_targets",
    "Compute each observed star's yield, for every scenario.",
    files=["targets.nc"],
    sources=[SELECT_TARGETS],
    settings=whole_settings,
    work=_store_targets,
    is_quick=False,
)
_TARGETS_TABLE = TableStep(
    "write_targets",
    "Write the observed stars as CSV.",
    files=["targets.csv"],
    columns={"targets.csv": tuple(COLUMN_OF.values())},
    sources=[_TARGETS_DATASET],
    work=_write_targets_csv,
    is_default=_lists_targets,
)
_TARGETS_FIGURE = FigureStep(
    "targets",
    "The observed stars by distance and luminosity, coloured by their yield.",
    draw="method.figures.targets:target_panels",
    source=_TARGETS_DATASET,
    cases=in_panels,
    is_wanted=lambda sweep: _lists_targets(sweep) and not sweep.is_thermal,
)

TARGETS_PRODUCT = Product(
    name="targets",
    capability="method",
    position=100,
    steps=[_TARGETS_DATASET, _TARGETS_TABLE, _TARGETS_FIGURE],
    targets=[Target("targets", [_TARGETS_TABLE])],
    section=PageSection("targets", target_data, _TARGETS_DATASET, is_read=_lists_targets),
)


# Each coronagraph's curves, as they were read.
_MAX_CORONAGRAPHS_READ = 100
"""The most scenarios whose coronagraph is read for the figure."""


def _prepare_coronagraph(inputs: Inputs) -> Callable[[], CoronagraphMap]:
    """Read a scenario's coronagraph, and return the function that tabulates its curves.

    Separations are in λ/D at `wavelength_nm`. With several detection bands, the jitter acts as in
    the first.
    """
    settings = inputs.scenario.instrument
    band_nm = settings.detection_bands.wavelength_nm[0] if settings.detection_bands else None
    curves = load_design(settings, settings.jitter_mas, inputs.study is PUBLISHED, band_nm)
    degradation = (settings.contrast_factor, settings.contrast_floor)
    return partial(map_coronagraph, curves.parts, curves.coronagraph, *degradation)


def _coronagraph_settings(sweep: Sweep) -> Settings:
    """The settings of a reduced sweep, in which only the keys that shape the curves vary.

    Long axes are sampled evenly from their first value to their last.
    """
    keys = {key for key in sweep.keys_of("selection") if KEYS[key].shapes_curves}
    deciding_axes = sweep.axes_setting(keys)
    reduced = sweep.holding({axis: 0 for axis in sweep.axes if axis not in deciding_axes})
    axes = dict(reduced.axes)
    while math.prod(map(len, axes.values())) > _MAX_CORONAGRAPHS_READ:
        # Halve the longest axis, but that of the coronagraphs themselves only if no other is left.
        key = max(axes, key=lambda key: (len(axes[key]) > 1, key != "coronagraph", len(axes[key])))
        positions = np.linspace(0, len(axes[key]) - 1, len(axes[key]) // 2).round().astype(int)
        axes[key] = tuple(axes[key][position] for position in positions)
    return settings_of(Sweep(reduced.base, axes), keys)


_CURVES = Stage("coronagraph", _prepare_coronagraph, CoronagraphMap)
_CORONAGRAPHS_DATASET = DatasetStep(
    "tabulate_coronagraphs",
    "Store each coronagraph's curves as they were read, for their figure.",
    files=["coronagraphs.nc"],
    settings=_coronagraph_settings,
    work=lambda job: job.run_stage(_CURVES),
)
_CORONAGRAPHS_FIGURE = FigureStep(
    "coronagraph",
    "Each coronagraph's curves as they were read. They are used between the working angles, and "
    "are dotted outside them.",
    draw="method.figures.coronagraphs:coronagraph_curves",
    source=_CORONAGRAPHS_DATASET,
)

CORONAGRAPHS_PRODUCT = Product(
    name="coronagraphs",
    capability="method",
    position=130,
    is_wanted=lambda sweep: sweep.is_timed,
    steps=[_CORONAGRAPHS_DATASET, _CORONAGRAPHS_FIGURE],
    section=PageSection("coronagraphs", coronagraph_data, _CORONAGRAPHS_DATASET),
)

PRODUCTS = (SURVEY_PRODUCT, MAPS_PRODUCT, TARGETS_PRODUCT, CORONAGRAPHS_PRODUCT)
