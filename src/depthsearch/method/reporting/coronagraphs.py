"""A sweep's different coronagraphs, each named by the swept values that set it apart."""

from typing import NamedTuple

import numpy as np

from depthsearch.config.values import describe
from depthsearch.io.datasets.scenarios import Scenarios, indices, sweep_of
from depthsearch.numerics.units import Bools, Floats
from depthsearch.report.captions import settings_text
from depthsearch.scenarios.sweep import Index

MAX_SHOWN = 7
"""The most coronagraphs in a figure, which is the number of distinguishable colours."""
CURVE_TITLES = {
    "design_contrast": "Raw contrast",
    "design_throughput": "Core throughput",
    "design_core_area": "Core area ((λ/D)²)",
    "design_transmission": "Sky transmission",
}
"""The axis title of each curve, by the name of its stored variable."""


class ShownCoronagraph(NamedTuple):
    """One coronagraph's curves, ready to draw."""

    label: str
    separation_lod: Floats
    """The separations at which the curves are tabulated, in λ/D."""
    curves: dict[str, Floats]
    """The values at those separations, under each name in `CURVE_TITLES`."""
    working_angles: tuple[float, float]
    """The inner and outer working angles, in λ/D."""

    @property
    def is_used(self) -> Bools:
        """Mask of the separations that lie between the working angles."""
        inner, outer = self.working_angles
        return (self.separation_lod >= inner) & (self.separation_lod <= outer)


def shown_coronagraphs(source: Scenarios) -> tuple[list[ShownCoronagraph], str]:
    """Return a sweep's different coronagraphs, and a sentence if there are too many to show all."""
    coronagraphs: dict[bytes, ShownCoronagraph] = {}
    first_scenario: dict[bytes, Index] = {}
    fingerprints = []
    for index in indices(source):
        arrays = source.read(index)
        angles = (arrays["inner_working_angle"], arrays["outer_working_angle"])
        curves = {name: arrays[name] for name in CURVE_TITLES}
        numbers = np.concatenate([angles, arrays["separation_lod"], *curves.values()])
        # Coronagraphs count as the same if their numbers agree to single precision.
        fingerprint = numbers.astype(np.float32).tobytes()
        coronagraphs.setdefault(
            fingerprint, ShownCoronagraph("", arrays["separation_lod"], curves, angles)
        )
        first_scenario.setdefault(fingerprint, index)
        fingerprints.append(fingerprint)
    coronagraph_number = np.reshape(
        [list(coronagraphs).index(fingerprint) for fingerprint in fingerprints], _shape(source)
    )
    # Label each coronagraph by only those swept keys along which the coronagraph changes.
    deciding_keys = [
        key
        for position, key in enumerate(source.axes)
        if np.ptp(coronagraph_number, axis=position).any()
    ]
    shown = []
    for fingerprint, coronagraph in coronagraphs.items():
        values = {key: source.axes[key][first_scenario[fingerprint][key]] for key in deciding_keys}
        shown.append(coronagraph._replace(label=settings_text(values) or _only_name(source)))
    if len(shown) <= MAX_SHOWN:
        return shown, ""
    positions = np.linspace(0, len(shown) - 1, MAX_SHOWN).round().astype(int)
    return [
        shown[position] for position in positions
    ], f"{MAX_SHOWN} of the sweep's coronagraphs are shown."


def _shape(source: Scenarios) -> list[int]:
    """The number of values of each swept key."""
    return [len(labels) for labels in source.axes.values()]


def _only_name(source: Scenarios) -> str:
    """The name of the coronagraph, for a sweep that has only one."""
    return describe(sweep_of(source).values("coronagraph")[0])
