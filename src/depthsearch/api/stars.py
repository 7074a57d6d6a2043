"""Questions about one star: a planet's exposure time, and why the star is or is not a target."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from depthsearch.api.arguments import ScenarioSource, changed_scenario
from depthsearch.api.notes import (
    issue_warnings,
    plan_only_warnings,
    scenario_warnings,
    table_with_notes,
)
from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError
from depthsearch.jobs.stages import advising
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import SELECTION
from depthsearch.method.stars.stars import Stars
from depthsearch.method.steps import TARGETS
from depthsearch.missions.study import spectra_in
from depthsearch.notes import warning, warnings_among
from depthsearch.numerics.units import HOURS_PER_DAY, in_hours
from depthsearch.one_star.explanation import explanation, inputs_for_one_star
from depthsearch.one_star.exposure import (
    Appearance,
    OnePlanet,
    appearance,
    exposure,
    planet_given,
    steps_of,
)
from depthsearch.one_star.young_planet import YoungPlanet, young_exposure
from depthsearch.proposals.plan import ROUNDING
from depthsearch.proposals.study import ProposalInputs

_NOT_AS_PUBLISHED = warning(
    "exposure_not_as_published",
    "`method: published` has no effect on exposure times, which use the corrected count rates.",
)


def exposure_time(
    scenario: ScenarioSource = None,
    star: str = "",
    planet: Mapping[str, Any] | pd.Series | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """Compute the integration time for an image of one planet, and for each of its spectra.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    star : str
        Any usual name of a star in the catalogue, such as "tau Ceti" or "HIP 8102". The star need
        not pass the scenario's filters.
    planet : mapping or Series, optional
        Either any of ``radius_earth`` (Earth radii), ``sma_au`` (AU) and ``phase_deg`` (the phase
        angle in degrees), for a planet with the scenario's ``albedo``; or both ``flux_ratio``
        (planet to star) and ``separation_arcsec``. By default, an Earth twin at quadrature. For a
        proposal (``contrast_curves``), give ``mass_jupiter`` or ``flux_ratio``, and
        ``separation_arcsec`` or the projected ``separation_au``.
    **keys
        A ``preset``, and any configuration keys to change, each in its own unit or as an Astropy
        quantity.

    Returns
    -------
    pandas.DataFrame
        A row for the image and one for each spectrum, with these columns:

        - ``integration_days``, the time without overheads, and ``days_with_overheads``;
        - the observation's ``wavelength_nm`` and signal-to-noise ratio ``snr``;
        - the planet's ``separation_arcsec``, ``separation_lod`` (in λ/D) and ``flux_ratio``;
        - ``planet_per_s``, and a like column for each source of noise: counts per second in the
          core of the planet's image;
        - ``limited_by``, which names what limits the observation;
        - ``reason``, which explains a time that is infinite or over the scenario's limit.

        A proposal has a row for each filter if it has several. In place of the wavelength and the
        count rates it has ``integration_hours``, ``hours_with_overheads``, ``filter``,
        ``mass_jupiter`` and ``separation_au``. ``attrs["star"]`` is the star's name in the
        catalogue, and ``attrs["notes"]`` holds any warnings.

    Examples
    --------
    >>> times = ds.exposure_time(preset="hwo", star="tau Ceti")
    >>> times.integration_days.round(3).to_dict()
    {'image': 0.004, 'spectrum': 0.27}
    """
    survey_inputs = Inputs(changed_scenario(scenario, keys))
    if not survey_inputs.study.is_planned:
        raise InputError(
            f"exposure_time() needs an instrument, and this is {survey_inputs.study.caption}"
        )
    given = planet.to_dict() if isinstance(planet, pd.Series) else planet
    star_inputs = advising(
        lambda tried: inputs_for_one_star(tried, _checked_name(star)), survey_inputs.scenario
    )
    if isinstance(star_inputs, ProposalInputs):
        rows = _young_planet_rows(planet_given(given, YoungPlanet), star_inputs)
    else:
        rows = _reflected_light_rows(planet_given(given, OnePlanet), star_inputs, survey_inputs)
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("step")
    table.attrs["star"] = star_inputs.stars.name[0]
    notes = [*scenario_warnings(survey_inputs), *warnings_among(star_inputs.notes)]
    notes += [_NOT_AS_PUBLISHED] if survey_inputs.study is PUBLISHED else []
    return table_with_notes(table, notes)


def _young_planet_rows(planet: YoungPlanet, inputs: ProposalInputs) -> dict[str, dict[str, Any]]:
    """Return the rows of `exposure_time` for the one star of a proposal's ``inputs``."""
    candidates, survey = inputs.candidates, inputs.survey
    distance = float(candidates.stars.distance[0])
    separation = planet.separation_arcsec or (planet.separation_au or 0) / distance
    rows = {}
    for band, name in enumerate(candidates.filters):
        flux_ratio, days, reason = young_exposure(candidates, band, planet, separation)
        if survey.max_days_per_target * (1 + ROUNDING) < days < math.inf:
            reason = f"That is over max_days_per_target, {in_hours(survey.max_days_per_target)}."
        rows["image" if len(candidates.filters) == 1 else name] = {
            "integration_days": days,
            "days_with_overheads": survey.cost(days),
            "integration_hours": HOURS_PER_DAY * days,
            "hours_with_overheads": HOURS_PER_DAY * survey.cost(days),
            "filter": name,
            "mass_jupiter": planet.mass_jupiter or math.nan,
            "separation_arcsec": separation,
            "separation_au": separation * distance,
            "flux_ratio": flux_ratio,
            "reason": reason,
        }
    return rows


def _reflected_light_rows(
    planet: OnePlanet, star_inputs: Inputs, survey_inputs: Inputs
) -> dict[str, dict[str, Any]]:
    """Return the rows of `exposure_time` for the one star of ``star_inputs``, by step."""
    seen = _appearance(planet, star_inputs.stars, survey_inputs)
    rows = {}
    for step in steps_of(star_inputs.imager, spectra_in(star_inputs), star_inputs.survey):
        timed = exposure(step, star_inputs.stars, seen)
        rows[step.name] = {
            "integration_days": timed.integration_days,
            "days_with_overheads": star_inputs.survey.cost(timed.integration_days),
            "wavelength_nm": timed.instrument.wavelength_nm,
            "snr": timed.instrument.snr,
            "separation_arcsec": seen.separation_arcsec.item(),
            "separation_lod": seen.separation_arcsec.item() / timed.instrument.lod_arcsec,
            "flux_ratio": seen.flux_ratio.item(),
            **{f"{source}_per_s": rate for source, rate in timed.rates.items()},
            "limited_by": timed.limited_by,
            "reason": timed.reason,
        }
    return rows


def explain(scenario: ScenarioSource = None, star: str = "", **keys: Any) -> str:
    """Explain whether a survey observes one star, and why.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`. By default every key has its default value.
    star : str
        Any usual name of a star in the catalogue, such as "tau Ceti" or "HIP 8102".
    **keys
        A ``preset``, and any configuration keys to change, each in its own unit or as an Astropy
        quantity.

    Returns
    -------
    str
        One sentence on each line. For a star that a filter removes, the text names the filter's
        key. For a star that is not selected, it gives the cause. For a target, it gives the rank,
        the visits and the yield.

    Examples
    --------
    >>> print(ds.explain(preset="hwo", star="tau Ceti", max_distance_pc=3))
    HIP 8102 (tau Cet) is a G star of V = 3.49 at 3.65 pc.
    The key max_distance_pc cuts it: it is beyond 3 pc.
    """
    name = _checked_name(star)
    inputs = Inputs(changed_scenario(scenario, keys))
    SELECTION.ready(inputs)

    def list_targets(selection: Any) -> Any:
        """Return the yield of each star that ``selection`` observes."""
        return TARGETS.run(inputs, {SELECTION.name: selection})

    text = "\n".join(explanation(inputs, name, list_targets))
    issue_warnings(
        [*scenario_warnings(inputs), *inputs.notes, *plan_only_warnings(inputs.scenario)]
    )
    return text


def _checked_name(star: object) -> str:
    """Return the argument ``star``, or raise an `InputError` if it is not a name."""
    if not (isinstance(star, str) and star.strip()):
        raise InputError(f"star: expected a name, as in star='tau Ceti'; got {star!r:.60}")
    return star


def _appearance(planet: OnePlanet, star: Stars, inputs: Inputs) -> Appearance:
    """Return a planet's separation (arcseconds) and flux ratio, at the one star in ``star``.

    ``inputs`` supplies the albedo and the phase function.
    """
    if planet.flux_ratio:
        return Appearance(np.array([planet.separation_arcsec]), np.array([planet.flux_ratio]))
    # By default the planet receives the same flux as the Earth, at √L AU.
    orbit_au = np.array([planet.sma_au]) if planet.sma_au else np.sqrt(star.luminosity)
    phase_deg = np.array([planet.phase_deg])
    seen = appearance(star, inputs.planets, inputs.grid, planet.radius_earth, orbit_au, phase_deg)
    if np.isnan(seen.flux_ratio).any():
        needs = "its `albedo`" if planet.sma_au else "an Earth twin's orbit"
        fields_needed = "flux_ratio and separation_arcsec" if planet.sma_au else "sma_au"
        raise InputError(
            f"planet: {star.title(0)} has no luminosity, which sets {needs}. Give the planet's "
            f"{fields_needed}."
        )
    return seen
