"""Which columns of a model's table are magnitudes, and which of them a band names."""

import re
from typing import NamedTuple

import numpy as np

from depthsearch.errors import abridge, counted
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import squash
from depthsearch.method.readers.stars.quantities import magnitude
from depthsearch.numerics.units import Floats

BAND = magnitude("band", "band", (-5, 40), faintest=200)
_LEAST_SHARE = 0.15  # of the rate at which all of a planet's light grows
_NOT_A_BAND = re.compile(
    r"(log(10)?|lg)?(teff.*|temp.*|lum.*|l|lls|llsun|lbol|radius.*|r(gcm|rs|rsun|jup|rj)|grav.*)"
    r"|(log|lg)(g|i|kzz).*|d|li|lili0|mass.*|mmsun"
)


class Growing(NamedTuple):
    """What a planet brightens with."""

    name: str
    logarithm: Floats
    power: float
    """Its luminosity grows at least as this power of it."""


def read_band(
    table: Table, band: str | None, taken: set[int], axis: Growing, other_axis: Floats
) -> tuple[str, Floats]:
    """A band's heading and magnitudes, which are NaN where a row has none."""
    headings = table.cells.headings
    named_alike = [
        at for at, name in enumerate(headings) if at not in taken and _could_be_band(name)
    ]
    values = {at: table.any_numbers(Column(BAND, at)) for at in named_alike}
    bands = [at for at in named_alike if _brightens(values[at], axis, other_axis)]
    found = _named(band, {at: headings[at] for at in bands})
    by_name_alone = _named(band, {at: headings[at] for at in named_alike}) if band else []
    passed_over = [at for at in by_name_alone if at not in bands]
    if len(found) != 1:
        _explain(table, band, found, [headings[at] for at in bands], passed_over, axis.name)
        return "", np.full(len(table), np.nan)
    if passed_over:
        table.note(
            f"column '{headings[passed_over[0]]}' does not brighten with {axis.name}, so the band "
            f"is '{headings[found[0]]}'."
        )
    column = Column(BAND, found[0])
    is_void = np.all([np.nan_to_num(values[at]) == 0 for at in bands], axis=0)
    is_void &= values[column.place] == 0
    if is_void.any() and not is_void.all():
        table.blank(column, is_void)
        rows = counted(int(is_void.sum()), "row has", "rows have")
        table.note(f"{rows} only magnitudes of 0, which stand for no data.")
    return headings[column.place], measure(table, column, gaps=True).values


def _could_be_band(heading: str) -> bool:
    is_filter = re.fullmatch(r"L['′]?|[a-z]", heading)  # L band, and not luminosity
    return bool(is_filter or not _NOT_A_BAND.fullmatch(squash(heading)))


def _brightens(values: Floats, axis: Growing, other_axis: Floats) -> bool:
    """Whether a column falls along an axis as a magnitude must, and as log g or helium do not."""
    terms = np.column_stack([np.ones(values.size), axis.logarithm, other_axis])
    known = np.isfinite(terms.sum(axis=1) + values) & (values != 0)
    if not known.any() or np.ptp(terms[known, 1]) == 0:  # there is nothing to go by
        return bool(np.isfinite(values).any())
    terms = terms[known]
    terms[:, 1:] -= terms[:, 1:].mean(axis=0)
    slope = np.linalg.lstsq(terms, values[known], rcond=None)[0][1]
    bolometric = -2.5 / np.log(10) * axis.power
    return bool(slope / bolometric > _LEAST_SHARE)


def _named(band: str | None, headings: dict[int, str]) -> list[int]:
    """The columns that fit a name best: as it is, in any spelling, with the word `mag`, or after
    the name of a system."""
    if band is None:
        return list(headings)
    bare = squash(band)
    exact = [at for at, name in headings.items() if band in (name, str(at + 1))]
    alike = [at for at, name in headings.items() if squash(name) == bare]
    worded = [at for at, name in headings.items() if squash(name) in (f"{bare}mag", f"mag{bare}")]
    in_system = [at for at, name in headings.items() if name.endswith(f" {band}")]
    return exact or alike or worded or in_system


def _explain(
    table: Table,
    band: str | None,
    found: list[int],
    bands: list[str],
    passed_over: list[int],
    grows: str,
) -> None:
    if band is None:
        fault = "set `band`"
    elif found:
        fault = f"the band '{band}' could be any of several columns"
    elif passed_over:
        heading = table.cells.headings[passed_over[0]]
        fault = f"column '{heading}' does not brighten with {grows}, so it is no band"
    else:
        fault = f"it has no band '{band}'"
    if bands:
        lead = "Its only band is" if len(bands) == 1 else "Its bands are"
        table.problem(f"{fault}. {lead} {abridge(bands, 200)}.")
    elif passed_over:
        table.problem(fault)
    else:
        table.problem(
            "it has no magnitudes. If another table gives them by temperature and gravity, name "
            "that as `photometry`, beside `path`."
        )
