"""Which figures a sweep gets. Drawing them is left to ``plots``, which is slow to import."""

import math
from typing import Any, NamedTuple

from depthsearch.config.survey_values import LimitsFile
from depthsearch.config.sweep import Index, Sweep
from depthsearch.model.limits import FULL_FIELD

_MAX_PANELS_ALONG = 5
_MAX_MAPS = 36
_MAX_MAP_FIGURES = 9
_MAX_PANELS = 12
MAX_WITH_TARGETS = 100
_MAX_STAGE_FIGURES = 8
STAGE_OF = {
    "occurrence": "occurrence",
    "star_maps": "depth",
    "mass_limits": "selection",
    "limit_maps": "selection",
}
"""The figures that are drawn from one job's dataset, and not from the whole sweep's."""


OF_KNOWN_PLANETS = ("known_planet_calendar", "known_planet_flux_ratios")


class SweepFigure(NamedTuple):
    kind: str
    values: Index
    """The swept values that set it apart from the other figures of its kind."""
    options: dict[str, Any]
    """The arguments of the function that draws it."""


def is_large(sweep: Sweep) -> bool:
    """Whether its targets are listed only on request."""
    return sweep.size > MAX_WITH_TARGETS


def list_figures(sweep: Sweep) -> list[SweepFigure]:
    varied = [key for key, values in sweep.axes.items() if len(values) > 1]
    is_in_mass, is_counted = sweep.is_thermal, sweep.has_rates
    kinds = ["occurrence"] if is_counted else []
    if is_in_mass:
        kinds += ["star_maps", "mass_limits"]
    if any(map(_could_be_uneven, sweep.values("limits"))):
        kinds.append("limit_maps")
    kinds += OF_KNOWN_PLANETS if sweep.has_known_planets else ()
    figures = [SweepFigure("coronagraph", {}, {})] if sweep.is_timed else []
    for kind in kinds:
        keys = sweep.keys_of(STAGE_OF.get(kind, "known_planets"))
        differing = [key for key in keys if len(sweep.values(key)) > 1]
        each = list(sweep.indices(sweep.axes_setting(differing)))
        for index in each if len(each) <= _MAX_STAGE_FIGURES else each[:1]:
            title = {key: sweep.labels[key][place] for key, place in index.items()}
            options = {"index": dict.fromkeys(sweep.batch, 0) | index, "title": title}
            figures.append(SweepFigure(kind, index, options))
    panels = panel_keys({key: len(sweep.axes[key]) for key in varied})
    others = set(varied) - set(panels)
    if sweep.size <= _MAX_MAPS and sweep.count(others) <= _MAX_MAP_FIGURES:
        for kind in ("depth", "detections") if is_counted else ("depth",):
            for index in sweep.indices(others):
                figures.append(SweepFigure(kind, index, {"index": index, "panels": panels}))
    shown = panel_keys({key: len(sweep.axes[key]) for key in varied}, _MAX_PANELS)
    if not (is_large(sweep) or is_in_mass):
        figures.append(SweepFigure("targets", {}, {"panels": shown}))
    if varied and is_counted:
        figures.append(SweepFigure("trends", {}, {}))
    if is_counted and _has_count(sweep):
        figures.append(SweepFigure("frequency", {}, {}))
    if sweep.goal or sweep.has_spreads:
        figures.append(SweepFigure("distribution", {}, {"panels": shown}))
    if varied and sweep.goal:
        figures.append(SweepFigure("chance", {}, {}))
    if len(varied) > 1 and sweep.size > _MAX_MAPS and is_counted:
        figures.append(SweepFigure("heat_map", {}, {}))
    if sweep.sensitivity:
        figures.append(SweepFigure("sensitivity", {}, {}))
    return figures


def _could_be_uneven(limits: object) -> bool:
    """Whether they may be maps, or hold on one side of the star."""
    return isinstance(limits, LimitsFile) and bool(
        limits.pixel_scale_mas or limits.field_deg != FULL_FIELD
    )


def _has_count(sweep: Sweep) -> bool:
    """Whether any scenario says how many planets were found."""
    parts = [
        *sweep.values("subsample"),
        *(part for each in sweep.values("regions") for part in each),
    ]
    counts = [*sweep.values("detected"), *(getattr(part, "detected", None) for part in parts)]
    return any(count is not None for count in counts)


def panel_keys(sizes: dict[str, int], most: float = math.inf) -> list[str]:
    """Up to two keys to lay side by side: the paper's if they are swept, and else the last."""
    able = [key for key, size in sizes.items() if size <= _MAX_PANELS_ALONG]
    keys = sorted(able, key=lambda key: key in ("jitter_mas", "post_processing"))[-2:]
    return keys if math.prod(sizes[key] for key in keys) <= most else keys[-1:]
