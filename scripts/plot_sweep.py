"""Draw one of a sweep's figures."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from depthsearch.report.plots import (
    coronagraphs,
    distributions,
    frequencies,
    limit_maps,
    maps,
    sensitivity,
    targets,
    trends,
    young_stars,
)
from depthsearch.report.plots.style import render
from depthsearch.store.netcdf import opened
from depthsearch.workflow.script import this_job

DRAW: dict[str, Callable[..., Figure]] = {
    "coronagraph": coronagraphs.design_curves,
    "occurrence": maps.occurrence_maps,
    "depth": partial(maps.sweep_maps, kind="depth"),
    "detections": partial(maps.sweep_maps, kind="detections"),
    "targets": targets.target_panels,
    "star_maps": young_stars.star_maps,
    "mass_limits": young_stars.mass_limits,
    "limit_maps": limit_maps.limit_maps,
    "frequency": frequencies.posteriors,
    "trends": trends.curves,
    "chance": trends.chance_curves,
    "distribution": distributions.distribution_panels,
    "heat_map": trends.heat_map,
    "sensitivity": sensitivity.exponent_bars,
}

with this_job() as job:
    kind, options = job.settings["kind"], job.settings["options"]
    if kind in DRAW:
        with opened(job.sources[0]) as stored:
            render(partial(DRAW[kind], stored, **options), job.outputs)
    else:  # only these need xarray, which is slow to import
        from depthsearch.report.plots import known_planets
        from depthsearch.store.labelled import load

        draw = getattr(known_planets, kind.removeprefix("known_planet_"))
        render(partial(draw, load(job.sources[0]), **options), job.outputs)
