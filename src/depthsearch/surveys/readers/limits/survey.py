"""Bring a finished survey's limits, stars and models together."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from depthsearch.config.survey_values import as_limits
from depthsearch.config.values import as_source
from depthsearch.errors import WARNING, InputError, abridge
from depthsearch.io.tables.advice import Problem, RefusalError, Remedy, offering
from depthsearch.io.tables.columns import Quantity
from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.method.readers.stars import quantities
from depthsearch.method.stars.star_names import name_key
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import DAYS_PER_YEAR
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.limits import FinishedSurvey, LimitMap, Observation
from depthsearch.surveys.readers.limits import young
from depthsearch.surveys.readers.limits.epochs import ADVICE
from depthsearch.surveys.readers.limits.files import load_limits
from depthsearch.surveys.readers.limits.filters import in_filters
from depthsearch.surveys.readers.limits.observed import EVERY_STAR, Observed, Setting

LoadStars = Callable[[list[str] | None, str, frozenset[Quantity], tuple[Quantity, ...]], Stars]
InBands = list[tuple[int, Observed]]
_FOR_CONTRASTS = ("evolution", "band", "bands", "age_myr", "extinction_ratio")


class SurveyReader:
    """Gathers ``notes``, and the keys that are ``idle`` with these files, as it reads."""

    def __init__(self, scenario: Scenario) -> None:
        if scenario.survey.limits is None:
            raise InputError("limits: `light: thermal` needs a finished survey's limits")
        self.scenario, self.source = scenario, as_limits(scenario.survey.limits)
        self._is_thermal, self._file = study_of(scenario).is_thermal, Path(self.source.path).name
        scale = scenario.survey.snr / self.source.sigma if self.source.sigma else 1.0
        telescope = (scenario.instrument.wavelength_nm, scenario.instrument.diameter_m)
        self._limits = load_limits(self.source, Setting(*telescope, self._is_thermal, scale))
        self.is_young = self._is_thermal and not self._limits.is_in_mass
        if self.is_young and scenario.planets.evolution is None:
            raise InputError(
                f"evolution: {self.source.path} holds contrasts, which need a model grid"
            )
        self.notes, self.idle = list(self._limits.notes), dict(self._limits.unused_keys)
        if self._limits.is_in_mass:
            self.idle |= dict.fromkeys(_FOR_CONTRASTS, "on limits that are in mass")
        if scenario.stars.subsample and scenario.stars.subsample.age_myr:
            self.idle.pop("age_myr", None)
        if self.source.sigma and scale != 1:
            self.notes.append(
                f"{self._file}: its limits are multiplied by {scale:.4g}, to be at `snr`."
            )

    def read(self, load_stars: LoadStars, models: dict[str, Evolution]) -> FinishedSurvey:
        """``models`` are by the name of their filter; there are none unless it `is_young`."""
        chosen = self._in_filters(models)
        pairs = {name_key(theirs): ours for theirs, ours in self.source.names.items()}
        chosen = [(b, o._replace(star=pairs.get(name_key(o.star), o.star))) for b, o in chosen]
        is_shared = any(each.star == EVERY_STAR for _, each in chosen)
        named = None if is_shared else list(dict.fromkeys(each.star for _, each in chosen))
        bands = self._magnitude_columns(models, chosen)
        stars = load_stars(named, "limits", self._needed(), bands)
        by_star = [chosen] * len(stars) if is_shared else self._by_star(chosen, stars)
        stars = self._completed(stars, by_star, bands, tuple(models.values()))

        is_alike = is_shared and not any(each.is_in_au or each.is_apparent for _, each in chosen)
        self._check_epochs(stars, by_star)
        looks = [self._looks(chosen)] if is_alike else []
        if not is_alike:
            looks = [
                self._looks([(band, each.for_star(stars, at, band)) for band, each in own])
                for at, own in enumerate(by_star)
            ]
        survey = FinishedSurvey(
            stars, looks, self._limits.is_in_mass, self.source.field_deg, tuple(models.values())
        )
        survey = self._with_dust(survey)
        self._note_idle_keys(survey)
        if self._limits.unclear_magnitudes:
            self.notes.append(self._unclear_magnitudes(survey))
        return survey

    def _in_filters(self, models: dict[str, Evolution]) -> InBands:
        observed = self._limits.observed
        planets = self.scenario.planets
        if models:
            key = "bands" if planets.bands else "band"
            chosen, notes = in_filters(observed, list(models), key, self.source.path)
            self.notes += [note.replace(self.source.path, self._file) for note in notes]
            return chosen
        if len(filters := sorted({each.filter for each in observed})) > 1:
            self.notes.append(
                f"{self._file}: a planet counts if any of {abridge(filters)} sees it."
            )
        return [(0, each) for each in observed]

    def _magnitude_columns(
        self, models: dict[str, Evolution], chosen: InBands
    ) -> tuple[Quantity, ...]:
        if models and self.scenario.planets.bands:
            return tuple(quantities.filter_magnitude(name, len(models) == 1) for name in models)
        is_needed = models or any(each.is_apparent for _, each in chosen)
        return (quantities.BAND_MAG,) if is_needed else ()

    def _needed(self) -> frozenset[Quantity]:
        stars = self.scenario.stars
        has_discs = self.scenario.planets.inclination == "catalog"
        has_own_ages = self.is_young and not stars.age_myr
        needs = {
            quantities.AGE: has_own_ages,
            quantities.AGE_ERROR: has_own_ages and "age" in stars.errors,
            quantities.DISTANCE_ERROR: "distance" in stars.errors,
            quantities.EXTINCTION: self.is_young and stars.extinction_ratio is not None,
            quantities.INCLINATION: has_discs,
            quantities.NODE: has_discs,
            quantities.MASS: self.scenario.survey.orbital_motion,
        }
        return frozenset(filter(needs.__getitem__, needs))

    def _by_star(self, chosen: InBands, stars: Stars) -> list[InBands]:
        by_star: list[InBands] = [[] for _ in stars.name]
        for band, each in chosen:
            if stars.has(each.star):
                by_star[stars.find(each.star, "limits")].append((band, each))
        return by_star

    def _completed(
        self,
        stars: Stars,
        by_star: list[InBands],
        bands: tuple[Quantity, ...],
        models: tuple[Evolution, ...],
    ) -> Stars:
        """The stars with their ranges of age, and with any magnitudes that the limits give."""
        magnitudes = stars.band_mags.copy()
        is_used = np.zeros(stars.band_mags.shape, dtype=bool)
        are_preferred = quantities.BAND_MAG.key in self.source.columns
        for star, own in enumerate(by_star if bands else ()):
            for band, each in own:
                is_used[star, band] = True
                if np.isnan(magnitudes[star, band]) or (
                    are_preferred and np.isfinite(each.band_mag)
                ):
                    magnitudes[star, band] = each.band_mag
        lacking = is_used & np.isnan(magnitudes)
        faults = {f"no {band.key}": lacking[:, at] for at, band in enumerate(bands)}
        faults |= young.age_faults(stars) if models else {}
        catalog = as_source(self.scenario.stars.catalog).path
        if text := young.faults_in_words(stars, faults):
            if lacking.any() and np.isnan(magnitudes).all(axis=0).any():
                key = bands[int(lacking.any(axis=0).argmax())].key
                text += (
                    f" It has no column for {key}, each star's apparent magnitude in the survey's "
                    "filter; add one, or name it under `columns`."
                )
            lead = f" If a column of {self._file} holds them, give `limits`"
            raise _refusal(catalog, text, self._limits.for_magnitudes, lead)
        stars = replace(stars, band_mags=magnitudes)
        if not models:
            return stars
        return young.with_age_ranges(
            stars, models, "age_myr" if self.scenario.stars.age_myr else catalog
        )

    def _check_epochs(self, stars: Stars, by_star: list[InBands]) -> None:
        repeated, massless = [], []
        for name, mass, own in zip(stars.name, stars.mass, by_star, strict=True):
            epochs = max(Counter((band, each.filter) for band, each in own).values())
            days = np.array([each.day for _, each in own])
            if epochs > 1:
                repeated.append(f"'{name}' ({epochs})")
            if not self.scenario.survey.orbital_motion:
                continue
            if np.isnan(days).any() and (epochs > 1 or np.isfinite(days).any()):
                file = own[int(np.isnan(days).argmax())][1].file
                text = f"'{name}' has epochs without dates, which `orbital_motion` needs. {ADVICE}"
                lead = " If its numbers are times, give their unit, as in"
                raise _refusal(file, text, self._limits.for_dates, lead)
            if np.ptp(days) > 0 and math.isnan(mass):
                massless.append(name)
        if massless:
            raise InputError(
                f"{as_source(self.scenario.stars.catalog).path}: there is no mass for "
                f"{abridge(massless, 10)}, which `orbital_motion` needs. Give one in a column "
                "such as mass_msun."
            )
        if repeated and not self.scenario.survey.orbital_motion:
            self.notes.append(
                f"{self._file}: there are several epochs of {abridge(repeated)}; the deepest is "
                "taken at each place. With `orbital_motion`, planets would move between them."
            )
        elif repeated:
            longest = max(np.ptp([each.day for _, each in own]) for own in by_star)
            self.notes.append(
                f"{self._file}: planets move between the epochs of {abridge(repeated)}, which span "
                f"up to {np.nan_to_num(longest) / DAYS_PER_YEAR:.3g} years."
            )

    def _looks(self, own: InBands) -> list[Observation]:
        """A look for each map, and one for all the curves of one date and filter."""
        days = np.nan_to_num([each.day for _, each in own]) * self.scenario.survey.orbital_motion
        looks = []
        pieces = dict[tuple[int, float], list[Curve]]()
        for (band, each), years in zip(
            own, ((days - days.min()) / DAYS_PER_YEAR).tolist(), strict=True
        ):
            if isinstance(each.limits, LimitMap):
                looks.append(Observation(each.limits, band, years))
            else:
                pieces.setdefault((band, years), []).extend(each.limits)
        return looks + [Observation(curves, *when) for when, curves in pieces.items()]

    def _with_dust(self, survey: FinishedSurvey) -> FinishedSurvey:
        ratio = self.scenario.stars.extinction_ratio
        a_v = survey.stars.a_v
        if ratio is None or not self.is_young:
            return survey
        if np.isnan(a_v).all():
            self.idle["extinction_ratio"] = "on stars with no `a_v`"
            return survey
        if (clear := survey.stars.name[np.isnan(a_v)]).size:
            self.notes.append(f"There is no a_v for {abridge(clear)}, which is taken as no dust.")
        if survey.bands > 1:
            self.notes.append("The one extinction_ratio is used for every filter.")
        return replace(survey, extinction=ratio * np.nan_to_num(a_v))

    def _note_idle_keys(self, survey: FinishedSurvey) -> None:
        stars = survey.stars
        errors = self.scenario.stars.errors
        if not any(look.years for looks in survey.looks for look in looks):
            self.idle["orbital_motion"] = "on limits that have one date for each star"
        is_uneven = any(map(survey.is_sampled, range(len(stars))))
        if np.isnan(stars.inclination).all() and not (is_uneven and np.isfinite(stars.node).any()):
            self.idle["inclination"] = "on stars with no `inclination_deg`"
        columns = {"age": stars.age_error, "distance": stars.distance_error}
        unused = [name for name in errors if not np.any(columns[name] > 0)]
        if errors and len(unused) == len(errors):
            self.idle["errors"] = f"here, since no star has a usable {unused[0]}_error"
        elif unused:
            self.notes.append(f"errors: no star has a usable {unused[0]}_error.")
        if survey.is_in_mass and np.any(stars.distance_error > 0):
            self.notes.append("Limits in mass do not change with distance_error; only orbits do.")
        if not self._is_thermal and survey.needs_sky.any():
            self.idle["detection"] = "here, where each planet meets the limit at its own place"
        elif not is_uneven:
            self.idle["seed"] = "on these limits, for which no orbits are sampled"

    def _unclear_magnitudes(self, survey: FinishedSurvey) -> str:
        heading = self._limits.unclear_magnitudes
        either_way = ""
        if survey.models and len(stars := survey.stars):
            look = survey.observations_of(0)[0]
            pieces = (
                look.limits.median_curves() if isinstance(look.limits, LimitMap) else look.limits
            )
            written = -2.5 * np.log10(np.concatenate([piece.values for piece in pieces]))
            spans = []
            for star in (stars.band_mags[0, look.band], 0):
                faintest = written + star - 5 * np.log10(stars.distance[0] / 10)
                masses = survey.models[look.band].mass_limit(stars.age[0], faintest)
                ends = (f"{end(masses):.4g}" for end in (np.fmin.reduce, np.fmax.reduce))
                spans.append(" to ".join(dict.fromkeys(ends)).replace("nan", "none"))
            either_way = (
                f" The mass limit of {stars.name[0]} is {spans[0]} Jupiters as Δmag, and "
                f"{spans[1]} as apparent magnitudes."
            )
        return (
            f"{WARNING}{self._file}: {heading} is taken as Δmag. Confirm that with `units: "
            f"{{contrast: dmag}}` in `limits`, or give `apparent_mag` there.{either_way}"
        )


def _refusal(file: str, text: str, of_limits: tuple[Remedy, ...], lead: str) -> RefusalError:
    """With changes to the mapping of `limits` that might end it."""
    remedies = tuple(remedy._replace(file_key="limits") for remedy in of_limits)
    return RefusalError(file, [Problem(text, remedies, offering(lead))])
