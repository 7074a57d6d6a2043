"""Warn where a preset's values stay in force although the user has changed the instrument."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np

from depthsearch.config.values import describe
from depthsearch.errors import InputError, joined
from depthsearch.method.instruments.coronagraph import Coronagraph
from depthsearch.method.readers.coronagraphs.design import load_design
from depthsearch.notes import Note, warning
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.dependencies import facts_in, unused_keys
from depthsearch.scenarios.scenario import Scenario, baseline, is_from_preset

_PRESET_DESIGN_KEYS = ("core_area_lod2", "iwa_lod", "owa_lod")
"""The keys that a preset sets for its own coronagraph, and that would override another design."""
_RELATIVE_TOLERANCE = 0.01
"""A preset's value within this fraction of the design's value is not reported."""
_THROUGHPUT_KEYS = {"optics_throughput": "images", "spectrum_throughput": "spectra"}
"""The two throughputs that a preset can set apart, each with the observations that it serves."""


def preset_warnings(scenario: Scenario) -> list[Note]:
    """Return warnings of a preset's values that override another design, or miss a change."""
    notes = []
    if overrides := describe_preset_overrides(scenario):
        notes.append(warning("preset_overrides_design", f"the preset {overrides}"))
    if any(is_from_preset(scenario, key) for key in _THROUGHPUT_KEYS):
        start = baseline(scenario)
        changed_keys = [key for key in _THROUGHPUT_KEYS if scenario[key] not in (start[key], None)]
        notes += throughput_warnings(scenario, changed_keys)
    return notes


def throughput_warnings(scenario: Scenario, changed_keys: Collection[str]) -> list[Note]:
    """Return a warning if one throughput is among `changed_keys`, and the preset's other stays."""
    changed = [key for key in _THROUGHPUT_KEYS if key in changed_keys]
    kept = [key for key in _THROUGHPUT_KEYS if key not in changed and is_from_preset(scenario, key)]
    if not (changed and kept) or not scenario["spectrum_throughput"]:
        return []
    if _THROUGHPUT_KEYS.keys() & unused_keys(facts_in(scenario.__getitem__)).keys():
        return []
    text = (
        f"{changed[0]} changes only the {_THROUGHPUT_KEYS[changed[0]]}. The "
        f"{_THROUGHPUT_KEYS[kept[0]]} keep the preset's {kept[0]} of {scenario[kept[0]]:g}. To "
        f"change both, use `throughput_factor`. If you mean one alone, set {kept[0]} yourself."
    )
    return [warning("preset_throughput_stays", text)]


def describe_preset_overrides(scenario: Scenario) -> str | None:
    """Say which of a design's values the preset replaces, in words that follow "the preset".

    The result is None if the scenario uses the preset's own coronagraph, or no value differs.
    """
    unused = unused_keys(facts_in(scenario.__getitem__))
    preset_keys = [
        key
        for key in _PRESET_DESIGN_KEYS
        if is_from_preset(scenario, key) and scenario[key] is not None and key not in unused
    ]
    if not preset_keys or scenario["coronagraph"] == baseline(scenario)["coronagraph"]:
        return None
    # A design may lack some of these values. Advise unsetting only keys that it loads without.
    angle_keys = [key for key in preset_keys if key != "core_area_lod2"]
    for unset_keys in (preset_keys, angle_keys, preset_keys[:1]):
        if coronagraph := _load_without_keys(scenario, unset_keys):
            break
    else:
        return None
    design_values = {
        "core_area_lod2": coronagraph.core_area_lod2,
        "iwa_lod": coronagraph.separation_lod[:1],
        "owa_lod": coronagraph.separation_lod[-1:],
    }
    keys = [
        key
        for key in unset_keys
        if not np.allclose(design_values[key], scenario[key], _RELATIVE_TOLERANCE)
    ]
    if not keys:
        return None
    changes = joined(
        f"{key} ({_format_range(design_values[key])}) with {scenario[key]:g}" for key in keys
    )
    text = (
        f"overrides the design {describe(scenario['coronagraph'])}: it replaces its "
        f"{changes}. To use the design's own, add {joined(f'`{key}: null`' for key in keys)} "
        "under `instrument`. To keep a value of the preset's, set it there yourself."
    )
    if keys != ["core_area_lod2"]:
        text += (
            " Unless it states them, a design's own angles are where its throughput is half its "
            "peak, which leaves out the planets that it finds closer in."
        )
    return text


def _load_without_keys(scenario: Scenario, keys: list[str]) -> Coronagraph | None:
    """Load the scenario's coronagraph with `keys` unset; None if the design needs those keys."""
    settings = scenario.replace(**dict.fromkeys(keys)).instrument
    with suppress(InputError):
        return load_design(settings, settings.jitter_mas).coronagraph
    return None


def _format_range(values: Floats) -> str:
    """Return the range of some values as text, such as "3 to 9"; or one number if they agree."""
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (values.min(), values.max())))
