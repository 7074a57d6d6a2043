"""Ask about one star."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from depthsearch.api.arguments import Given, changed_scenario
from depthsearch.api.notes import issue, only_as_planned, scenario_warnings, table_with_notes
from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError
from depthsearch.jobs.stages import advising
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import SELECTION
from depthsearch.method.stars.stars import Stars
from depthsearch.method.steps.targets import TARGETS
from depthsearch.missions.study import spectra_in
from depthsearch.notes import warning, warnings_among
from depthsearch.one_star.explanation import alone, explanation
from depthsearch.one_star.exposure import Appearance, appearance, exposure, steps_of
from depthsearch.one_star.planet import OnePlanet, planet_given

_NOT_AS_PUBLISHED = warning(
    "exposure_not_as_published",
    "`method: published` has no effect on exposure times, which use the corrected count rates.",
)


def exposure_time(
    scenario: Given = None,
    star: str = "",
    planet: Mapping[str, Any] | pd.Series | None = None,
    **keys: Any,
) -> pd.DataFrame:
    """Find how long one planet takes to image, and then to take each spectrum of.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    star : str
        Any usual name of a star in the catalogue, even of one that the filters remove.
    planet : mapping or Series, optional
        Any of ``radius_earth``, ``sma_au`` and ``phase_deg``, with the scenario's ``albedo``. Or
        else ``flux_ratio`` and ``separation_arcsec``. By default an Earth twin at quadrature.
    **keys
        A ``preset``, and any configuration keys to change.

    Returns
    -------
    pandas.DataFrame
        A row for the image and for each spectrum, with its ``integration_days``, the count rates
        in the planet's core, and what it is ``limited_by``. A time that is infinite, or over the
        scenario's limit, has a ``reason``. ``attrs["star"]`` is the name in the catalogue.

    Examples
    --------
    >>> times = ds.exposure_time(preset="hwo", star="tau Ceti")
    >>> times.integration_days.round(3).to_dict()
    {'image': 0.004, 'spectrum': 0.27}
    """
    whole = Inputs(changed_scenario(scenario, keys))
    if not whole.study.is_timed:
        raise InputError(f"exposure_time() needs an instrument, and this is {whole.study.caption}")
    wanted = planet_given(planet.to_dict() if isinstance(planet, pd.Series) else planet)
    inputs = advising(lambda own: alone(own, _name(star)), whole.scenario)
    seen = _appearance(wanted, inputs.stars, whole)

    rows = {}
    for step in steps_of(inputs.imager, spectra_in(inputs), inputs.survey):
        found = exposure(step, inputs.stars, seen)
        rows[step.name] = {
            "integration_days": found.integration_days,
            "days_with_overheads": inputs.survey.cost(found.integration_days),
            "wavelength_nm": found.instrument.wavelength_nm,
            "snr": found.instrument.snr,
            "separation_arcsec": seen.separation_arcsec.item(),
            "separation_lod": seen.separation_arcsec.item() / found.instrument.lod_arcsec,
            "flux_ratio": seen.flux_ratio.item(),
            **{f"{source}_per_s": rate for source, rate in found.rates.items()},
            "limited_by": found.limited_by,
            "reason": found.reason,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("step")
    table.attrs["star"] = inputs.stars.name[0]
    notes = [*scenario_warnings(whole), *warnings_among(inputs.notes)]
    notes += [_NOT_AS_PUBLISHED] if whole.study is PUBLISHED else []
    return table_with_notes(table, notes)


def explain(scenario: Given = None, star: str = "", **keys: Any) -> str:
    """Say what a survey does with one star, and why.

    Parameters
    ----------
    scenario : Scenario, path or dataset, optional
        A scenario, a configuration file, or one scenario of a summary.
    star : str
        Any usual name of a star in the catalogue.
    **keys
        A ``preset``, and any configuration keys to change.

    Returns
    -------
    str
        A sentence a line. A star that was cut gets the key, one that was passed over gets the
        cause, and a target gets its rank, visits and yield.

    Examples
    --------
    >>> print(ds.explain(preset="hwo", star="tau Ceti", max_distance_pc=3))
    HIP 8102 (tau Cet) is a G star of V = 3.49 at 3.65 pc.
    The key max_distance_pc cuts it: it is beyond 3 pc.
    """
    name = _name(star)
    inputs = Inputs(changed_scenario(scenario, keys))
    SELECTION.ready(inputs)

    def list_targets(selection: Any) -> Any:
        return TARGETS.run(inputs, {SELECTION.name: selection})

    text = "\n".join(explanation(inputs, name, list_targets))
    issue([*scenario_warnings(inputs), *inputs.notes, *only_as_planned(inputs.scenario)])
    return text


def _name(star: object) -> str:
    if not (isinstance(star, str) and star.strip()):
        raise InputError(f"star: expected a name, as in star='tau Ceti'; got {star!r:.60}")
    return star


def _appearance(planet: OnePlanet, star: Stars, whole: Inputs) -> Appearance:
    if planet.flux_ratio:
        return Appearance(np.array([planet.separation_arcsec]), np.array([planet.flux_ratio]))
    orbit = np.array([planet.sma_au]) if planet.sma_au else np.sqrt(star.luminosity)
    phase = np.array([planet.phase_deg])
    seen = appearance(star, whole.planets, whole.grid, planet.radius_earth, orbit, phase)
    if np.isnan(seen.flux_ratio).any():
        needs = "its `albedo`" if planet.sma_au else "an Earth twin's orbit"
        part = "flux_ratio and separation_arcsec" if planet.sma_au else "sma_au"
        raise InputError(
            f"planet: {star.title(0)} has no luminosity, which sets {needs}. Give the planet's "
            f"{part}."
        )
    return seen
