"""Read what the published rules need, and refuse the keys that they cannot honour."""

import numpy as np

from depthsearch.config.values import as_source, describe
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import TableColumn
from depthsearch.method.inputs import Inputs
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import remark
from depthsearch.paper.as_published import PublishedInstrument, Setup
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.scenario import Scenario

_NEEDED_COLUMNS = ("st_vmag", "st_bmv", "st_vmk", "st_j2m", "st_h2m", "st_lbol", "st_mbol")
_NO_FILTERS = {
    "spectral_types": "all",
    "luminosity_classes": "all",
    "include": None,
    "exclude": None,
    "subsample": None,
    "schedule": False,
    "simulated_missions": 0,
}
_FIXED_KEYS = {name: Scenario()[name] for name, key in KEYS.items() if key.is_unpublished}


def refuse_other_keys(scenario: Scenario) -> None:
    """The published rules time every star once for one goal, with their own photons and rates."""
    if wrong := {key: value for key, value in _FIXED_KEYS.items() if scenario[key] != value}:
        needed = " and ".join(
            f"`{key}: {'null' if value is None else describe(value)}`"
            for key, value in wrong.items()
        )
        raise InputError(
            f"{', '.join(wrong)}: `method: published` works only with {needed}. "
            "For anything else set `method: corrected`, as the preset wfirst does."
        )


def read_setup(inputs: Inputs) -> Setup:
    refuse_other_keys(inputs.scenario)
    stars, every_star = _complete_stars(inputs)
    ordinary, design = inputs.read_instrument(as_tabulated=True)
    if "contrast_stability" in design.parts:
        raise InputError(
            "coronagraph: `method: published` knows no contrast stability, which this "
            "coronagraph has. Set `method: corrected`."
        )
    if ordinary.time_factor != 1:
        raise InputError(
            "coronagraph: `method: published` knows no time multiplier, which this package has in "
            "TMULDET. Set `method: corrected`."
        )
    instrument = PublishedInstrument.of(ordinary, design.parts, design.own_lod)
    return Setup(instrument, stars, every_star)


def _complete_stars(inputs: Inputs) -> tuple[Stars, Stars]:
    """Rule 1: the scenario's stars, and those of any type in the catalogue's own order."""
    _, table = read_catalog(as_source(inputs.scenario.stars.catalog))
    if lacking := [name for name in _NEEDED_COLUMNS if name not in table.cells.headings]:
        raise InputError(
            f"catalog: `method: published` needs ExoCat's columns, and {table.source.path} lacks "
            f"{', '.join(lacking)}. For other catalogues set `method: corrected`."
        )
    places = map(table.cells.headings.index, _NEEDED_COLUMNS)
    columns = (TableColumn(Quantity("", ""), place) for place in places)
    complete = np.isfinite(np.sum([table.numbers(column, gaps=True) for column in columns], axis=0))
    unfiltered = Inputs(inputs.scenario.replace(**_NO_FILTERS))
    stars, every = (some.take(complete[some.row]) for some in (inputs.stars, unfiltered.stars))
    if lost := len(inputs.stars) - len(stars):
        lack = counted(lost, "lacks", "lack")
        inputs.notes.append(
            remark(
                "published_star_cut",
                f"method: published keeps {len(stars):,} of those; {lack} V−K, J, H, a "
                "luminosity or a bolometric magnitude.",
            )
        )
    return stars, every.take(np.argsort(every.row))
