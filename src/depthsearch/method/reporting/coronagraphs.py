"""A sweep's different coronagraphs, each named by the swept values that set it apart."""

from typing import NamedTuple

import numpy as np

from depthsearch.config.values import describe
from depthsearch.io.datasets.scenarios import Scenarios, indices, sweep_of
from depthsearch.numerics.units import Bools, Floats
from depthsearch.report.captions import settings_text
from depthsearch.scenarios.sweep import Index

MOST_SHOWN = 7  # the colours that can be told apart
CURVE_TITLES = {
    "design_contrast": "Raw contrast",
    "design_throughput": "Core throughput",
    "design_core_area": "Core area ((λ/D)²)",
    "design_transmission": "Sky transmission",
}


class ShownCoronagraph(NamedTuple):
    label: str
    separation_lod: Floats
    curves: dict[str, Floats]
    working_angles: tuple[float, float]

    @property
    def is_used(self) -> Bools:
        inner, outer = self.working_angles
        return (self.separation_lod >= inner) & (self.separation_lod <= outer)


def shown_coronagraphs(source: Scenarios) -> tuple[list[ShownCoronagraph], str]:
    """The coronagraphs to draw, and a sentence if others are left out."""
    coronagraphs: dict[bytes, ShownCoronagraph] = {}
    first_at: dict[bytes, Index] = {}
    kinds = []
    for index in indices(source):
        arrays = source.read(index)
        angles = (arrays["inner_working_angle"], arrays["outer_working_angle"])
        curves = {name: arrays[name] for name in CURVE_TITLES}
        numbers = np.concatenate([angles, arrays["separation_lod"], *curves.values()])
        kind = numbers.astype(np.float32).tobytes()
        coronagraphs.setdefault(
            kind, ShownCoronagraph("", arrays["separation_lod"], curves, angles)
        )
        first_at.setdefault(kind, index)
        kinds.append(kind)
    number = np.reshape([list(coronagraphs).index(kind) for kind in kinds], _shape(source))
    telling = [key for at, key in enumerate(source.axes) if np.ptp(number, axis=at).any()]
    shown = []
    for kind, coronagraph in coronagraphs.items():
        values = {key: source.axes[key][first_at[kind][key]] for key in telling}
        shown.append(coronagraph._replace(label=settings_text(values) or _only_name(source)))
    if len(shown) <= MOST_SHOWN:
        return shown, ""
    places = np.linspace(0, len(shown) - 1, MOST_SHOWN).round().astype(int)
    return [shown[at] for at in places], f"{MOST_SHOWN} of the sweep's coronagraphs are shown."


def _shape(source: Scenarios) -> list[int]:
    return [len(labels) for labels in source.axes.values()]


def _only_name(source: Scenarios) -> str:
    return describe(sweep_of(source).values("coronagraph")[0])
