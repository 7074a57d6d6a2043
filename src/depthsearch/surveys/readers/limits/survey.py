"""Bring a finished survey's limits, stars and evolutionary models together."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from depthsearch.errors import InputError, abridge, with_tables_named
from depthsearch.io.tables.advice import Problem, RefusalError, Remedy, offer_remedies
from depthsearch.io.tables.cell_values import DATE_EXAMPLES
from depthsearch.io.tables.columns import Quantity
from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.method.readers.stars import quantities
from depthsearch.method.stars.star_names import name_key
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note, warning
from depthsearch.numerics.units import DAYS_PER_YEAR
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.keys import as_limits
from depthsearch.surveys.limits import FinishedSurvey, LimitMap, Observation
from depthsearch.surveys.readers.limits.files import load_limits
from depthsearch.surveys.readers.limits.filters import EpochsInBands, select_filters
from depthsearch.surveys.readers.limits.records import EVERY_STAR, LimitsContext
from depthsearch.surveys.readers.stars import LoadStars, StarsReader

_KEYS_FOR_CONTRASTS = ("evolution", "band", "bands", "age_myr", "extinction_ratio")
"""The keys that serve to convert contrasts to masses, and have no effect on limits in mass."""
_HOW_TO_GIVE_DATES = (
    f"Give each a date such as {DATE_EXAMPLES}: in a column `epoch`, as {{epoch}} in the path, or "
    "as a map's DATE-OBS."
)
"""The advice that ends an error about epochs without dates."""


class SurveyReader(StarsReader):
    """Reads a scenario's finished survey, and gathers notes and unused keys as it goes.

    Making the reader reads the limits, which decide whether models and ages are needed. `read`
    then matches those limits with the stars and the models.
    """

    def __init__(self, scenario: Scenario) -> None:
        """Read the files that the scenario's key `limits` names."""
        if scenario.survey.limits is None:
            raise InputError(
                "limits: `light: thermal` needs a finished survey's limits, or `contrast_curves` "
                "to plan a survey"
            )
        self._source = as_limits(scenario.survey.limits)
        self._is_thermal = study_of(scenario).is_thermal
        self._file_name = with_tables_named(Path(self._source.path).name)
        scale = scenario.survey.snr / self._source.sigma if self._source.sigma else 1.0
        context = LimitsContext(
            scenario.instrument.wavelength_nm,
            scenario.instrument.diameter_m,
            self._is_thermal,
            scale,
        )
        self._limits = load_limits(self._source, context)
        super().__init__(scenario, is_young=self._is_thermal and not self._limits.is_in_mass)
        self._require_model(self._source.path)
        self.notes += self._limits.notes
        self.idle |= self._limits.unused_keys
        if self._limits.is_in_mass:
            self.idle |= dict.fromkeys(_KEYS_FOR_CONTRASTS, "on limits that are in mass")
        if scenario.stars.subsample and scenario.stars.subsample.age_myr:
            self.idle.pop("age_myr", None)  # the subsample is chosen by age
        if self._source.sigma and scale != 1:
            self._add_remark(
                "limits_scaled",
                f"{self._file_name}: its limits are multiplied by {scale:.4g}, to be at `snr`.",
            )

    def read(self, load_stars: LoadStars, models: dict[str, Evolution]) -> FinishedSurvey:
        """Load the stars that the limits name, and return the survey.

        ``models`` holds each filter's evolutionary model, by the filter's name. It is empty unless
        the survey `is_young`.
        """
        epochs = self._with_catalog_names(self._select_filters(models))
        is_shared = any(epoch.star == EVERY_STAR for _, epoch in epochs)
        names = None if is_shared else list(dict.fromkeys(epoch.star for _, epoch in epochs))
        needs_magnitudes = models or any(
            epoch.is_apparent or epoch.by_magnitude for _, epoch in epochs
        )
        magnitude_columns = self._magnitude_columns(list(models)) if needs_magnitudes else ()
        stars = load_stars(names, "limits", self._star_quantities(), magnitude_columns)
        by_star = [epochs] * len(stars) if is_shared else _group_by_star(epochs, stars)
        stars = self._complete_stars(stars, by_star, magnitude_columns, tuple(models.values()))
        self._check_epochs(stars, by_star)
        self._warn_beyond_magnitudes(stars, epochs)

        # Some limits must be converted for each star, even if they are shared.
        needs_converting = any(
            epoch.is_in_au or epoch.is_apparent or epoch.by_magnitude for _, epoch in epochs
        )
        if is_shared and not needs_converting:
            observations = [self._as_observations(epochs)]
        else:
            observations = [
                self._as_observations(
                    [(band, epoch.for_star(stars, star, band)) for band, epoch in star_epochs]
                )
                for star, star_epochs in enumerate(by_star)
            ]
        survey = FinishedSurvey(
            stars,
            observations,
            self._limits.is_in_mass,
            self._source.field_deg,
            tuple(models.values()),
        )
        survey = self._with_extinction(survey)
        self._record_unused_keys(survey)
        if self._limits.unclear_magnitudes:
            self.notes.append(self._unclear_magnitudes_warning(survey))
        return survey

    def _select_filters(self, models: dict[str, Evolution]) -> EpochsInBands:
        """Return the epochs in the models' filters; or, without models, all as one filter."""
        epochs = self._limits.epochs
        if models:
            key = "bands" if self._scenario.planets.bands else "band"
            selected, notes = select_filters(epochs, list(models), key, self._source.path)
            self.notes += notes
            return selected
        if len(filters := sorted({epoch.filter for epoch in epochs})) > 1:
            self._add_remark(
                "filters_combined",
                f"{self._file_name}: a planet counts if any of {abridge(filters)} sees it.",
            )
        return [(0, epoch) for epoch in epochs]

    def _with_catalog_names(self, epochs: EpochsInBands) -> EpochsInBands:
        """Rename the epochs' stars as the mapping `names` under `limits` says."""
        renames = {name_key(in_file): name for in_file, name in self._source.names.items()}
        return [
            (band, epoch._replace(star=renames.get(name_key(epoch.star), epoch.star)))
            for band, epoch in epochs
        ]

    def _complete_stars(
        self,
        stars: Stars,
        by_star: list[EpochsInBands],
        magnitude_columns: tuple[Quantity, ...],
        models: tuple[Evolution, ...],
    ) -> Stars:
        """Return the stars with their ranges of age, and with any magnitudes that the limits give.

        A star that lacks a magnitude or an age is an error, since to drop it in silence would bias
        the survey's frequency of planets.
        """
        # The catalogue's magnitudes come first, unless `columns` names those of the limits.
        magnitudes = stars.band_mags.copy()
        is_observed = np.zeros(stars.band_mags.shape, dtype=bool)
        limits_come_first = quantities.BAND_MAG.key in self._source.columns
        for star, epochs in enumerate(by_star if magnitude_columns else ()):
            for band, epoch in epochs:
                is_observed[star, band] = True
                overrides = limits_come_first and np.isfinite(epoch.band_mag)
                if overrides or np.isnan(magnitudes[star, band]):
                    magnitudes[star, band] = epoch.band_mag

        stars = replace(stars, band_mags=magnitudes)
        if text := self._missing_values(stars, magnitude_columns, is_observed):
            lead = f" If a column of {self._file_name} holds them, give `limits`"
            raise _refusal(self._catalog, text, self._limits.remedies_for_magnitudes, lead)
        return self._with_age_ranges(stars, models) if models else stars

    def _warn_beyond_magnitudes(self, stars: Stars, epochs: EpochsInBands) -> None:
        """Warn of the stars that are brighter or fainter than all of some curves by magnitude."""
        beyond = {
            name: None
            for band, epoch in epochs
            if epoch.by_magnitude
            for name, magnitude in zip(stars.name, stars.band_mags[:, band], strict=True)
            if not epoch.by_magnitude.covers(magnitude)
        }
        self._warn_beyond(self._file_name, list(beyond))

    def _check_epochs(self, stars: Stars, by_star: list[EpochsInBands]) -> None:
        """Say how several epochs of a star are combined.

        Raises an error if `orbital_motion` is on, and lacks an epoch's date or a star's mass.
        """
        planets_move = self._scenario.survey.orbital_motion
        revisited = []
        without_mass = []
        for name, mass, epochs in zip(stars.name, stars.mass, by_star, strict=True):
            count = max(Counter((band, epoch.filter) for band, epoch in epochs).values())
            if count > 1:
                revisited.append(f"'{name}' ({count})")
            if not planets_move:
                continue
            days = np.array([epoch.day for _, epoch in epochs])
            if np.isnan(days).any() and (count > 1 or np.isfinite(days).any()):
                _, undated = epochs[int(np.isnan(days).argmax())]
                text = (
                    f"'{name}' has epochs without dates, which `orbital_motion` needs. "
                    f"{_HOW_TO_GIVE_DATES}"
                )
                lead = " If its numbers are times, give their unit, as in"
                raise _refusal(undated.file, text, self._limits.remedies_for_dates, lead)
            if np.ptp(days) > 0 and math.isnan(mass):
                without_mass.append(name)
        if without_mass:
            raise InputError(
                f"{self._catalog}: there is no mass for "
                f"{abridge(without_mass, 10)}, which `orbital_motion` needs. Give one in a column "
                "such as mass_msun."
            )
        if revisited and not planets_move:
            self._add_remark(
                "epochs_without_motion",
                f"{self._file_name}: there are several epochs of {abridge(revisited)}; the deepest "
                "is taken at each place. With `orbital_motion`, planets would move between them.",
            )
        elif revisited:
            longest_days = max(np.ptp([epoch.day for _, epoch in epochs]) for epochs in by_star)
            self._add_remark(
                "epochs_with_motion",
                f"{self._file_name}: planets move between the epochs of {abridge(revisited)}, "
                f"which span up to {np.nan_to_num(longest_days) / DAYS_PER_YEAR:.3g} years.",
            )

    def _as_observations(self, epochs: EpochsInBands) -> list[Observation]:
        """Make one star's observations: one for each map, and one for a date and filter's curves.

        Without `orbital_motion`, all epochs count as being on the same date.
        """
        planets_move = self._scenario.survey.orbital_motion
        days = np.nan_to_num([epoch.day for _, epoch in epochs]) * planets_move
        elapsed_years = ((days - days.min()) / DAYS_PER_YEAR).tolist()
        observations = []
        curves = dict[tuple[int, float], list[Curve]]()
        for (band, epoch), years in zip(epochs, elapsed_years, strict=True):
            if isinstance(epoch.limits, LimitMap):
                observations.append(Observation(epoch.limits, band, years))
            else:
                curves.setdefault((band, years), []).extend(epoch.limits)
        return observations + [
            Observation(pieces, band, years) for (band, years), pieces in curves.items()
        ]

    def _record_unused_keys(self, survey: FinishedSurvey) -> None:
        """Record the keys that have no effect on this survey, and note those that have little."""
        stars = survey.stars
        if not any(visit.years for visits in survey.looks for visit in visits):
            self.idle["orbital_motion"] = "on limits that have one date for each star"
        samples_orbits = any(map(survey.is_sampled, range(len(stars))))
        uses_nodes = samples_orbits and np.isfinite(stars.node).any()
        if np.isnan(stars.inclination).all() and not uses_nodes:
            self.idle["inclination"] = "on stars with no `inclination_deg`"

        self._record_unused_errors(stars)
        if survey.is_in_mass and np.any(stars.distance_error > 0):
            self._add_remark(
                "mass_limits_ignore_distance",
                "Limits in mass do not change with distance_error; only orbits do.",
            )

        if not self._is_thermal and survey.needs_sky.any():
            self.idle["detection"] = "here, where each planet meets the limit at its own place"
        elif not samples_orbits:
            self.idle["seed"] = "on these limits, for which no orbits are sampled"

    def _unclear_magnitudes_warning(self, survey: FinishedSurvey) -> Note:
        """Warn that unlabelled magnitudes are taken as Δmag, though they might be apparent ones.

        With a model, the warning gives the first star's range of mass limits under both readings.
        """
        both_readings = ""
        if survey.models and len(stars := survey.stars):
            observation = survey.observations_of(0)[0]
            model = survey.models[observation.band]
            ratios = np.concatenate([piece.values for piece in observation.as_curves()])
            as_written = -2.5 * np.log10(ratios)
            ranges = []
            for zero_point in (stars.band_mags[0, observation.band], 0):  # Δmag, then apparent
                faintest = as_written + zero_point - 5 * np.log10(stars.distance[0] / 10)
                masses = model.mass_limit(stars.age[0], faintest)
                ends = (np.fmin.reduce(masses), np.fmax.reduce(masses))
                texts = ("none" if np.isnan(mass) else f"{mass:.4g}" for mass in ends)
                ranges.append(" to ".join(dict.fromkeys(texts)))
            both_readings = (
                f" The mass limit of {stars.name[0]} is {ranges[0]} Jupiters as Δmag, and "
                f"{ranges[1]} as apparent magnitudes."
            )
        return warning(
            "magnitudes_taken_as_contrast",
            f"{self._file_name}: {self._limits.unclear_magnitudes} is taken as Δmag. Confirm that "
            "with `units: {contrast: dmag}` in `limits`, or give `apparent_mag` there."
            + both_readings,
        )


def _group_by_star(epochs: EpochsInBands, stars: Stars) -> list[EpochsInBands]:
    """Return the epochs of each of the ``stars``. Epochs of any other star are left out."""
    by_star: list[EpochsInBands] = [[] for _ in stars.name]
    for band, epoch in epochs:
        if stars.has(epoch.star):
            by_star[stars.find(epoch.star, "limits")].append((band, epoch))
    return by_star


def _refusal(file: str, text: str, remedies: tuple[Remedy, ...], lead: str) -> RefusalError:
    """Make an error about a file, with ``remedies`` that change the mapping of the key `limits`.

    Any remedy that works is printed after the words ``lead``.
    """
    for_limits = tuple(remedy._replace(file_key="limits") for remedy in remedies)
    return RefusalError(file, [Problem(text, for_limits, offer_remedies(lead))])
