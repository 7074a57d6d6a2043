"""Each coronagraph's curves, as they were read."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.jobs.figures import FigureStep
from depthsearch.jobs.product import PageSection, Product
from depthsearch.jobs.settings import Settings, settings_of
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import DatasetStep
from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.tabulation import map_coronagraph
from depthsearch.method.page.coronagraphs import coronagraph_data
from depthsearch.method.readers.coronagraphs.design import load_design
from depthsearch.method.results import CoronagraphMap
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Sweep

_MOST_READ = 100


def _prepare(inputs: Inputs) -> Callable[[], CoronagraphMap]:
    settings = inputs.scenario.instrument
    if bands := settings.detection_bands:
        settings = inputs.scenario.replace(wavelength_nm=bands.wavelength_nm[0]).instrument
    curves = load_design(settings, settings.jitter_mas, inputs.study is PUBLISHED)
    degradation = (settings.contrast_factor, settings.contrast_floor)
    return partial(map_coronagraph, curves.parts, curves.coronagraph, *degradation)


def _settings(sweep: Sweep) -> Settings:
    """Of a long axis, the job takes values evenly from the first to the last."""
    keys = {key for key in sweep.keys_of("selection") if KEYS[key].shapes_curves}
    telling = sweep.axes_setting(keys)
    part = sweep.holding({axis: 0 for axis in sweep.axes if axis not in telling})
    axes = dict(part.axes)
    while math.prod(map(len, axes.values())) > _MOST_READ:
        # Halve the longest axis, but that of the coronagraphs themselves only if no other is left.
        key = max(axes, key=lambda key: (len(axes[key]) > 1, key != "coronagraph", len(axes[key])))
        places = np.linspace(0, len(axes[key]) - 1, len(axes[key]) // 2).round().astype(int)
        axes[key] = tuple(axes[key][place] for place in places)
    return settings_of(Sweep(part.base, axes), keys)


_CURVES = Stage("coronagraph", _prepare, CoronagraphMap)
_DATASET = DatasetStep(
    "tabulate_coronagraphs",
    "Store each coronagraph's curves as they were read, for their figure.",
    files=["coronagraphs.nc"],
    settings=_settings,
    work=lambda job: job.run_stage(_CURVES),
)
_FIGURE = FigureStep(
    "coronagraph",
    "Each coronagraph's curves as they were read. They are used between the working angles, and "
    "are dotted outside them.",
    draw="method.figures.coronagraphs:coronagraph_curves",
    source=_DATASET,
)

PRODUCT = Product(
    name="coronagraphs",
    capability="method",
    position=130,
    is_wanted=lambda sweep: sweep.is_timed,
    steps=[_DATASET, _FIGURE],
    section=PageSection("coronagraphs", coronagraph_data, _DATASET),
)
