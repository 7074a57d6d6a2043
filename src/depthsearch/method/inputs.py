"""Read a scenario's keys and files into the stars, instrument and planets of the science.

`Inputs` implements the paper's kind of study: a survey with one visit to each star. Every other
kind is a subclass in its capability's `study.py`, and overrides what it does differently.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.config.values import as_source, describe
from depthsearch.errors import InputError, abridge
from depthsearch.io.tables.columns import Quantity
from depthsearch.jobs.stages import BaseInputs
from depthsearch.method.convolution.distribution import FindShifts
from depthsearch.method.convolution.single_visit_spreads import Timing, one_look_shifts
from depthsearch.method.depth.mappers import CurveMapper, Mapper
from depthsearch.method.instruments.instrument import Imager, Instrument
from depthsearch.method.keys.values import AlbedoTable, Subsample
from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.occurrence import Occurrence
from depthsearch.method.populations.planets import AlbedoCurve, Planets
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.readers.calendar import (
    keep_observable_stars,
    read_calendar,
    require_positions,
)
from depthsearch.method.readers.coronagraphs.design import DesignCurves, keys_without_effect
from depthsearch.method.readers.instrument import (
    ImagingBand,
    from_keys,
    imaging_bands,
    load_instrument,
    scaled_angle_warnings,
)
from depthsearch.method.readers.occurrence import load_occurrence
from depthsearch.method.readers.own_curves import OwnCurves, read_own_curves
from depthsearch.method.readers.phase_function import read_phase_function
from depthsearch.method.readers.presets import preset_warnings
from depthsearch.method.readers.regions import read_regions, read_yield_region
from depthsearch.method.readers.spreads import with_own_dust
from depthsearch.method.readers.stars.filters import CUT_KEYS, FilteredStars, load_stars
from depthsearch.method.results import DepthMap, Detections, Selection
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal
from depthsearch.method.selection.selection import optimise_times, select_for_goal
from depthsearch.method.selection.survey import Survey
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note, remark, warning
from depthsearch.numerics.axis import LogAxis
from depthsearch.scenarios.scenario import Scenario, is_scheduled

MAX_GRID_CELLS = 400_000
"""The most bins that a grid may have, which bounds the memory and the size of stored maps."""
_ONE_GOAL_FOR_ALL_STARS = warning(
    "one_goal_for_all_contrasts",
    "`allocation: fixed` times every star for one flux ratio, which the best contrast sets. A star "
    "whose own contrast cannot reach that goal is not observed at all. With `allocation: "
    "max_yield`, each star is observed to the depth that it allows.",
)


class Inputs(BaseInputs):
    """One scenario's stars, instrument, planets and rules, and the choice of code to run on them.

    Each value is read when it is first asked for, so that a stage needs only its own files. Reading
    adds to `notes`, and to `idle` when it shows that a key has no effect.
    """

    @cached_property
    def stars(self) -> Stars:
        """The stars that pass the filters, and have what the study needs of them."""
        return self._keep_observable(self._load_stars(None, "plan"))

    @property
    def filtered(self) -> FilteredStars:
        """The whole catalogue, and the cuts that made `stars` of it."""
        _ = self.stars  # each kind of study loads these in its own way, and sets _filtered
        return self._filtered

    def _keep_observable(self, stars: Stars) -> Stars:
        """If the survey is scheduled, drop the stars that its calendar never allows."""
        if not is_scheduled(self.scenario):
            return stars
        stars, notes = keep_observable_stars(stars, self.calendar)
        self.notes += notes
        return stars

    @cached_property
    def calendar(self) -> Calendar:
        """The calendar that says on which days of the survey a star can be observed."""
        return read_calendar(self.scenario, "a schedule")

    def _load_stars(
        self,
        named: list[str] | None,
        named_in: str,
        also: frozenset[Quantity] = frozenset(),
        bands: tuple[Quantity, ...] = (),
    ) -> Stars:
        """Read and filter the catalogue, and record its notes and the keys that have no effect.

        ``named`` lists the stars of a plan or a finished survey, or is None, and ``named_in`` is
        the key that gave them. ``also`` holds more quantities that every star must have, and
        ``bands`` the columns of magnitudes in a finished survey's filters.
        """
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
        # Named stars skip the catalogue's cuts, except in the published method, which cuts them
        # all.
        if are_named and self.study is not PUBLISHED:
            where = "include" if named is None else named_in
            self.idle |= dict.fromkeys(
                CUT_KEYS, f"on the stars that `{where}` names; `subsample` cuts those too"
            )
        return stars

    def _require_luminosities(self, stars: Stars) -> None:
        """Raise an InputError if a region scales with luminosity, and no star has one."""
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
        bands, is_by_star = self._imaging_bands()
        loaded = [self._load_instrument(band, as_tabulated=False) for band in bands]
        _, design = loaded[0]
        wavelengths = [band.wavelength_nm for band in bands]
        self.notes += scaled_angle_warnings(self.scenario, design, wavelengths, "images")
        self._find_idle_wavelength_keys(design, wavelengths)
        return Imager(tuple(instrument for instrument, _ in loaded), is_by_star)

    def _imaging_bands(self) -> tuple[list[ImagingBand], bool]:
        """Return the bands in which stars are imaged, and whether each star has one of its own."""
        return imaging_bands(self.scenario), self.scenario.instrument.detection_bands is not None

    def _replaces_wavelength(self) -> str | None:
        """Why no star is imaged at `wavelength_nm`, to follow "has no effect"; None if one is."""
        return "beside `detection_bands`" if self.scenario.instrument.detection_bands else None

    def _find_idle_wavelength_keys(self, design: DesignCurves, imaging_nm: list[float]) -> None:
        """Add `wavelength_nm` or `angles` to `idle`, if the bands leave either without effect."""
        settings, spectra = self.scenario.instrument, self.scenario.spectra
        anchors_angles = design.in_angles or design.has_sky_area or settings.angles == "fixed"
        if (reason := self._replaces_wavelength()) and not anchors_angles:
            self.idle["wavelength_nm"] = reason
        observed_nm = set(imaging_nm)
        if spectra.spectrum_nm:
            further_nm = (step.wavelength_nm for step in spectra.further_spectra)
            observed_nm |= {spectra.spectrum_nm, *further_nm}
        if observed_nm == {settings.wavelength_nm}:
            self.idle["angles"] = "when every observation is at `wavelength_nm`"

    @property
    def instrument(self) -> Instrument:
        """The instrument in the first imaging band, which is usually the only band."""
        return self.imager.bands[0]

    def read_instrument(self, as_tabulated: bool = False) -> tuple[Instrument, DesignCurves]:
        """Return the instrument at `wavelength_nm`, and its design's curves as they were given.

        ``as_tabulated`` leaves the contrast relative to the image's peak, as in J. Krist's tables.
        """
        (band,) = imaging_bands(self.scenario.replace(detection_bands=None))
        return self._load_instrument(band, as_tabulated)

    @cached_property
    def _own_curves(self) -> OwnCurves:
        """The user's contrast by star and `extra_noise`, matched to the survey's stars."""
        return read_own_curves(self.scenario, lambda: (self.stars, self.filtered.catalogue))

    def _load_instrument(
        self, band: ImagingBand, as_tabulated: bool
    ) -> tuple[Instrument, DesignCurves]:
        """Build the instrument in one band, and record its notes and unused keys."""
        scenario = self.scenario
        instrument, design = load_instrument(
            scenario,
            band,
            self._own_curves,
            follows_orbits=self.study.has_visits,
            as_tabulated=as_tabulated,
        )
        self.notes += design.notes
        self.idle |= keys_without_effect(self._own_curves.settings)
        if not design.by_diameter:
            self.idle["stellar_diameters"] = (
                "on this coronagraph; only a yield input package gives the contrast by diameter"
            )
        elif instrument.resolved:
            self._note_large_stars(instrument, instrument.resolved.diameters_lod[-1], scenario)
        return instrument, design

    def _note_large_stars(
        self, instrument: Instrument, largest_lod: float, scenario: Scenario
    ) -> None:
        """Note the stars wider than ``largest_lod``, the widest in the yield input package."""
        bands = scenario.instrument.detection_bands
        if bands and instrument.wavelength_nm > min(bands.wavelength_nm):
            return  # stars are largest in the shortest band, which has the note
        if (
            wide := self.stars.name[instrument.stellar_diameter_lod(self.stars) > largest_lod]
        ).size:
            self.notes.append(
                remark(
                    "stars_wider_than_package",
                    f"The package's largest star is {largest_lod:g} λ/D wide, and its leaked light "
                    f"is used for the stars that are wider at {instrument.wavelength_nm:g} nm: "
                    f"{abridge(wide)}.",
                )
            )

    @cached_property
    def warnings(self) -> list[Note]:
        """Warnings about keys that a preset overrides.

        They depend on how the configuration was written and not on its values, so no job stores
        them.
        """
        uses_presets = self.study.is_timed and self.study is not PUBLISHED
        return preset_warnings(self.scenario) if uses_presets else []

    @cached_property
    def survey(self) -> Survey:
        """The time budget and rules. Precursors and follow-up are off if the study lacks them."""
        defaults = {"precursor_cm_per_s": None, "min_detections": 1, "min_orbit_span": 0.0}
        unused = {key: value for key, value in defaults.items() if key in self._unused_by_study}
        return from_keys(self.scenario, Survey, **unused)

    @cached_property
    def planets(self) -> Planets:
        """The planets' albedo, phase function and eccentricity."""
        given = self.scenario.planets.albedo
        albedo = (
            AlbedoCurve(given.radius_earth, given.sma_au, given.values)
            if isinstance(given, AlbedoTable)
            else given
        )
        phase_function, notes = read_phase_function(
            "quasi_lambert" if self.study.is_thermal else self.scenario.planets.phase_function
        )
        self.notes += notes
        return from_keys(self.scenario, Planets, albedo=albedo, phase_function=phase_function)

    @cached_property
    def grid(self) -> Grid:
        """The bins of semi-major axis and of planet radius, or of mass in thermal light."""
        keys = self.scenario.grid
        bins_key = "radius_bins"
        size = LogAxis(*keys.radius_earth, keys.radius_bins)
        if self.study.is_thermal:
            bins_key = "mass_bins"
            lightest, heaviest = keys.mass_jupiter
            size = LogAxis(lightest, heaviest, keys.mass_bins)
        if (cells := size.bins * keys.sma_bins) > MAX_GRID_CELLS:
            raise InputError(
                f"{bins_key} × sma_bins is {cells:,}, and the limit is {MAX_GRID_CELLS:,}"
            )
        sma = LogAxis(*keys.sma_au, keys.sma_bins)
        return Grid(size, sma, keys.sma_scaling == "luminosity", self.study.is_thermal)

    @cached_property
    def occurrence(self) -> Occurrence:
        """The planets per star in each bin of the grid, multiplied by `occurrence_factor`."""
        keys = self.scenario.planets
        named = keys.occurrence
        source = as_source(named) if isinstance(named, str) else named
        occurrence = load_occurrence(source, self.grid, keys.knee_au, keys.host_mass_sun)
        self.notes += occurrence.notes
        if occurrence.by_host:
            self.idle["host_mass_sun"] = (
                "on a population in mass_ratio, which uses each star's own mass"
            )
        elif not occurrence.has_periods:
            self.idle["host_mass_sun"] = "on occurrence rates that are not given by period"
        if not occurrence.by_type:
            rate_keys = ("occurrence_factor", "occurrence_sigma")
            self.idle |= dict.fromkeys(rate_keys, "without occurrence rates")
        return occurrence.times(keys.occurrence_factor)

    @cached_property
    def regions(self) -> list[Region]:
        """The named regions of the grid for which detections are reported."""
        return read_regions(self.scenario)

    @cached_property
    def yield_region(self) -> Region | None:
        """The region in which the yield is counted; None for the whole grid."""
        return read_yield_region(self.scenario)

    @property
    def yield_goal(self) -> YieldGoal:
        """The planets that are counted: their properties, their rates and their region."""
        occurrence = self.occurrence
        return YieldGoal(self.planets, occurrence, self.yield_region)

    def require_rates(self, needed_by: str) -> None:
        """Raise an InputError if there are no occurrence rates. It names the key ``needed_by``."""
        if not self.occurrence.by_type:
            raise InputError(
                f"occurrence: {needed_by} counts planets, so it needs occurrence rates. Name a "
                "model such as sag13, or a file."
            )

    def planets_found(self) -> int | None:
        """Return how many planets a finished survey found in `yield_region`, or else on the grid.

        The result is None if no number is given. Raises an InputError if a frequency of planets
        cannot be inferred from this number, or from the number given for any other region.
        """
        goal_region = self.yield_region or WHOLE_GRID
        detected = self.scenario.survey.detected
        subsample = self.scenario.stars.subsample
        if subsample and subsample.detected is not None:
            detected = subsample.detected
            self.idle["detected"] = "on a `subsample` that has its own `detected`"
        elif subsample and detected and subsample != Subsample(label=subsample.label):
            # The subsample cuts some stars, which may be the hosts of the detected planets.
            self.notes.append(
                warning(
                    "detected_shared_with_subsample",
                    f"`detected` is {detected} for the subsample '{describe(subsample)}' too. If "
                    "some of those planets belong to other stars, give the subsample its own "
                    "`detected`.",
                )
            )

        with_counts = [region for region in self.regions if region.detected is not None]
        if detected is not None:
            with_counts.append(goal_region)
        if with_counts and not self.occurrence.by_type:
            raise InputError("detected: a frequency needs the population's shape; set `occurrence`")
        if moving := [region.name for region in with_counts if region.moves_on(self.grid)]:
            raise InputError(
                f"detected: '{moving[0]}' must be the same part of the grid for every star, so it "
                "must scale with luminosity if and only if the grid does (`sma_scaling`)"
            )
        return goal_region.detected if detected is None else detected

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read all that selection needs, and return the function that selects the targets."""
        allocation = self.scenario.survey.allocation
        if allocation == "fixed":
            if self.scenario.instrument.detection_bands:
                raise InputError(
                    "detection_bands: a star's band is chosen with its time, which needs "
                    "`allocation: max_yield` or `max_metric`, or a plan"
                )
            if self.instrument.star_contrast and not self.scenario.survey.noise_floor_dmag:
                self.notes.append(_ONE_GOAL_FOR_ALL_STARS)
            return partial(select_for_goal, self.stars, self.instrument, self.survey, planet)
        optimise = partial(optimise_times, self.stars, self.imager, self.survey, planet)
        if allocation == "max_metric":
            return partial(optimise, None)
        self.require_rates("`allocation: max_yield`")
        return partial(optimise, self.yield_goal)

    def mapper_for(self, selection: Selection, planets: Planets) -> Mapper:
        """The object that maps the depth of search of a selection's targets, for these planets."""
        return CurveMapper(selection, planets, self.grid)

    def prepare_convolution(self) -> Callable[[DepthMap], Detections] | None:
        """A replacement for the method's convolution, if this kind of study has its own."""
        return None

    def shift_finder(self, spreads: Spreads) -> FindShifts:
        """The function that works out how the spreads of albedo and dust change the count."""
        timing = Timing(self.stars, self.imager, self.survey) if spreads.dust else None
        return partial(one_look_shifts, self.yield_goal, timing, self.mapper_for)

    def model_shortfalls(self) -> Iterator[Note]:
        """Notes on where a model of the planets does not cover the grid or the stars."""
        yield from ()
