"""The preset `hwo` with a user's own functions, on one core."""

import sys
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from benchmarks.measure import Row, seconds, wall
from benchmarks.sweeps import watched
from depthsearch import run_scenario
from depthsearch.numerics.units import Floats

_RUN_NUMBER = count()


def four_functions(star_column: str) -> dict[str, Any]:
    """Functions that differ a little each time, so that their tables are never in a cache."""
    nudge = 1 + 1e-4 * next(_RUN_NUMBER)

    def phase(beta: Floats) -> Floats:
        return nudge * np.abs(np.sin(beta) + (np.pi - beta) * np.cos(beta)) / np.pi

    def contrast(separation_lod: Floats, star: Any) -> Floats:
        return nudge * 2e-11 * (1 + 9 / separation_lod**2) * 10 ** (0.03 * star[star_column])

    def noise(separation_lod: Floats, wavelength_nm: Floats, star: Any) -> Floats:
        return nudge * 1e-4 * wavelength_nm / 550 / separation_lod

    def occurrence(sma_au: Floats, radius_earth: Floats, spectral_type: Any) -> Floats:
        return nudge * 0.57 * radius_earth**-0.19 * sma_au**0.39

    return {
        "phase_function": phase,
        "contrast": contrast,
        "extra_noise": noise,
        "occurrence": occurrence,
    }


def with_functions() -> Iterator[Row]:
    plain = seconds(lambda: run_scenario(preset="hwo"), 5)
    for column, what in (("v_mag", "magnitude"), ("distance_pc", "distance, and so by name")):
        ratio = seconds(lambda c=column: run_scenario(preset="hwo", **four_functions(c)), 5) / plain
        code = (
            "import depthsearch as ds; from benchmarks.own_physics import four_functions; "
            f"ds.run_scenario(preset='hwo', **four_functions('{column}'))"
        )
        _, memory = watched([sys.executable, "-W", "ignore", "-c", code])
        measured = f"{wall(ratio * plain)}, {ratio:.2f}× a plain `hwo` scenario, {memory:.0f} MB"
        yield Row(
            f"Four functions, with contrast by {what}",
            measured,
            "1.5×, 1 GB",
            ratio <= 1.5 and memory <= 1000,
        )
