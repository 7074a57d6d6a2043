"""Bring a proposal's contrast curves, stars and evolutionary models together."""

from pathlib import Path

import numpy as np

from depthsearch.config.values import as_source
from depthsearch.errors import InputError, joined, with_tables_named
from depthsearch.proposals.candidates import Candidates
from depthsearch.proposals.curves import ContrastCurves
from depthsearch.proposals.readers.curves import load_contrast_curves
from depthsearch.scenarios.scenario import Scenario
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.keys import LimitsFile
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.readers.limits.filters import select_filters
from depthsearch.surveys.readers.limits.records import LimitsContext
from depthsearch.surveys.readers.stars import LoadStars, StarsReader


class CandidateReader(StarsReader):
    """Reads the stars that a proposal could observe, and gathers notes and unused keys."""

    def __init__(self, scenario: Scenario) -> None:
        """Read the files that the scenario's key `contrast_curves` names."""
        super().__init__(scenario, is_young=True)
        instrument = scenario.instrument
        self._source = LimitsFile(**dict(as_source(instrument.contrast_curves)))
        self._file_name = with_tables_named(Path(self._source.path).name)
        context = LimitsContext(instrument.wavelength_nm, instrument.diameter_m, True, scale=1.0)
        self._by_filter, notes, unused_keys = load_contrast_curves(self._source, context)
        self.notes += notes
        self.idle |= unused_keys
        self._require_model(self._source.path)

    def read(self, load_stars: LoadStars, models: dict[str, Evolution]) -> Candidates:
        """Load the catalogue's stars. ``models`` holds each filter's model, by the filter's name.

        A star that lacks a magnitude or an age is an error, since it might be the best target.
        """
        curves = self._curves_in(list(models))
        columns = self._magnitude_columns(list(models))
        stars = load_stars(None, "contrast_curves", self._star_quantities(), columns)
        if text := self._missing_values(stars, columns, np.ones(stars.band_mags.shape, bool)):
            raise InputError(f"{self._catalog}: {text}")
        stars = self._with_age_ranges(stars, list(models.values()))

        beyond = [
            name
            for name, magnitudes in zip(stars.name, stars.band_mags, strict=True)
            if not all(band.covers(mag) for band, mag in zip(curves, magnitudes, strict=True))
        ]
        self._warn_beyond(self._file_name, beyond)
        self._record_unused_errors(stars)
        if np.isnan(stars.inclination).all():
            self.idle["inclination"] = "on stars with no `inclination_deg`"

        survey = FinishedSurvey(stars, [[] for _ in stars.name], models=tuple(models.values()))
        candidates = Candidates(
            self._with_extinction(survey), curves, tuple(models), self._factor()
        )
        shortest, longest = candidates.exposure_range
        if shortest > longest:
            raise InputError(
                f"{self._source.path}: {joined(models)} have no range of exposure in common, and "
                "a visit gives every filter the same exposure"
            )
        return candidates

    def _curves_in(self, filters: list[str]) -> tuple[ContrastCurves, ...]:
        """Return the limits in each of the scenario's ``filters``, in their order."""
        key = "bands" if self._scenario.planets.bands else "band"
        selected, notes = select_filters(self._by_filter, filters, key, self._source.path)
        self.notes += notes
        if len(selected) < len(filters):
            raise InputError(
                f"bands: {joined(filters)} do not each name another filter of {self._file_name}"
            )
        if len(filters) > 1:
            self._add_remark(
                "filters_share_exposure",
                f"One exposure serves {joined(filters)} together, and is charged once. If they are "
                "observed in turn, give the curves against the summed exposure.",
            )
        return tuple(curves for _, curves in sorted(selected, key=lambda pair: pair[0]))

    def _factor(self) -> float:
        """Return the factor that multiplies every contrast limit.

        It is `contrast_factor`, times `snr` / `sigma` if the file's significance `sigma` is given.
        """
        sigma = self._source.sigma
        to_snr = self._scenario.survey.snr / sigma if sigma else 1.0
        if to_snr != 1:
            text = f"{self._file_name}: its limits are multiplied by {to_snr:.4g}, to be at `snr`."
            self._add_remark("limits_scaled", text)
        return float(to_snr * self._scenario.instrument.contrast_factor)
