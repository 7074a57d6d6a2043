"""Make a Selection of stars, times and limits, however they were chosen."""

import math
from dataclasses import replace

import numpy as np

from depthsearch.method.depth.visibility import Curves
from depthsearch.method.instruments.instrument import Imager
from depthsearch.method.results import Selection, Totals
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.stars import SPECTRAL_TYPES, Stars, giants_note, indices_of_names
from depthsearch.notes import join_notes, remark
from depthsearch.numerics.units import Bools, Floats

NO_STARS = remark("no_targets", "No targets: no star passes the filters.", is_prominent=True)


def selection_of_times(
    stars: Stars,
    imager: Imager,
    survey: Survey,
    planet: TypicalPlanet,
    days: Floats,
    goal: YieldGoal | None,
) -> Selection:
    """Every star is a candidate, and those with a time are the targets."""
    selected = days > 0
    curves = imager.limits(stars, days)
    reached = np.fmin.reduce(curves.limit.astype(np.float32), axis=1, initial=np.inf).astype(float)
    inner = curves.separation[..., 0]
    outer = np.fmax.reduce(curves.separation, axis=-1)
    metrics = planet.metrics(stars, np.stack([inner, outer], axis=-1), reached)
    result = as_selection(stars, days, selected, curves, metrics, survey.cost(days))
    if imager.is_by_star:
        wavelengths = imager.wavelengths[imager.nearest(stars.wavelength_nm)]
        result = replace(result, star_wavelength=wavelengths)
    if selected.any() or not len(stars):
        return result
    why = goal.obstacle(stars) if goal else ""
    if not why:
        why = "no star shows a planet within total_days, overhead_days and max_days_per_target"
    return replace(result, notes=(remark("no_targets", f"No targets: {why}.", is_prominent=True),))


def as_selection(
    stars: Stars,
    days: Floats,
    selected: Bools,
    curves: Curves,
    metrics: tuple[Floats, Floats],
    cost: Floats,
) -> Selection:
    types = {*stars.spectral_type, *stars.listed_types} or {"unknown"}
    days_used = math.fsum(cost[selected])
    shared = curves.separation.ndim == 1
    giants = stars.is_giant[selected].sum()
    note = giants_note(giants, f"the {selected.sum():,} targets") if giants else None
    return Selection(
        totals=Totals(len(stars), int(selected.sum()), days_used, optimality_gap=np.nan),
        spectral_type=np.array([kind for kind in SPECTRAL_TYPES if kind in types], dtype=object),
        star=stars.name,
        star_type=stars.spectral_type,
        distance=stars.distance,
        luminosity=stars.luminosity,
        integration_days=days,
        c_g=metrics[0],
        c_k=metrics[1],
        selected=selected,
        limit=curves.limit.astype(np.float32),
        separation=curves.separation if shared else None,
        star_separation=None if shared else curves.separation,
        notes=join_notes(note if len(stars) else NO_STARS),
    )


def candidates_of(selection: Selection, stars: Stars) -> Stars:
    """A selection's candidates among the stars that it was made from, each in its chosen band."""
    some = stars.take(indices_of_names(selection.star, stars.name))
    bands = selection.star_wavelength
    return some if bands is None else replace(some, wavelength_nm=bands)
