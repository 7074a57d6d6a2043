"""Grids of evolutionary models, and whether they reach the ages of a survey's stars."""

import re

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import InputError, abridge
from depthsearch.inputs.evolution.isochrones import LAYOUTS
from depthsearch.inputs.stars.quantities import age_quantity, magnitude
from depthsearch.kernels.units import Floats
from depthsearch.model.evolution import Evolution
from depthsearch.model.stars import Stars
from depthsearch.tables.cache import until_changed
from depthsearch.tables.cells import counted
from depthsearch.tables.columns import Quantity
from depthsearch.tables.measure import measure
from depthsearch.tables.table import Column, Table
from depthsearch.tables.units import squash

MAX_EVOLUTION_ROWS = 100_000
_MAX_NODES = 4_000_000  # ages times masses: 32 MB of magnitudes, far more than any published grid
_AGE = age_quantity("age", "age t time")
_MASS = Quantity(
    "mass", "mass m mp", {"mjup": (0.01, 1000)}, ("mjup", "msun", "mearth"), possible=(1e-6, 1e6)
)
_BAND = magnitude("band", "band", (-5, 40), faintest=200)
_NOT_A_BAND = re.compile(
    r"(log(10)?|lg)?(teff.*|temp.*|lum.*|l|lls|llsun|lbol|radius.*|r(gcm|rs|rsun|jup|rj)|grav.*)"
    r"|(log|lg)g.*|d|li|lili0"
)


@until_changed
def load_evolution(source: Source, band: str | None) -> tuple[Evolution, list[str]]:
    table = Table.open(source, [_AGE, _MASS, _BAND], MAX_EVOLUTION_ROWS, LAYOUTS)
    axes = [table.require(quantity) for quantity in (_AGE, _MASS)]
    age, mass = (measure(table, column).values for column in axes)
    column = _band(table, source.columns.get("band", band), {c.place for c in axes if c})
    values = measure(table, column, gaps=True).values
    table.stop_if_wrong()

    rows = np.flatnonzero(np.isfinite(values))
    blank = len(table) - rows.size
    if blank == 1:
        table.note("1 row has no magnitude in this band, and is left out.")
    elif blank:
        table.note(f"{blank:,} rows have no magnitude in this band, and are left out.")
    by_age_and_mass = rows[np.lexsort((mass[rows], age[rows]))]
    _check_nodes(table, by_age_and_mass, age, mass, values)
    table.stop_if_wrong()
    return Evolution.of(table.name, age[rows], mass[rows], values[rows]), table.notes


def _band(table: Table, band: str | None, taken: set[int]) -> Column | None:
    def is_band(heading: str) -> bool:
        is_filter = re.fullmatch(r"L['′]?|[a-z]", heading)  # L band, and not luminosity
        return bool(is_filter or not _NOT_A_BAND.fullmatch(squash(heading)))

    headings = table.cells.headings
    bands = [at for at, heading in enumerate(headings) if at not in taken and is_band(heading)]
    named = [at for at in bands if headings[at] == band or str(at + 1) == band]
    named = named or [at for at in bands if band is None or squash(headings[at]) == squash(band)]
    if len(named) == 1:
        return Column(_BAND, named[0])
    if not bands:
        table.problem("it has no magnitudes")
        return None
    if band is None:
        fault = "set `band`"
    elif named:
        fault = f"the band '{band}' could be any of several columns"
    else:
        fault = f"it has no band '{band}'"
    listed = abridge((headings[at] for at in bands), 200)
    lead = "Its only band is" if len(bands) == 1 else "Its bands are"
    table.problem(f"{fault}. {lead} {listed}.")
    return None


def _check_nodes(table: Table, rows: np.ndarray, age: Floats, mass: Floats, values: Floats) -> None:
    ages, masses = (np.unique(each[rows]).size for each in (age, mass))
    if masses < 2:
        table.problem("a model needs magnitudes for at least two masses")
    elif rows.size < 2 * min(ages, masses) or ages * masses > _MAX_NODES:
        table.problem(
            f"its {counted(ages, 'age')} and {masses:,} masses are not a grid. Give several masses "
            "at each age, or several ages for each mass."
        )
    is_repeat = (np.diff(age[rows]) == 0) & (np.diff(mass[rows]) == 0)
    for at in np.flatnonzero(is_repeat & (np.diff(values[rows]) != 0))[:1]:
        table.problem(
            f"this mass and age have another magnitude on {table.where(rows[at])}. Keep one "
            "metallicity or kind of model in a file.",
            rows[at + 1],
        )


def check_ages(model: Evolution, stars: Stars, source: str) -> None:
    """``source`` is the file or key that the ages came from."""
    outside = np.flatnonzero(~(model.covers(stars.age_min) & model.covers(stars.age_max)))
    if outside.size:

        def with_age(row: int) -> str:
            ends = dict.fromkeys(f"{age[row]:.4g}" for age in (stars.age_min, stars.age_max))
            return f"{stars.name[row]} ({' to '.join(ends)} Myr)"

        first, last = np.exp(model.log_age[[0, -1]])
        raise InputError(
            f"{source}: {model.name} has ages from {first:.4g} to {last:.4g} Myr, which leaves out "
            f"{abridge(map(with_age, outside.tolist()), 10)}. Ages are not extrapolated."
        )
