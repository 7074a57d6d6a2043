"""Tabulate a coronagraph's curves, for the figure that shows how a design was read."""

from collections.abc import Mapping

import numpy as np

from depthsearch.method.instruments.coronagraph import Coronagraph, Curve, shared_rows
from depthsearch.method.results import CoronagraphMap


def map_coronagraph(
    parts: Mapping[str, Curve | float], used: Coronagraph, factor: float, floor: float
) -> CoronagraphMap:
    """Tabulate a design over its whole range of separation, and record its working angles.

    ``parts`` holds the design's quantities by name, each as a curve or a constant. ``used`` is the
    same design cut to the working angles. The contrast is multiplied by ``factor``, and then raised
    to at least ``floor``.
    """
    separation_lod = used.separation_lod
    if curves := [part for part in parts.values() if isinstance(part, Curve)]:
        separation_lod = np.union1d(shared_rows(curves), separation_lod)
    design = Coronagraph.on_rows(parts, separation_lod).degraded(factor, floor)
    return CoronagraphMap(
        separation_lod=design.separation_lod,
        design_contrast=design.contrast,
        design_throughput=design.core_throughput,
        design_core_area=design.core_area_lod2,
        design_transmission=design.occulter_transmission,
        inner_working_angle=float(used.separation_lod[0]),
        outer_working_angle=float(used.separation_lod[-1]),
    )
