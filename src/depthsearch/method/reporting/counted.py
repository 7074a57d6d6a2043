"""Which planets a study counts: in words, and as an outline to draw on its maps."""

from typing import NamedTuple

import numpy as np

from depthsearch.errors import counted
from depthsearch.io.datasets.scenarios import Scenarios, sweep_of
from depthsearch.method.keys.values import PowerLaw
from depthsearch.method.populations.class_names import class_name
from depthsearch.method.populations.regions import BUILT_IN_REGIONS, UNBOUNDED, WHOLE_GRID, Region
from depthsearch.method.readers.regions import read_yield_region
from depthsearch.numerics.units import Floats
from depthsearch.report.captions import three_digits
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scenarios.sweep import Index, Sweep


def planets_in(region: str | None) -> str:
    """A region's planets in words: "exo-Earths", "planets in my box", or for None "planets"."""
    if not region:
        return "planets"
    return class_name(region) if region in BUILT_IN_REGIONS else f"planets in {region}"


def of_class(region: str | None) -> str:
    """The words to follow "detections": " of exo-Earths", " in my box", or for None nothing."""
    if not region:
        return ""
    return f" of {class_name(region)}" if region in BUILT_IN_REGIONS else f" in {region}"


def counted_words(region: str | None, has_spectra: bool) -> str:
    """The name of a count in a region, such as "spectra of exo-Earths" or "detections"."""
    if not has_spectra:
        return f"detections{of_class(region)}"
    return f"spectra of {planets_in(region)}" if region else "spectra"


def takes_spectra(scenario: Scenario) -> bool:
    """Whether the scenario is a mission that takes spectra of the planets that it finds."""
    return study_of(scenario).has_visits and scenario["spectrum_nm"] is not None


def spectra_per_planet(scenario: Scenario) -> int:
    """The number of spectra that a planet needs in order to count; 0 if the study takes none."""
    if not takes_spectra(scenario):
        return 0
    steps = 1 + len(scenario["further_spectra"])
    return steps if scenario["spectra_needed"] == "all" else min(scenario["spectra_needed"], steps)


def what_is_counted(scenario: Scenario) -> str:
    """A sentence on which planets count, and with spectra another on what each planet needs."""
    region = read_yield_region(scenario) or WHOLE_GRID
    name = planets_in(scenario["yield_region"])
    if study_of(scenario).is_thermal:
        name = f"young {name}"
    planets = f"{name} {extent_of(region, scenario)}"
    span = _span_sentence(scenario)
    if not takes_spectra(scenario):
        return f"This counts images of {planets}.{span}"

    images = counted(scenario["min_detections"], "detection")
    spectra = counted(spectra_per_planet(scenario), "spectrum", "spectra")
    return f"This counts spectra of {planets}. Each needs {images} and {spectra}.{span}"


def _span_sentence(scenario: Scenario) -> str:
    """A sentence on `min_orbit_span`, after a space; empty if that key does not act."""
    is_reactive = scenario["simulated_missions"] and scenario["policy"] == "reactive"
    if not (scenario["min_orbit_span"] and is_reactive and study_of(scenario).has_visits):
        return ""
    return (
        " In simulated missions only, a planet's detections must also span "
        f"{scenario['min_orbit_span']:g} of its orbit."
    )


def extent_of(region: Region, scenario: Scenario) -> str:
    """The sizes and orbits that a region counts, as "of 1 to 2 Earth radii at 1 to 3 au".

    The region is cut to the scenario's grid, and to the range of a power law of occurrence.
    """
    is_in_mass = study_of(scenario).is_thermal
    is_scaled = scenario["sma_scaling"] != "none"
    sizes = [region.size, scenario["mass_jupiter" if is_in_mass else "radius_earth"]]
    orbits = [region.sma, scenario["sma_au"]]
    # If only one of the region and the grid scales with luminosity, their overlap differs from star
    # to star. Quote the region's own orbits then.
    if region.sma != UNBOUNDED and region.scaled != is_scaled:
        orbits = [region.sma]
        is_scaled = region.scaled

    unit = "Jupiter masses" if is_in_mass else "Earth radii"
    if isinstance(law := scenario["occurrence"], PowerLaw):
        sizes.append(law.mass_jupiter or UNBOUNDED)
        orbits.append(law.sma_au)
        unit += (
            f" and {_overlap_text([law.mass_ratio])} of the star's mass" if law.mass_ratio else ""
        )
    scaling = " (scaled to each star's light)" if is_scaled else ""
    return f"of {_overlap_text(sizes)} {unit} at {_overlap_text(orbits)} au{scaling}"


def _overlap_text(spans: list[tuple[float, float]]) -> str:
    """The overlap of (low, high) ranges as "low to high"; the first range if there is none."""
    low = max(span[0] for span in spans)
    high = min(span[1] for span in spans)
    return " to ".join(map(three_digits, (low, high) if low < high else spans[0]))


_KEYS_DECIDING_COUNT = (
    *("yield_region", "regions", "radius_earth", "mass_jupiter", "sma_au", "sma_scaling"),
    *("occurrence", "spectrum_nm", "further_spectra", "spectra_needed", "min_detections"),
    *("limits", "plan", "method", "max_visits"),
    *("min_orbit_span", "policy", "simulated_missions"),
)
"""The configuration keys that can change which planets are counted."""


def kinds_of_count(sweep: Sweep) -> tuple[list[Scenario], list[int]]:
    """Group a sweep's scenarios by the keys that decide which planets are counted.

    Returns one scenario for each group, and for every scenario the position of its group.
    """
    axes = sweep.axes_setting(_KEYS_DECIDING_COUNT)
    position_of = {
        tuple(index.values()): position for position, index in enumerate(sweep.indices(axes))
    }
    positions = [position_of[tuple(index[axis] for axis in axes)] for index in sweep.indices()]
    return list(map(sweep.scenario, sweep.indices(axes))), positions


class Outline(NamedTuple):
    """A closed line around a region, as the coordinates of its corners on a map."""

    name: str
    sma: list[float]
    """Semi-major axes, in AU."""
    size: list[float]
    """Planet radii in Earth radii, or masses in Jupiter masses."""


class Outlines:
    """Finds the outline of `yield_region` for any scenario of a dataset."""

    def __init__(self, source: Scenarios) -> None:
        """Read the sweep that `source` records, and find the axes that change the region."""
        self._axes = source.axes
        self._sweep = sweep_of(source)
        self._deciding_axes = self._sweep.axes_setting({"yield_region", "regions", "sma_scaling"})

    def at(self, index: Index, sma: Floats, size: Floats) -> Outline | None:
        """The outline for the scenario ``index``, or None if it has no yield region.

        The line is clipped to the map, whose bins have the edges ``sma`` and ``size``. A region
        whose place on the map depends on the star is drawn for the Sun.
        """
        sweep = self._sweep
        # A dataset that a user has sliced may have lost an axis that decides the region.
        if not any(sweep.values("yield_region")) or set(self._deciding_axes) - self._axes.keys():
            return None
        labels = {axis: self._axes[axis][index.get(axis, 0)] for axis in self._deciding_axes}
        scenario = sweep.scenario(sweep.index_of(labels))
        if not (region := read_yield_region(scenario)):
            return None
        inner, outer = np.clip(region.sma, sma[0], sma[-1]).tolist()
        corner_sma = np.array([inner, outer, outer, inner, inner])
        # The lower edge may slope as 1/√a, as that of exo-Earths does.
        least_size = np.maximum(region.size[0], region.least_radius_at_1au / np.sqrt(corner_sma))
        corner_size = np.where([0, 0, 1, 1, 0], region.size[1], least_size).clip(size[0], size[-1])
        varies_by_star = region.sma != UNBOUNDED and region.scaled != (
            scenario["sma_scaling"] != "none"
        )
        name = class_name(region.name) + (", for the Sun" if varies_by_star else "")
        return Outline(name, corner_sma.tolist(), corner_size.tolist())
