"""A coronagraph's curves, for the figure that shows what was read."""

from collections.abc import Mapping

import numpy as np

from depthsearch.method.instruments.coronagraph import Coronagraph, Curve, shared_rows
from depthsearch.method.results import CoronagraphMap


def map_coronagraph(
    parts: Mapping[str, Curve | float], used: Coronagraph, factor: float, floor: float
) -> CoronagraphMap:
    """``used`` is the part of the curves between the working angles."""
    rows = used.separation_lod
    if curves := [part for part in parts.values() if isinstance(part, Curve)]:
        rows = np.union1d(shared_rows(curves), rows)
    whole = Coronagraph.on_rows(parts, rows).degraded(factor, floor)
    return CoronagraphMap(
        separation_lod=whole.separation_lod,
        design_contrast=whole.contrast,
        design_throughput=whole.core_throughput,
        design_core_area=whole.core_area_lod2,
        design_transmission=whole.occulter_transmission,
        inner_working_angle=float(used.separation_lod[0]),
        outer_working_angle=float(used.separation_lod[-1]),
    )
