"""Maps of the depth of search, the occurrence rates, the detections and a survey's limits."""

from collections.abc import Callable
from functools import partial

from depthsearch.jobs.figures import FigureCase, FigureStep, for_each_result
from depthsearch.jobs.product import PageSection, Product
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import StageStep
from depthsearch.method.convolution.detections import map_occurrence
from depthsearch.method.inputs import Inputs
from depthsearch.method.page.maps import map_data
from depthsearch.method.results import OccurrenceMap
from depthsearch.method.steps.survey import MOST_MAPS, SUMMARY
from depthsearch.report.panels import panel_keys, varied_sizes
from depthsearch.scenarios.sweep import Sweep

_MOST_FIGURES = 9


def _prepare_occurrence(inputs: Inputs) -> Callable[[], OccurrenceMap]:
    types = inputs.scenario.stars.spectral_types
    return partial(map_occurrence, inputs.occurrence, () if types == "all" else types)


def _map_cases(kind: str, sweep: Sweep) -> list[FigureCase]:
    """Up to two swept keys are panels, and each value of the others has a figure."""
    varied = varied_sizes(sweep)
    panels = panel_keys(varied)
    others = varied.keys() - panels
    if sweep.size > MOST_MAPS or sweep.count(others) > _MOST_FIGURES:
        return []
    options = {"kind": kind, "panels": panels}
    return [FigureCase(index, options | {"index": index}) for index in sweep.indices(others)]


_OCCURRENCE = Stage("occurrence", _prepare_occurrence, OccurrenceMap)
_TABULATE = StageStep(
    "tabulate_occurrence",
    "Put the occurrence rates on the grid, for their figure.",
    stage=_OCCURRENCE,
    is_quick=True,
)
_FIGURES = [
    FigureStep(
        "occurrence",
        "Planets per star in each bin, by spectral type, as in the paper's figure 10.",
        draw="method.figures.maps:occurrence_maps",
        source=_TABULATE,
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

PRODUCT = Product(
    name="maps",
    capability="method",
    position=50,
    steps=[_TABULATE, *_FIGURES],
    section=PageSection("maps", map_data, SUMMARY),
)
