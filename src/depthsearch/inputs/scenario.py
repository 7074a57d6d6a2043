"""A scenario's settings and files as model values."""

from dataclasses import fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from depthsearch.config.dependencies import has_visits
from depthsearch.config.scenario import Scenario
from depthsearch.config.values import AlbedoTable, Box, Model, as_source
from depthsearch.errors import InputError, suggest
from depthsearch.inputs.coronagraphs.design import DesignCurves, load_design
from depthsearch.inputs.evolution.grid import check_ages, load_evolution
from depthsearch.inputs.limits.curves import EVERY_STAR, deepest, load_limits
from depthsearch.inputs.occurrence import load_occurrence
from depthsearch.inputs.plan import ListedVisits, read_plan
from depthsearch.inputs.stars.filters import load_stars
from depthsearch.kernels.axis import LogAxis
from depthsearch.model.albedo import AlbedoCurve
from depthsearch.model.coronagraph import Curve
from depthsearch.model.evolution import Evolution
from depthsearch.model.grid import Grid
from depthsearch.model.instrument import Instrument, Spectra
from depthsearch.model.occurrence import Occurrence
from depthsearch.model.planets import Planets
from depthsearch.model.regions import BUILT_IN_REGIONS, KOPPARAPU, UNBOUNDED, WHOLE_GRID, Region
from depthsearch.model.stars import Stars
from depthsearch.model.survey import FinishedSurvey, Plan, Survey

MAX_GRID_CELLS = 400_000
_WAVELENGTHS_NM = {"colour_fit": (380, 1000), "photometry": (350, 1700)}
Value = TypeVar("Value", Instrument, Planets, Survey)


class Inputs:
    """Each value is read when it is first asked for, so a stage needs only its own files.

    ``notes`` gathers what the user should know about all that has been read.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.notes: list[str] = []

    def _from_keys(self, kind: type[Value], **others: Any) -> Value:
        """A model value whose fields, except ``others``, are the keys of the same names."""
        names = (field.name for field in fields(kind) if field.name not in others)
        return kind(**{name: self.scenario[name] for name in names}, **others)

    @cached_property
    def stars(self) -> Stars:
        """The stars that pass the filters, and have the magnitudes to be timed."""
        visits = self._listed_visits
        stars, notes = load_stars(
            self.scenario, visits and list(dict.fromkeys(visits.star)), "plan"
        )
        self.notes += notes
        return stars

    @cached_property
    def instrument(self) -> Instrument:
        return self.read_instrument()[0]

    def read_instrument(self, as_tabulated: bool = False) -> tuple[Instrument, DesignCurves]:
        settings, survey = self.scenario.instrument, self.scenario.survey
        self._check_wavelength("wavelength_nm")
        design = reference = load_design(settings, settings.jitter_mas, as_tabulated)
        if survey.allocation == "fixed" and survey.contrast_case == "constant_contrast_wa":
            reference = load_design(settings, survey.reference_jitter_mas, as_tabulated)
        self.notes += design.notes + reference.notes
        both = {"coronagraph": design.coronagraph, "reference": reference.coronagraph}
        if settings.exozodi == "irradiated" or self.has_visits:
            both["coronagraph"] = design.coronagraph.with_close_rows()
        return self._from_keys(Instrument, **both), design

    def _check_wavelength(self, key: str) -> None:
        fluxes, wavelength = self.scenario.instrument.fluxes, self.scenario[key]
        (low, high), (least, most) = _WAVELENGTHS_NM[fluxes], _WAVELENGTHS_NM["photometry"]
        if not low <= wavelength <= high:
            remedy = " `fluxes: photometry` covers that." * (least <= wavelength <= most)
            raise InputError(
                f"{key}: stellar fluxes are modelled from {low} to {high} nm, not at "
                f"{wavelength:g}.{remedy}"
            )

    @property
    def has_visits(self) -> bool:
        """Whether planets are followed along their orbits: for revisits, spectra or a plan."""
        return has_visits(lambda key: [self.scenario[key]])

    @cached_property
    def spectra(self) -> Spectra | None:
        if (given := self.scenario.spectra).spectrum_nm is None:
            return None
        self._check_wavelength("spectrum_nm")
        spectrograph = replace(
            self.instrument,
            wavelength_nm=given.spectrum_nm,
            bandwidth=1 / given.spectrum_resolution,
            snr=given.spectrum_snr,
            optics_throughput=given.spectrum_throughput or self.instrument.optics_throughput,
            core_pixels=given.spectrum_pixels or self.instrument.core_pixels,
        )
        return Spectra(spectrograph, given.spectrum_max_days)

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
        kept = [row for row, name in enumerate(visits.star) if stars.has(name)]
        places = np.array([stars.find(visits.star[row], "plan") for row in kept], dtype=np.intp)
        return Plan.of(places, visits.day[kept], visits.integration_days[kept])

    @cached_property
    def survey(self) -> Survey:
        return self._from_keys(Survey)

    @property
    def is_thermal(self) -> bool:
        return self.scenario.planets.light == "thermal"

    @cached_property
    def finished_survey(self) -> FinishedSurvey:
        telescope = (self.scenario["wavelength_nm"], self.scenario["diameter_m"])
        source = as_source(self.scenario["limits"])
        by_star, notes, is_in_mass = load_limits(source, *telescope, self.is_thermal)
        shared, is_young = EVERY_STAR in by_star, self.is_thermal and not is_in_mass
        if is_young and self.scenario.planets.evolution is None:
            raise InputError(f"evolution: {source.path} holds contrasts, which need a model grid")
        named = None if shared else list(by_star)
        stars, report = load_stars(self.scenario, named, "limits", is_young)
        self.notes += report + notes
        if is_young and self.evolution:
            catalog = as_source(self.scenario.stars.catalog).path
            check_ages(self.evolution, stars, "age_myr" if self.scenario["age_myr"] else catalog)
        if is_in_mass and (self.scenario["evolution"] or self.scenario["age_myr"]):
            self.notes.append("The limits are in mass already, so no model or age is used.")
        if shared:
            return FinishedSurvey(stars, [deepest(by_star[EVERY_STAR])], is_in_mass)
        own: list[list[Curve]] = [[] for _ in stars.name]
        for name in filter(stars.has, by_star):
            if pieces := own[stars.find(name, "limits")]:
                self.notes.append(
                    f"limits: '{name}' has curves under two names; the deepest counts."
                )
            pieces += by_star[name]
        return FinishedSurvey(stars, list(map(deepest, own)), is_in_mass)

    @cached_property
    def evolution(self) -> Evolution | None:
        if not (self.is_thermal and (given := self.scenario.planets.evolution)):
            return None
        band = (isinstance(given, Model) and given.band) or self.scenario.planets.band
        model, notes = load_evolution(as_source(given), band)
        self.notes += notes
        return model

    @cached_property
    def planets(self) -> Planets:
        given = self.scenario.planets.albedo
        albedo = AlbedoCurve(**dict(given)) if isinstance(given, AlbedoTable) else given
        return self._from_keys(Planets, albedo=albedo)

    @cached_property
    def grid(self) -> Grid:
        given = self.scenario.grid
        key, size = "radius_bins", LogAxis(*given.radius_earth, given.radius_bins)
        if self.is_thermal:
            key, size = "mass_bins", LogAxis(*given.mass_jupiter, given.mass_bins)
        if (cells := size.bins * given.sma_bins) > MAX_GRID_CELLS:
            raise InputError(f"{key} × sma_bins is {cells:,}, and the limit is {MAX_GRID_CELLS:,}")
        sma = LogAxis(*given.sma_au, given.sma_bins)
        return Grid(size, sma, given.sma_scaling == "luminosity", self.is_thermal)

    @cached_property
    def occurrence(self) -> Occurrence:
        given = self.scenario.planets
        named = given.occurrence
        source = as_source(named) if isinstance(named, str) else named
        occurrence = load_occurrence(source, self.grid, given.knee_au, given.host_mass_sun)
        self.notes += occurrence.notes
        return occurrence

    @cached_property
    def regions(self) -> list[Region]:
        regions = []
        for entry in self.scenario.planets.regions:
            if isinstance(entry, Box):
                regions.append(self._box(entry))
            elif entry in ("kopparapu", *BUILT_IN_REGIONS):
                self._refuse_in_mass(f"regions: '{entry}'")
                regions += KOPPARAPU if entry == "kopparapu" else [BUILT_IN_REGIONS[entry]]
            else:
                hint = suggest(entry, [*BUILT_IN_REGIONS, "kopparapu"])
                raise InputError(f"regions: there is no built-in region '{entry}'.{hint}")
        names = [region.name for region in regions]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"regions: the name '{repeated[0]}' is repeated")
        return regions

    def _box(self, box: Box) -> Region:
        if box.radius_earth:
            self._refuse_in_mass(f"regions: '{box.name}'")
        if box.mass_jupiter and not self.is_thermal:
            raise InputError(f"regions: '{box.name}' is in mass, which needs `light: thermal`")
        spans = (box.radius_earth or box.mass_jupiter or UNBOUNDED, box.sma_au or UNBOUNDED)
        scaled = box.scale_with_luminosity and box.sma_au is not None
        return Region(box.name, *spans, scaled, detected=box.detected)

    def _refuse_in_mass(self, region: str) -> None:
        if self.is_thermal:
            raise InputError(f"{region} is in radius, and `light: thermal` needs mass_jupiter")

    @cached_property
    def detected(self) -> int | None:
        """The planets found in yield_region or on the grid, once every such count is checked."""
        whole = self.yield_region or WHOLE_GRID
        found = self.scenario.survey.detected
        counted = [r for r in self.regions if r.detected is not None] + [whole] * (
            found is not None
        )
        if counted and not self.occurrence.by_type:
            raise InputError("detected: a frequency needs the population's shape; set `occurrence`")
        if moving := [region.name for region in counted if region.moves_on(self.grid)]:
            raise InputError(
                f"detected: '{moving[0]}' must be the same part of the grid for every star, so it "
                "must scale with luminosity just if the grid does (`sma_scaling`)"
            )
        return whole.detected if found is None else found

    @cached_property
    def yield_region(self) -> Region | None:
        if not (name := self.scenario.survey.yield_region):
            return None
        known = BUILT_IN_REGIONS | {region.name: region for region in self.regions}
        if name not in known:
            hint = suggest(name, known)
            raise InputError(f"yield_region: '{name}' is not a single region.{hint}")
        if known[name] is BUILT_IN_REGIONS.get(name):
            self._refuse_in_mass(f"yield_region: '{name}'")
        return known[name]
