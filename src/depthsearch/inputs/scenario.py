"""A scenario's settings and files as model values."""

from dataclasses import fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from depthsearch.config import dependencies
from depthsearch.config.dependencies import PLAN_LABELS
from depthsearch.config.scenario import Scenario, study_of
from depthsearch.config.study import GIVEN_PLAN, PUBLISHED
from depthsearch.config.values import AlbedoTable, Box, Model, as_source
from depthsearch.errors import InputError, suggest
from depthsearch.inputs.coronagraphs.design import DesignCurves, keys_without_effect, load_design
from depthsearch.inputs.evolution.grid import check_ages, load_evolution
from depthsearch.inputs.limits.curves import EVERY_STAR, deepest, load_limits
from depthsearch.inputs.occurrence import load_occurrence
from depthsearch.inputs.plan import ListedVisits, read_plan
from depthsearch.inputs.stars.filters import CUT_KEYS, load_stars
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

    def _from_keys(self, kind: type[Value], **others: Any) -> Value:
        """A model value whose fields, except ``others``, are the keys of the same names."""
        names = (field.name for field in fields(kind) if field.name not in others)
        return kind(**{name: self.scenario[name] for name in names}, **others)

    @cached_property
    def stars(self) -> Stars:
        """The stars that pass the filters, and have what the study needs of them."""
        if not self.study.is_timed:
            return self.finished_survey.stars
        visits = self._listed_visits
        return self._load_stars(list(dict.fromkeys(visits.star)) if visits else None, "plan")

    def _load_stars(self, named: list[str] | None, named_in: str, is_young: bool = False) -> Stars:
        stars, notes = load_stars(self.scenario, named, named_in, is_young)
        self.notes += notes
        has_companion = np.isfinite(stars.companion_arcsec + stars.companion_delta_mag)
        has_stray_light = self.study.is_timed and self.scenario.stars.companions != "ignored"
        if has_stray_light and not has_companion.any():
            self.idle["companions"] = "on stars with no companion's separation and Δmag"
        are_named = named is not None or self.scenario.stars.include is not None
        if are_named and self.study is not PUBLISHED:  # whose rule 5 cuts the whole catalogue
            where = "include" if named is None else named_in
            self.idle |= dict.fromkeys(CUT_KEYS, f"on the stars that `{where}` names")
        return stars

    @cached_property
    def instrument(self) -> Instrument:
        return self.read_instrument()[0]

    def read_instrument(self, as_tabulated: bool = False) -> tuple[Instrument, DesignCurves]:
        settings, survey = self.scenario.instrument, self.scenario.survey
        self._check_wavelength("wavelength_nm")
        design = reference = load_design(settings, settings.jitter_mas, as_tabulated)
        has_fixed_goal = survey.allocation == "fixed" and not self.study.has_visits
        if has_fixed_goal and survey.contrast_case == "constant_contrast_wa":
            reference = load_design(settings, survey.reference_jitter_mas, as_tabulated)
        self.notes += design.notes + reference.notes
        self.idle |= keys_without_effect(settings)
        both = {"coronagraph": design.coronagraph, "reference": reference.coronagraph}
        if settings.exozodi == "irradiated" or self.study.has_visits:
            both["coronagraph"] = design.coronagraph.with_close_rows()
        return self._from_keys(Instrument, **both), design

    def _check_wavelength(self, key: str) -> None:
        fluxes, wavelength = self.scenario.instrument.fluxes, self.scenario[key]
        (low, high), (least, most) = _WAVELENGTHS_NM[fluxes], _WAVELENGTHS_NM["photometry"]
        if not low <= wavelength <= high:
            remedy = " `fluxes: photometry` covers that." if least <= wavelength <= most else ""
            raise InputError(
                f"{key}: stellar fluxes are modelled from {low} to {high} nm, not at "
                f"{wavelength:g}.{remedy}"
            )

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
        spare = PLAN_LABELS - visits.labels
        self.idle |= {key: why for key, why in self._unused_by_study.items() if key in spare}
        kept = [row for row, name in enumerate(visits.star) if stars.has(name)]
        places = np.array([stars.find(visits.star[row], "plan") for row in kept], dtype=np.intp)
        return Plan.of(places, visits.day[kept], visits.integration_days[kept])

    @cached_property
    def survey(self) -> Survey:
        return self._from_keys(Survey)

    @cached_property
    def finished_survey(self) -> FinishedSurvey:
        if self.scenario.survey.limits is None:
            raise InputError("limits: `light: thermal` needs a finished survey's limits")
        telescope = (self.scenario["wavelength_nm"], self.scenario["diameter_m"])
        source = as_source(self.scenario["limits"])
        limits = load_limits(source, *telescope, self.study.is_thermal)
        by_star, is_in_mass = limits.by_star, limits.is_in_mass
        is_shared, is_young = EVERY_STAR in by_star, self.study.is_thermal and not is_in_mass
        if is_young and self.scenario.planets.evolution is None:
            raise InputError(f"evolution: {source.path} holds contrasts, which need a model grid")
        stars = self._load_stars(None if is_shared else list(by_star), "limits", is_young)
        self.notes += limits.notes
        self.idle |= limits.unused_keys
        if is_young and self.evolution:
            catalog = as_source(self.scenario.stars.catalog).path
            check_ages(self.evolution, stars, "age_myr" if self.scenario["age_myr"] else catalog)
        if is_shared:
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
        if not (self.study.is_thermal and (given := self.scenario.planets.evolution)):
            return None
        source, own_band = as_source(given), given.band if isinstance(given, Model) else None
        if own_band or "band" in source.columns:
            self.idle["band"] = "on an `evolution` that names its own band"
        model, notes = load_evolution(source, own_band or self.scenario.planets.band)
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
        if self.study.is_thermal:
            key, size = "mass_bins", LogAxis(*given.mass_jupiter, given.mass_bins)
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
        if not occurrence.has_periods:
            self.idle["host_mass_sun"] = "on occurrence rates that are not given by period"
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
        if box.mass_jupiter and not self.study.is_thermal:
            raise InputError(f"regions: '{box.name}' is in mass, which needs `light: thermal`")
        spans = (box.radius_earth or box.mass_jupiter or UNBOUNDED, box.sma_au or UNBOUNDED)
        scaled = box.scale_with_luminosity and box.sma_au is not None
        return Region(box.name, *spans, scaled, detected=box.detected)

    def _refuse_in_mass(self, region: str) -> None:
        if self.study.is_thermal:
            raise InputError(f"{region} is in radius, and `light: thermal` needs mass_jupiter")

    @cached_property
    def detected(self) -> int | None:
        """The planets found in yield_region or on the grid, once every such count is checked."""
        whole = self.yield_region or WHOLE_GRID
        found = self.scenario.survey.detected
        counted = [region for region in self.regions if region.detected is not None]
        if found is not None:
            counted.append(whole)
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
