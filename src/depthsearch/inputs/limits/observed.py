"""A file's limits as they were read, before they are matched with stars and filters."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from depthsearch.model.coronagraph import Curve
from depthsearch.model.limits import Image

EVERY_STAR = ""
NOT_IN_LOD = dict.fromkeys(("wavelength_nm", "diameter_m"), "on limits that are not in λ/D")


class Setting(NamedTuple):
    """What a scenario's other keys say about its limits."""

    wavelength_nm: float
    diameter_m: float
    is_thermal: bool
    scale: float
    """What flux ratios are multiplied by, to be at `snr`."""


class Observed(NamedTuple):
    """One epoch of one star in one filter."""

    limits: list[Curve] | Image
    file: str
    star: str = EVERY_STAR
    filter: str = ""
    day: float = math.nan
    is_in_au: bool = False
    is_apparent: bool = False
    """Whether its values are 10^(−0.4·m), and not yet over the star's."""
    band_mag: float = math.nan
    """The star's magnitude, if the file gives it."""


class Limits(NamedTuple):
    observed: list[Observed]
    notes: list[str]
    is_in_mass: bool
    unused_keys: Mapping[str, str]
    """The keys that limits can need and these do not, each with the reason."""
    unclear_magnitudes: str = ""
    """Names the column or map, if it is taken as Δmag and does not say that it is."""
    advice_on_dates: str = ""
    advice_on_magnitudes: str = ""
