"""The configuration and the hashes of input files that a result depends on."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from depthsearch.config.files import ANY_CURVE_KEYS
from depthsearch.config.load import sweep_to_plain
from depthsearch.config.sweep import Sweep
from depthsearch.pipeline.sensitivity import chosen_keys
from depthsearch.store.provenance import NUDGED_JITTER, input_settings

_DESIGN_KEYS = {
    *("coronagraph", *ANY_CURVE_KEYS, "iwa_lod", "owa_lod", "core_threshold", "core_radius_lod"),
    *("contrast_factor", "contrast_floor", "jitter_mas", "method"),
    *("diameter_m", "wavelength_nm", "detection_bands"),  # for tables in arcseconds
}
_MOST_DESIGNS_READ = 100


def settings_of(sweep: Sweep, keys: Collection[str]) -> dict[str, Any]:
    return {"configuration": sweep_to_plain(sweep, keys), **input_settings(sweep, keys)}


def summary_settings(sweep: Sweep) -> dict[str, Any]:
    settings = whole_settings(sweep, sweep.keys_of(sweep.stages[-1]))
    settings["configuration"] |= sweep.aim
    return settings


def whole_settings(sweep: Sweep, more: Collection[str] = ()) -> dict[str, Any]:
    """The settings of a job that needs the whole sweep, with even the swept keys that are idle."""
    keys = sweep.keys_of("detections").union(more)
    plain = sweep_to_plain(sweep, keys | sweep.axes.keys())
    configuration = {"name": sweep.name, **plain, "batch": sweep.batch}
    return {"configuration": configuration, **input_settings(sweep, keys)}


def design_settings(sweep: Sweep) -> dict[str, Any]:
    """The settings of the job that tabulates a sweep's coronagraphs. Of a long axis, it takes
    values evenly from the first to the last."""
    keys = sweep.keys_of("selection") & _DESIGN_KEYS
    telling = sweep.axes_setting(keys)
    part = sweep.holding({axis: 0 for axis in sweep.axes if axis not in telling})
    axes = dict(part.axes)
    while math.prod(map(len, axes.values())) > _MOST_DESIGNS_READ:
        key = max(axes, key=lambda key: (len(axes[key]) > 1, key != "coronagraph", len(axes[key])))
        places = np.linspace(0, len(axes[key]) - 1, len(axes[key]) // 2).round().astype(int)
        axes[key] = tuple(axes[key][place] for place in places)
    return settings_of(Sweep(part.base, axes), keys)


def known_planet_settings(sweep: Sweep) -> dict[str, Any]:
    """The settings of the job that gathers known planets, over every swept key."""
    keys = sweep.keys_of("known_planets")
    plain = sweep_to_plain(sweep, keys | sweep.axes.keys())
    return {"configuration": {**plain, "batch": sweep.batch}, **input_settings(sweep, keys)}


def exponent_settings(sweep: Sweep, keys: Collection[str], key: str) -> dict[str, Any]:
    """The settings of a job for one key's exponents. Another jitter may read other tables."""
    more = [NUDGED_JITTER] if key == "jitter_mas" else []
    return settings_of(sweep, {*keys, *more}) | {"key": key}


def sensitivity_settings(sweep: Sweep) -> dict[str, Any]:
    """The settings of the job that gathers exponents."""
    settings = whole_settings(sweep, sweep.keys_of(sweep.stages[-1]).union(chosen_keys(sweep)))
    settings["configuration"]["sensitivity"] = sweep.sensitivity
    return settings
