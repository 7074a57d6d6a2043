"""A scenario's settings and files as model values."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from depthsearch.config.study import GIVEN_PLAN, PUBLISHED
from depthsearch.config.survey_values import Model
from depthsearch.config.values import AlbedoTable, as_source
from depthsearch.errors import InputError, abridge, joined
from depthsearch.io.tables.columns import Quantity
from depthsearch.method.instruments.imager import Imager
from depthsearch.method.instruments.instrument import Instrument, Spectra
from depthsearch.method.instruments.photometry import V_BAND_NM
from depthsearch.method.populations.albedo import AlbedoCurve
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.regions import Region
from depthsearch.method.readers.calendar import calendar_of, require_positions, with_seasons
from depthsearch.method.readers.coronagraphs.design import DesignCurves, keys_without_effect
from depthsearch.method.readers.coronagraphs.presets import preset_warnings
from depthsearch.method.readers.instrument import check_wavelength, from_keys, load_instrument
from depthsearch.method.readers.occurrence import load_occurrence
from depthsearch.method.readers.regions import regions_of, yield_region_of
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.dust import with_own_dust
from depthsearch.method.readers.stars.filters import CUT_KEYS, Filtered, load_stars
from depthsearch.method.selection.survey import Plan, Survey
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.missions.readers.plan import ListedVisits, read_plan, wavelengths_by_star
from depthsearch.missions.readers.spectra import spectra_of
from depthsearch.numerics.axis import LogAxis
from depthsearch.scenarios import dependencies
from depthsearch.scenarios.dependencies import PLAN_LABELS
from depthsearch.scenarios.scenario import Scenario, is_scheduled, study_of
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.readers.evolution.grid import load_evolution
from depthsearch.surveys.readers.limits.survey import SurveyReader

MAX_GRID_CELLS = 400_000


class Inputs:
    """Each value is read when it is first asked for, so a stage needs only its own files.

    ``notes`` gathers what the user should know about all that has been read.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.study = study_of(scenario)
        self.notes: list[str] = []
        self.idle: dict[str, str] = {}
        """Keys that this kind of study uses, but not with the files that have been read. Each has
        its reason, as words that follow "has no effect"."""

    def unused_keys(self) -> dict[str, str]:
        """Every key that has no effect, as far as what has been read can tell, with the reason."""
        unused = self._unused_by_study
        if self.study is GIVEN_PLAN:
            unused = {key: why for key, why in unused.items() if key not in PLAN_LABELS}
        return self.idle | unused

    @property
    def _unused_by_study(self) -> dict[str, str]:
        return dependencies.unused_keys(dependencies.facts_in(self.scenario.__getitem__))

    @cached_property
    def stars(self) -> Stars:
        """The stars that pass the filters, and have what the study needs of them."""
        if not self.study.is_timed:
            return self.finished_survey.stars
        if not (visits := self._listed_visits):
            return self._in_season(self._load_stars(None, "plan"))
        needs_colours = self.scenario.instrument.fluxes == "colour_fit" and any(
            wavelength != V_BAND_NM for wavelength in visits.wavelengths
        )
        also = frozenset([quantities.COLOUR] if needs_colours else [])
        stars = self._load_stars(list(dict.fromkeys(visits.star)), "plan", also=also)
        return replace(stars, wavelength_nm=wavelengths_by_star(visits, stars, self.scenario))

    @property
    def filtered(self) -> Filtered:
        """The whole catalogue, and the cuts that made `stars` of it."""
        _ = self.stars  # which each kind of study loads in its own way
        return self._filtered

    def _in_season(self, stars: Stars) -> Stars:
        if not is_scheduled(self.scenario):
            return stars
        stars, notes = with_seasons(stars, self.calendar)
        self.notes += notes
        return stars

    @cached_property
    def calendar(self) -> Calendar:
        """That of the survey."""
        return calendar_of(self.scenario, "a schedule")

    def _load_stars(
        self,
        named: list[str] | None,
        named_in: str,
        also: frozenset[Quantity] = frozenset(),
        bands: tuple[Quantity, ...] = (),
    ) -> Stars:
        scenario = self.scenario.replace(age_myr=None) if "age_myr" in self.idle else self.scenario
        self._filtered = load_stars(scenario, named, named_in, also, bands)
        stars = self._filtered.kept
        self.notes += self._filtered.notes
        self._require_luminosities(stars)
        if is_scheduled(scenario):
            require_positions(stars, scenario)
        if self.study.is_timed and scenario.stars.stellar_dust == "known":
            stars, notes = with_own_dust(scenario, stars)
            self.notes += notes
            if np.isnan(stars.exozodis).all():
                self.idle["stellar_dust"] = "on stars with no level in `known_exozodis` or a column"
        has_companion = np.isfinite(stars.companion_arcsec + stars.companion_delta_mag)
        has_stray_light = self.study.is_timed and self.scenario.stars.companions != "ignored"
        if has_stray_light and not has_companion.any():
            self.idle["companions"] = "on stars with no companion's separation and Δmag"
        are_named = named is not None or self.scenario.stars.include is not None
        if are_named and self.study is not PUBLISHED:  # whose rule 5 cuts the whole catalogue
            where = "include" if named is None else named_in
            self.idle |= dict.fromkeys(
                CUT_KEYS, f"on the stars that `{where}` names; `subsample` cuts those too"
            )
        return stars

    def _require_luminosities(self, stars: Stars) -> None:
        if not (len(stars) and np.isnan(stars.luminosity).all()):
            return
        for region in filter(None, [*self.regions, self.yield_region]):
            if region.scaled:
                raise InputError(
                    f"{as_source(self.scenario.stars.catalog).path}: the region {region.name} "
                    "scales with luminosity, and no star has one. Add a column luminosity_lsun, or "
                    "name one as luminosity under `columns`."
                )

    @cached_property
    def imager(self) -> Imager:
        """The instrument in each of the bands in which a star could be imaged."""
        bands = self.scenario.instrument.detection_bands
        visits = self._listed_visits
        throughputs = {self.scenario["wavelength_nm"]: self.scenario["optics_throughput"]}
        key = "wavelength_nm"
        if bands:
            key = "detection_bands"
            throughputs = dict(zip(bands.wavelength_nm, bands.optics_throughput, strict=True))
        elif visits and visits.wavelengths:
            key = "plan"
            used = sorted(set(self.stars.wavelength_nm.tolist())) or visits.wavelengths
            throughputs = dict.fromkeys(used, self.scenario["optics_throughput"])
            if np.isfinite(visits.wavelength_nm).all() and "wavelength_nm" not in visits.labels:
                self.idle["wavelength_nm"] = "on a `plan` that gives every star's wavelength"
        instruments = []
        for wavelength, throughput in throughputs.items():
            check_wavelength(self.scenario, key, wavelength)
            band = {"wavelength_nm": wavelength, "optics_throughput": throughput}
            instruments.append(self._load_instrument(self.scenario.replace(**band), False)[0])
        return Imager(tuple(instruments), is_by_star=key != "wavelength_nm")

    @cached_property
    def spectra(self) -> Spectra | None:
        spectra, notes = spectra_of(self.scenario, self.imager)
        self.notes += notes
        return spectra

    @property
    def instrument(self) -> Instrument:
        """That of the first band, which is usually the only one."""
        return self.imager.bands[0]

    def read_instrument(self, as_tabulated: bool = False) -> tuple[Instrument, DesignCurves]:
        """The instrument at `wavelength_nm`, with its design's curves as they were given."""
        check_wavelength(self.scenario, "wavelength_nm", self.scenario["wavelength_nm"])
        return self._load_instrument(self.scenario, as_tabulated)

    def _load_instrument(
        self, scenario: Scenario, as_tabulated: bool
    ) -> tuple[Instrument, DesignCurves]:
        instrument, design = load_instrument(
            scenario, follows_orbits=self.study.has_visits, as_tabulated=as_tabulated
        )
        self.notes += design.notes
        if design.in_angles and scenario.instrument.detection_bands:
            self.notes.append(
                f"{joined(design.in_angles)}: its angles are the same in each of detection_bands. "
                "Give them in λ/D if they should scale with the wavelength."
            )
        self.idle |= keys_without_effect(scenario.instrument)
        if not design.by_diameter:
            self.idle["stellar_diameters"] = (
                "on this coronagraph; only a yield input package gives the contrast by diameter"
            )
        elif instrument.resolved:
            self._note_large_stars(instrument, instrument.resolved.diameters_lod[-1], scenario)
        return instrument, design

    def _note_large_stars(self, instrument: Instrument, largest: float, scenario: Scenario) -> None:
        bands = scenario.instrument.detection_bands
        if bands and instrument.wavelength_nm > min(bands.wavelength_nm):
            return  # stars are largest in the shortest band, which has the note
        if (wide := self.stars.name[instrument.stellar_diameter_lod(self.stars) > largest]).size:
            self.notes.append(
                f"The package's largest star is {largest:g} λ/D wide, and its light is used for "
                f"those that are wider at {instrument.wavelength_nm:g} nm: {abridge(wide)}."
            )

    @cached_property
    def warnings(self) -> list[str]:
        """Those that depend on how the configuration was written, and so are in no job's notes."""
        is_ours = self.study.is_timed and self.study is not PUBLISHED
        return preset_warnings(self.scenario) if is_ours else []

    @cached_property
    def _listed_visits(self) -> ListedVisits | None:
        return None if self.scenario.survey.plan is None else read_plan(self.scenario)

    @cached_property
    def plan(self) -> Plan | None:
        """The listed visits to stars that pass the filters."""
        if not (visits := self._listed_visits):
            return None
        stars = self.stars
        self.notes += visits.notes
        spare = PLAN_LABELS - visits.labels
        self.idle |= {key: why for key, why in self._unused_by_study.items() if key in spare}
        kept = [row for row, name in enumerate(visits.star) if stars.has(name)]
        places = np.array([stars.find(visits.star[row], "plan") for row in kept], dtype=np.intp)
        return Plan.of(places, visits.day[kept], visits.integration_days[kept])

    @cached_property
    def survey(self) -> Survey:
        """Keys that ask for more than this kind of study does are left at their defaults."""
        off = {"precursor_cm_per_s": None, "min_detections": 1}
        unused = {key: value for key, value in off.items() if key in self._unused_by_study}
        return from_keys(self.scenario, Survey, **unused)

    @cached_property
    def finished_survey(self) -> FinishedSurvey:
        reader = SurveyReader(self.scenario)
        self.idle |= reader.idle  # an age_myr that has no effect must not be given to the stars
        survey = reader.read(self._load_stars, self._models if reader.is_young else {})
        self.notes += reader.notes
        self.idle |= reader.idle
        return survey

    @cached_property
    def _models(self) -> dict[str, Evolution]:
        """By the name of the survey's filter."""
        planets = self.scenario.planets
        models = {}
        if not (self.study.is_thermal and (given := planets.evolution)):
            return {}
        if isinstance(given, Model) and (given.band or "band" in given.columns):
            self.idle["band"] = "on an `evolution` that names its own band"
        bands = planets.bands.root if planets.bands and planets.bands.root else {"": planets.band}
        for name, band in bands.items():
            model, notes = load_evolution(given, name, band, len(bands) > 1)
            self.notes += notes
            models[name or model.band] = model
        return models

    @property
    def evolution(self) -> Evolution | None:
        """In the first filter, which is usually the only one."""
        return next(iter(self._models.values()), None)

    @cached_property
    def planets(self) -> Planets:
        given = self.scenario.planets.albedo
        albedo = AlbedoCurve(**dict(given)) if isinstance(given, AlbedoTable) else given
        return from_keys(self.scenario, Planets, albedo=albedo)

    @cached_property
    def grid(self) -> Grid:
        given = self.scenario.grid
        key = "radius_bins"
        size = LogAxis(*given.radius_earth, given.radius_bins)
        if self.study.is_thermal:
            key = "mass_bins"
            size = LogAxis(*given.mass_jupiter, given.mass_bins)
        if (cells := size.bins * given.sma_bins) > MAX_GRID_CELLS:
            raise InputError(f"{key} × sma_bins is {cells:,}, and the limit is {MAX_GRID_CELLS:,}")
        sma = LogAxis(*given.sma_au, given.sma_bins)
        return Grid(size, sma, given.sma_scaling == "luminosity", self.study.is_thermal)

    @cached_property
    def occurrence(self) -> Occurrence:
        given = self.scenario.planets
        named = given.occurrence
        source = as_source(named) if isinstance(named, str) else named
        occurrence = load_occurrence(source, self.grid, given.knee_au, given.host_mass_sun)
        self.notes += occurrence.notes
        if occurrence.by_host:
            self.idle["host_mass_sun"] = (
                "on a population in mass_ratio, where each star has its own"
            )
        elif not occurrence.has_periods:
            self.idle["host_mass_sun"] = "on occurrence rates that are not given by period"
        if not occurrence.by_type:
            rate_keys = ("occurrence_factor", "occurrence_sigma")
            self.idle |= dict.fromkeys(rate_keys, "without occurrence rates")
        return occurrence.times(given.occurrence_factor)

    @cached_property
    def regions(self) -> list[Region]:
        return regions_of(self.scenario)

    @cached_property
    def yield_region(self) -> Region | None:
        return yield_region_of(self.scenario)
