"""A star's colour or temperature, from whatever its catalogue does give."""

from collections.abc import Iterator

import numpy as np

from depthsearch.errors import counted, joined
from depthsearch.io.tables.table import Table
from depthsearch.io.tables.unused import measure_if_possible
from depthsearch.method.readers.stars.quantities import COLOUR, INFRARED, TEMPERATURE, V_MINUS_K
from depthsearch.method.readers.stars.spectral_types import temperature_of
from depthsearch.method.stars.dwarfs import temperature_of_colour
from depthsearch.numerics.units import Bools, Floats


def estimated_temperatures(
    table: Table, is_wanted: Bools, v_mag: Floats, types: list[str], what: str
) -> Floats:
    """For the wanted rows, a temperature from the best source that each has; else NaN.

    A note says that ``what`` was taken from them.
    """
    estimate = np.full(len(table), np.nan)
    taken = []
    for source, temperature in _sources(table, v_mag, types):
        fills = is_wanted & np.isnan(estimate) & np.isfinite(temperature)
        estimate[fills] = temperature[fills]
        if fills.any():
            taken.append(f"{source} for {counted(int(fills.sum()), 'row')}")
        if np.isfinite(estimate[is_wanted]).all():
            break
    if taken:
        table.note(f"{what} is not given, and is taken as a dwarf's from {joined(taken)}.")
    elif np.array_equal(is_wanted, np.isfinite(v_mag)) and not table.find_all(COLOUR):
        table.lacks(COLOUR, ", or a temperature, a J, H or K magnitude, or a spectral type")
    return estimate


def _sources(table: Table, v_mag: Floats, types: list[str]) -> Iterator[tuple[str, Floats]]:
    """Best first. Each is read only if those before it leave a gap."""
    yield "the temperature", measure_if_possible(table, TEMPERATURE)
    yield "V−K", temperature_of_colour(measure_if_possible(table, V_MINUS_K), "K")
    for band, quantity in zip("KHJ", reversed(INFRARED), strict=True):
        colour = v_mag - measure_if_possible(table, quantity)
        yield f"V and {band}", temperature_of_colour(colour, band)
    yield "the spectral type", np.array(list(map(temperature_of, types)))
