"""The kind of study that follows the authors' code, to reproduce the paper's printed table.

This module reads what the rules in `as_published.py` need, and refuses keys that they cannot use.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from depthsearch.config.values import as_source, describe
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import TableColumn
from depthsearch.method.inputs import Inputs
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.results import DepthMap, Detections, Selection
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import remark
from depthsearch.paper import as_published
from depthsearch.paper.as_published import PublishedInstrument, PublishedSetup
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.scenario import Scenario

_NEEDED_COLUMNS = ("st_vmag", "st_bmv", "st_vmk", "st_j2m", "st_h2m", "st_lbol", "st_mbol")
"""ExoCat's V, B−V, V−K, J, H, luminosity and bolometric magnitude, which rule 1 requires."""
_NO_FILTERS = {
    "spectral_types": "all",
    "luminosity_classes": "all",
    "include": None,
    "exclude": None,
    "subsample": None,
    "schedule": False,
    "simulated_missions": 0,
}
"""The values of keys with which a scenario keeps stars of any type, wherever they lie."""
_FIXED_KEYS = {name: Scenario()[name] for name, key in KEYS.items() if key.is_unpublished}
"""The keys that the published rules cannot honour, each with the default that it must keep."""


class PublishedInputs(Inputs):
    """The inputs of a survey of single visits under `method: published`."""

    @property
    def yield_goal(self) -> YieldGoal:
        """The planets that are counted, with the rates weighted as in the authors' code."""
        occurrence = as_published.weighted_occurrence(self.occurrence)
        return YieldGoal(self.planets, occurrence, self.yield_region)

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read what the published rules need, and return the function that applies them."""
        return partial(as_published.select_targets, read_setup(self), self.survey, planet)

    def prepare_convolution(self) -> Callable[[DepthMap], Detections]:
        """Return the function that turns a depth map into detections with the authors' weights."""
        refuse_other_keys(self.scenario)
        return partial(as_published.convolve, occurrence=self.occurrence)


def refuse_other_keys(scenario: Scenario) -> None:
    """Raise an `InputError` if a scenario changes any key that the published rules cannot honour.

    The rules time every star once, for one goal, with their own count rates and occurrence rates.
    """
    if changed := {key: value for key, value in _FIXED_KEYS.items() if scenario[key] != value}:
        needed = " and ".join(
            f"`{key}: {'null' if value is None else describe(value)}`"
            for key, value in changed.items()
        )
        raise InputError(
            f"{', '.join(changed)}: `method: published` works only with {needed}. "
            "For anything else set `method: corrected`, as the preset wfirst does."
        )


def read_setup(inputs: Inputs) -> PublishedSetup:
    """Read the instrument and the stars for the published rules, refusing what they cannot use."""
    refuse_other_keys(inputs.scenario)
    stars, every_star = _complete_stars(inputs)
    ordinary, design = inputs.read_instrument(as_tabulated=True)
    if "contrast_stability" in design.parts:
        raise InputError(
            "coronagraph: `method: published` cannot use the contrast stability that this "
            "coronagraph gives. Set `method: corrected`."
        )
    if ordinary.star_contrast:
        raise InputError(
            "contrast: `method: published` cannot use a contrast that depends on the star. Set "
            "`method: corrected`."
        )
    if ordinary.time_factor != 1:
        raise InputError(
            "coronagraph: `method: published` cannot use the time multiplier that this package "
            "gives in TMULDET. Set `method: corrected`."
        )
    instrument = PublishedInstrument.of(ordinary, design.parts, design.own_lod)
    return PublishedSetup(instrument, stars, every_star)


def _complete_stars(inputs: Inputs) -> tuple[Stars, Stars]:
    """Return the stars that have all the catalogue values which the authors' code requires.

    Those values are V, B−V, V−K, J, H, the luminosity and the bolometric magnitude (rule 1 in
    docs/paper.md). The first result is from the scenario's own stars. The second is from stars of
    any type, in the catalogue's order. If the rule drops any of the scenario's stars, a note is
    added to ``inputs``.
    """
    _, table = read_catalog(as_source(inputs.scenario.stars.catalog))
    if missing := [name for name in _NEEDED_COLUMNS if name not in table.cells.headings]:
        raise InputError(
            f"catalog: `method: published` needs ExoCat's columns, and {table.source.path} lacks "
            f"{', '.join(missing)}. For other catalogues set `method: corrected`."
        )
    positions = map(table.cells.headings.index, _NEEDED_COLUMNS)
    columns = (TableColumn(Quantity("", ""), position) for position in positions)
    # For each row of the catalogue. A gap in any column makes the sum NaN.
    is_complete = np.isfinite(
        np.sum([table.numbers(column, gaps=True) for column in columns], axis=0)
    )
    unfiltered = Inputs(inputs.scenario.replace(**_NO_FILTERS))
    stars = inputs.stars.take(is_complete[inputs.stars.row])
    every_star = unfiltered.stars.take(is_complete[unfiltered.stars.row])
    if dropped := len(inputs.stars) - len(stars):
        dropped_lack = counted(dropped, "lacks", "lack")
        inputs.notes.append(
            remark(
                "published_star_cut",
                f"method: published keeps {len(stars):,} of those stars; {dropped_lack} V−K, J, H, "
                "a luminosity or a bolometric magnitude.",
            )
        )
    return stars, every_star.take(np.argsort(every_star.row))
