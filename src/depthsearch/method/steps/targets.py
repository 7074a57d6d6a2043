"""The observed stars, and what each adds to the count."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.variables import rebuild
from depthsearch.jobs.figures import FigureStep, in_panels
from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import DatasetStep, TableStep
from depthsearch.method.convolution.targets import list_targets
from depthsearch.method.inputs import Inputs
from depthsearch.method.page.targets import MAX_WITH_TARGETS, target_data
from depthsearch.method.readers.occurrence import read_hosts
from depthsearch.method.results import Selection, TargetList
from depthsearch.method.stages import SELECTION
from depthsearch.method.steps.survey import SELECT_TARGETS
from depthsearch.method.tables import COLUMN_OF, write_targets
from depthsearch.scenarios.sweep import Index, Sweep


def _prepare(inputs: Inputs) -> Callable[[Selection], TargetList]:
    stars = inputs.stars
    hosts = read_hosts(inputs.scenario, list(stars.name))
    list_them = partial(
        list_targets,
        occurrence=inputs.yield_goal.occurrence,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        aliases=dict(zip(stars.name, stars.aliases, strict=True)),
        host_masses=dict(zip(hosts.name, hosts.mass, strict=True)) if hosts else None,
    )
    return lambda selection: list_them(inputs.mapper_for(selection, inputs.planets))


TARGETS = Stage("targets", _prepare, TargetList, [SELECTION], also_uses=["depth", "occurrence"])


def _is_small(sweep: Sweep) -> bool:
    return sweep.size <= MAX_WITH_TARGETS


def _list_all(job: RunningJob) -> None:
    def lists() -> Iterator[tuple[Index, list[Any]]]:
        for index, arrays in job.scenarios(SELECTION):
            inputs = Inputs(job.sweep.scenario(index))
            earlier = {SELECTION.name: rebuild(Selection, arrays)}
            yield index, [TARGETS.run(inputs, earlier)]

    job.store("targets", job.sweep, lists())


def _write(job: RunningJob) -> None:
    with opened(job.sources[0]) as targets:
        write_targets(job.outputs[0], targets)


_DATASET = DatasetStep(
    "list_targets",
    "Work out what each observed star adds, for every scenario.",
    files=["targets.nc"],
    sources=[SELECT_TARGETS],
    settings=whole_settings,
    work=_list_all,
    is_quick=False,
)
_TABLE = TableStep(
    "write_targets",
    "Write the observed stars as CSV.",
    files=["targets.csv"],
    columns={"targets.csv": tuple(COLUMN_OF.values())},
    sources=[_DATASET],
    work=_write,
    is_default=_is_small,
)
_FIGURE = FigureStep(
    "targets",
    "The observed stars by distance and luminosity, coloured by their yield.",
    draw="method.figures.targets:target_panels",
    source=_DATASET,
    cases=in_panels,
    is_wanted=lambda sweep: _is_small(sweep) and not sweep.is_thermal,
)

PRODUCT = Product(
    name="targets",
    capability="method",
    position=100,
    steps=[_DATASET, _TABLE, _FIGURE],
    targets=[Target("targets", [_TABLE])],
    section=PageSection("targets", target_data, _DATASET, is_read=_is_small),
)
