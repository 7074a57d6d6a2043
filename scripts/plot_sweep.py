"""Draw one of a sweep's figures."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from depthsearch.pipeline.job import this_job
from depthsearch.report.plots import maps, trends
from depthsearch.report.plots.style import render
from depthsearch.store.netcdf import opened

DRAW: dict[str, Callable[..., Figure]] = {
    "occurrence": maps.occurrence_maps,
    "depth": partial(maps.sweep_maps, kind="depth"),
    "detections": partial(maps.sweep_maps, kind="detections"),
    "trends": trends.curves,
    "heat_map": trends.heat_map,
}

with this_job() as job, opened(job.inputs[0]) as stored:
    options = {key: value for key, value in job.order.items() if key not in ("kind", "dataset")}
    render(partial(DRAW[job.order["kind"]], stored, **options), job.outputs)
