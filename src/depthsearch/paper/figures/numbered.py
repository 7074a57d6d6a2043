"""The function that draws each of the paper's figures that is not a sweep's."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from depthsearch.paper.figures import checks, densities

DRAW: dict[str, Callable[..., Figure]] = {
    "separation": densities.separation,
    "visible_sma": densities.visible_sma,
    "visible_phase_angle": densities.visible_phase_angle,
    "boundaries_k4_first": partial(densities.boundaries, order="k4_first"),
    "boundaries_k5_first": partial(densities.boundaries, order="k5_first"),
    "visible_k_k4_first": partial(densities.visible_k, order="k4_first"),
    "visible_k_k5_first": partial(densities.visible_k, order="k5_first"),
    "c_g": partial(checks.metric_against_completeness, metric="c_g"),
    "c_k": partial(checks.metric_against_completeness, metric="c_k"),
    "contrast_depth": checks.depth_by_contrast,
    "contrast_detections": checks.detections_by_contrast,
}
