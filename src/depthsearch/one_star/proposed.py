"""Sentences on one star of a proposal: why it is left out, and the masses that it would reach."""

from collections.abc import Iterator

import numpy as np

from depthsearch.method.results import Selection
from depthsearch.method.stars.stars import indices_of_names
from depthsearch.numerics.units import HOURS_PER_DAY, Floats, in_hours
from depthsearch.one_star.sentences import AT_THE_MARGIN
from depthsearch.proposals.candidates import Candidates
from depthsearch.proposals.study import ProposalInputs
from depthsearch.report.captions import three_digits

_EXPOSURES_SHOWN = 5
"""The most exposures, each half of the next, at which a star's mass limits are listed."""
_SEPARATIONS_SHOWN = 4
"""The most separations at which they are listed."""


def why_left_out(
    inputs: ProposalInputs, name: str, selection: Selection, what: str
) -> Iterator[str]:
    """Yield sentences on why the named star is no target. ``what`` names the thing counted."""
    stars, counter, exposures = inputs.stars, inputs.yield_counter, inputs.exposures
    (star,) = indices_of_names(np.array([name]), stars.name)
    if not inputs.occurrence.by_type:
        what = "mean depth of search"
    elif not inputs.occurrence.covers(spectral_type := stars.spectral_type[star]):
        yield f"The key occurrence has no rates for its type, {spectral_type}, so it adds nothing."
        return
    yields = counter.of_star(star, exposures)
    if not (yields.any() and selection.selected.any()):
        yield f"Even {in_hours(exposures[-1])} on it would show none of the planets that count."
        return

    def per_hour(star_yields: Floats, days: Floats) -> Floats:
        return star_yields / (HOURS_PER_DAY * inputs.survey.cost(days))

    targets = np.flatnonzero(selection.selected).tolist()
    days = selection.integration_days
    target_rates = [
        per_hour(counter.of_star(target, days[[target]]), days[[target]]).item()
        for target in targets
    ]
    rates = per_hour(yields, exposures)
    worst = int(np.argmin(target_rates))
    yield f"Targets are chosen for their {what} per hour of observing, with overheads."
    yield (
        f"At its best exposure, {in_hours(exposures[rates.argmax()])}, it would give "
        f"{rates.max():.3g} an hour, against {target_rates[worst]:.3g} for "
        f"{stars.title(targets[worst])}, the poorest target."
    )
    if rates.max() >= target_rates[worst]:
        yield AT_THE_MARGIN


def masses_by_exposure(inputs: ProposalInputs, name: str, selection: Selection) -> Iterator[str]:
    """Yield the lines of a table of the named star's mass limits, by exposure and separation."""
    candidates = inputs.candidates
    (star,) = indices_of_names(np.array([name]), candidates.stars.name)
    shortest, _ = candidates.exposure_range
    # No visit can be longer than the whole budget allows.
    affordable = inputs.survey.integration_in(np.array(inputs.survey.total_days))
    halved = min(inputs.exposures[-1], affordable) / 2.0 ** np.arange(_EXPOSURES_SHOWN)
    planned = selection.integration_days[[star]]
    exposures = np.append(np.maximum(halved, shortest), planned[planned > 0])
    by_label = {in_hours(days): days for days in np.sort(exposures).tolist()}
    days = np.array(list(by_label.values()))

    bands = range(len(candidates.curves))
    pieces = [piece for band in bands for piece in candidates.limits(star, band, days)]
    if not pieces:
        return
    rows = np.unique(np.concatenate([piece.separation for piece in pieces]))
    wanted = np.geomspace(rows[0], rows[-1], _SEPARATIONS_SHOWN)
    separation = np.unique(rows[np.abs(np.log(rows[:, None] / wanted)).argmin(axis=0)])
    masses = np.fmin.reduce(
        [_mass_limits(candidates, star, band, days, separation) for band in bands]
    )

    distance = candidates.stars.distance[star]
    table = [
        ["Exposure", *(f"{three_digits(s)}″ ({three_digits(s * distance)} AU)" for s in separation)]
    ]
    for label, of_exposure in zip(by_label, masses, strict=True):
        is_planned = planned[0] > 0 and label == in_hours(planned[0])
        cells = ["none" if np.isnan(mass) else three_digits(mass) for mass in of_exposure]
        table.append([f"{label} (planned)" if is_planned else label, *cells])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    age = candidates.stars.age[star]
    yield f"At its age of {three_digits(age)} Myr, it reaches these masses, in Jupiters:"
    for cells in table:
        yield "  " + "  ".join(map(str.rjust, cells, widths))
    floor = min(model.lightest(age) for model in candidates.survey.models)
    if np.any(masses <= floor * (1 + 1e-9)):
        yield f"{three_digits(floor)} is the model's lightest planet, so the data may go deeper."


def _mass_limits(
    candidates: Candidates, star: int, band: int, days: Floats, separation: Floats
) -> Floats:
    """Return one filter's limits in Jupiter masses, as (exposure, separation); NaN for none."""
    stars = candidates.stars
    contrast = candidates.limits_at(star, band, days, separation)
    star_magnitude = candidates.star_magnitude(star, band, stars.distance[star])
    # A limit that sees nothing is infinite. Stand a finite one in for it, and then drop the result.
    faintest = star_magnitude - 2.5 * np.log10(np.minimum(contrast, 1))
    masses = candidates.survey.models[band].mass_limit(stars.age[star], faintest)
    return np.where(np.isinf(contrast), np.nan, masses)
