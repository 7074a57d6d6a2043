"""Which figures a sweep gets. Drawing them is left to ``plots``, which is slow to import."""

import math
from typing import Any

from depthsearch.config.sweep import Point, Sweep
from depthsearch.pipeline.names import slug
from depthsearch.pipeline.plan import Plan
from depthsearch.stages.dependencies import stage_keys

_MAX_PANELS_ALONG = 5
_MAX_MAPS = 36
_MAX_OCCURRENCE_FIGURES = 8


def sweep_figures(plan: Plan) -> dict[str, dict[str, Any]]:
    """Each figure's name, with its ``kind``, the ``dataset`` that it shows, and its options."""
    sweep, summary = plan.sweep, f"{plan.folder}/summary.nc"
    varied = [key for key, values in sweep.axes.items() if len(values) > 1]
    figures: dict[str, dict[str, Any]] = {}

    populations = [key for key in varied if key in stage_keys("occurrence", sweep.values)]
    shown = list(sweep.points(populations))
    for point in shown if len(shown) <= _MAX_OCCURRENCE_FIGURES else shown[:1]:
        whole = dict.fromkeys(sweep.axes, 0) | point
        case = plan.case("occurrence", {k: i for k, i in whole.items() if k not in sweep.batch})
        figures[_name("occurrence", sweep, point)] = {
            "kind": "occurrence",
            "dataset": plan.path("occurrence", case),
            "point": {key: index for key, index in whole.items() if key in sweep.batch},
            "title": {key: sweep.labels[key][index] for key, index in point.items()},
        }

    if sweep.size <= _MAX_MAPS:
        panels = panel_keys({key: len(sweep.axes[key]) for key in varied})
        pages = list(sweep.points(set(varied) - set(panels)))
        for kind in ("depth", "detections") if len(pages) <= 9 else ():
            for point in pages:
                options = {"kind": kind, "dataset": summary, "point": point, "panels": panels}
                figures[_name(kind, sweep, point)] = options
    if varied:
        figures["trends"] = {"kind": "trends", "dataset": summary}
    if len(varied) > 1 and sweep.size > _MAX_MAPS:
        figures["heat_map"] = {"kind": "heat_map", "dataset": summary}
    return figures


def panel_keys(sizes: dict[str, int], most: float = math.inf) -> list[str]:
    """Up to two keys to lay side by side: the paper's if they are swept, and else the last."""
    able = [key for key, size in sizes.items() if size <= _MAX_PANELS_ALONG]
    keys = sorted(able, key=lambda key: key in ("jitter_mas", "post_processing"))[-2:]
    return keys if math.prod(sizes[key] for key in keys) <= most else keys[-1:]


def _name(kind: str, sweep: Sweep, point: Point) -> str:
    return "_".join([kind, *(slug(sweep.labels[key][index]) for key, index in point.items())])
