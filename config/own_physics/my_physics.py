"""Made-up models, which show how to give depthsearch your own physics."""

from typing import Any

import numpy as np


def hazy(beta: np.ndarray) -> np.ndarray:
    """Brightness relative to full phase, at phase angles `beta` in radians.

    A Lambert sphere, with haze that scatters light forwards and so brightens a thin crescent.
    """
    lambert = (np.sin(beta) + (np.pi - beta) * np.cos(beta)) / np.pi
    haze = 0.4 * np.exp(-(np.pi - beta) / np.radians(30))
    return (lambert + haze) / (1 + 0.4 * np.exp(-6))  # so that it is 1 at full phase


def flat_contrast(separation_lod: np.ndarray, star: Any) -> float:
    """A raw contrast of 1e-10, at every separation and for every star."""
    return 1e-10


def faint_star_contrast(separation_lod: np.ndarray, star: Any) -> np.ndarray:
    """A raw contrast of 1e-10 that worsens beyond V = 4, as wavefront sensing runs out of light."""
    flux_relative_to_knee = 10 ** (-0.4 * (star.v_mag - 4))
    return 1e-10 * np.maximum(1, flux_relative_to_knee**-0.5)
