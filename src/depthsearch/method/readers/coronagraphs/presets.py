"""Warn where a preset's values for its own coronagraph override those of another design."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from depthsearch.errors import WARNING, InputError, joined
from depthsearch.method.instruments.coronagraph import Coronagraph
from depthsearch.method.readers.coronagraphs.design import load_design
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.labels import describe
from depthsearch.scenarios.scenario import Scenario, baseline, is_from_preset

_KEYS = ("core_area_lod2", "iwa_lod", "owa_lod")
_SAME = 0.01


def preset_overrides(scenario: Scenario) -> Iterator[str]:
    """A sentence on the preset's values that replace different ones of the design's own."""
    held = [key for key in _KEYS if is_from_preset(scenario, key) and scenario[key] is not None]
    if not held or scenario["coronagraph"] == baseline(scenario)["coronagraph"]:
        return
    # A design may have only some of these, and what is advised must work.
    for freed in (held, [key for key in held if key != "core_area_lod2"], held[:1]):
        if own := _without(scenario, freed):
            break
    else:
        return
    theirs = {
        "core_area_lod2": own.core_area_lod2,
        "iwa_lod": own.separation_lod[:1],
        "owa_lod": own.separation_lod[-1:],
    }
    keys = [key for key in freed if not np.allclose(theirs[key], scenario[key], _SAME)]
    if not keys:
        return
    changes = joined(f"{key} ({_span(theirs[key])}) with {scenario[key]:g}" for key in keys)
    sentence = (
        f"The preset overrides the design {describe(scenario['coronagraph'])}: it replaces its "
        f"{changes}. To use the design's own, add {joined(f'`{key}: null`' for key in keys)} "
        "under `instrument`. To keep a value of the preset's, set it there yourself."
    )
    if keys != ["core_area_lod2"]:
        sentence += (
            " Unless it states them, a design's own angles are where its throughput is half its "
            "peak, which leaves out the planets that it finds closer in."
        )
    yield sentence


def preset_warnings(scenario: Scenario) -> list[str]:
    return [WARNING + text[0].lower() + text[1:] for text in preset_overrides(scenario)]


def _without(scenario: Scenario, keys: list[str]) -> Coronagraph | None:
    """The design with some keys left to itself; None if it cannot do without them."""
    settings = scenario.replace(**dict.fromkeys(keys)).instrument
    with suppress(InputError):
        return load_design(settings, settings.jitter_mas).coronagraph
    return None


def _span(values: Floats) -> str:
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (values.min(), values.max())))
