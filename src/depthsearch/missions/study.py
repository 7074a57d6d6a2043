"""The two kinds of study with visits: a mission that is planned here, and a given plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from importlib import import_module

import numpy as np

from depthsearch.errors import InputError
from depthsearch.method.convolution.distribution import FindShifts
from depthsearch.method.depth.mappers import Mapper
from depthsearch.method.inputs import Inputs
from depthsearch.method.instruments.instrument import Spectra
from depthsearch.method.instruments.photometry import V_BAND_NM
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.readers.instrument import ImagingBand, check_wavelength
from depthsearch.method.readers.stars import quantities
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.survey import Plan
from depthsearch.method.stars.stars import Stars
from depthsearch.missions.depth import VisitMapper
from depthsearch.missions.planets import Mission
from depthsearch.missions.readers.plan import ListedVisits, read_plan, wavelengths_by_star
from depthsearch.missions.readers.spectra import spectra_of
from depthsearch.missions.results import visits_of
from depthsearch.missions.selection import select_visits
from depthsearch.missions.spreads import mission_shifts
from depthsearch.scenarios.dependencies import PLAN_LABELS


class MissionInputs(Inputs):
    """A mission with revisits or spectra, whose visits the optimiser chooses."""

    def load_compiled_code(self) -> None:
        """Load the compiled loops that plan, score and map visits."""
        for module in ("orbits", "visits"):
            import_module(f"depthsearch.missions.kernels.{module}")

    @cached_property
    def spectra(self) -> Spectra | None:
        """The spectra that each planet gets, or None if the mission only takes images."""
        spectra, notes = spectra_of(self.scenario, self.imager)
        self.notes += notes
        return spectra

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read all that planning needs, and return the function that plans the visits."""
        if self.scenario["allocation"] != "max_yield":
            key = "max_visits" if self.scenario["max_visits"] > 1 else "spectrum_nm"
            raise InputError(f"{key}: revisits and spectra need `allocation: max_yield`, or a plan")
        self.require_rates("`allocation: max_yield`")
        return partial(select_visits, mission_of(self), planet, None)

    def mapper_for(self, selection: Selection, planets: Planets) -> Mapper:
        """A mapper that follows sampled orbits from visit to visit, if there are any visits."""
        if visits := visits_of(selection):
            return VisitMapper(selection, planets, self.grid, visits, self.survey.seed)
        return super().mapper_for(selection, planets)

    def shift_finder(self, spreads: Spreads) -> FindShifts:
        """The function that works out how the spreads change the mission's count."""
        return partial(mission_shifts, mission_of(self))


class PlanInputs(MissionInputs):
    """A mission whose visits are listed in the file that the key `plan` names."""

    def unused_keys(self) -> dict[str, str]:
        """Return the keys that have no effect, with reasons, but for those that may label plans.

        A file that holds a sweep's plans may use such a key to choose this scenario's rows.
        """
        unused = {
            key: reason for key, reason in self._unused_by_study.items() if key not in PLAN_LABELS
        }
        return self.idle | unused

    @cached_property
    def _listed_visits(self) -> ListedVisits:
        """The rows of the plan's file that belong to this scenario."""
        return read_plan(self.scenario)

    @cached_property
    def stars(self) -> Stars:
        """The plan's stars that pass the filters, each with the wavelength that the plan gives."""
        visits = self._listed_visits
        needs_colours = self.scenario.instrument.fluxes == "colour_fit" and any(
            wavelength != V_BAND_NM for wavelength in visits.wavelengths
        )
        extra_quantities = frozenset([quantities.COLOUR] if needs_colours else [])
        stars = self._load_stars(list(dict.fromkeys(visits.star)), "plan", also=extra_quantities)
        return replace(stars, wavelength_nm=wavelengths_by_star(visits, stars, self.scenario))

    def _imaging_bands(self) -> tuple[list[ImagingBand], bool]:
        """Without `detection_bands`, the bands are the wavelengths that the plan lists, if any."""
        visits = self._listed_visits
        if self.scenario.instrument.detection_bands or not visits.wavelengths:
            return super()._imaging_bands()
        used = sorted(set(self.stars.wavelength_nm.tolist())) or visits.wavelengths
        for wavelength in used:
            check_wavelength(self.scenario, "plan", wavelength)
        throughput = self.scenario.instrument.optics_throughput
        return [ImagingBand(wavelength, throughput) for wavelength in used], True

    def _replaces_wavelength(self) -> str | None:
        """A plan replaces `wavelength_nm` if it gives every star's, and the key chose no rows."""
        visits = self._listed_visits
        if "wavelength_nm" in visits.labels:
            return None
        if np.isfinite(visits.wavelength_nm).all():
            return "on a `plan` that gives every star's wavelength"
        return super()._replaces_wavelength()

    @cached_property
    def plan(self) -> Plan:
        """The listed visits to stars that pass the filters."""
        visits = self._listed_visits
        stars = self.stars
        self.notes += visits.notes
        # Now that the file is read, the keys that chose none of its rows are known to be unused.
        unused_labels = PLAN_LABELS - visits.labels
        self.idle |= {
            key: reason for key, reason in self._unused_by_study.items() if key in unused_labels
        }
        kept_rows = [row for row, name in enumerate(visits.star) if stars.has(name)]
        star_indices = np.array(
            [stars.find(visits.star[row], "plan") for row in kept_rows], dtype=np.intp
        )
        return Plan.of(star_indices, visits.day[kept_rows], visits.integration_days[kept_rows])

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read the plan, and return the function that scores it."""
        if self.scenario["spectrum_nm"]:
            self.require_rates("`spectrum_nm`")
        return partial(select_visits, mission_of(self), planet, self.plan)


def spectra_in(inputs: Inputs) -> Spectra | None:
    """Return the spectra that a study's planets get; None unless it is a mission with spectra."""
    return inputs.spectra if isinstance(inputs, MissionInputs) else None


def mission_of(inputs: Inputs) -> Mission:
    """Return the `Mission` of any study that computes integration times, even for one visit."""
    stars = inputs.stars
    imager = inputs.imager
    spectra = spectra_in(inputs)
    return Mission(stars, imager, inputs.survey, inputs.yield_goal, spectra)
