"""What a study counts, in an astronomer's words."""

from depthsearch.errors import counted
from depthsearch.method.keys.values import PowerLaw
from depthsearch.method.populations.class_names import class_name
from depthsearch.method.populations.regions import BUILT_IN_REGIONS, UNBOUNDED, WHOLE_GRID, Region
from depthsearch.method.readers.regions import read_yield_region
from depthsearch.report.captions import three_digits
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scenarios.sweep import Sweep


def planets_in(region: str | None) -> str:
    """As a sentence names them: "exo-Earths", "planets in my box", or for the grid "planets"."""
    if not region:
        return "planets"
    return class_name(region) if region in BUILT_IN_REGIONS else f"planets in {region}"


def of_class(region: str | None) -> str:
    """What follows "detections": " of exo-Earths", " in my box", or for the grid nothing."""
    if not region:
        return ""
    return f" of {class_name(region)}" if region in BUILT_IN_REGIONS else f" in {region}"


def counted_words(region: str | None, has_spectra: bool) -> str:
    """Such as "spectra of exo-Earths"."""
    if not has_spectra:
        return f"detections{of_class(region)}"
    return f"spectra of {planets_in(region)}" if region else "spectra"


def takes_spectra(scenario: Scenario) -> bool:
    return study_of(scenario).has_visits and scenario["spectrum_nm"] is not None


def what_is_counted(scenario: Scenario) -> str:
    """A sentence on which planets count, and for a mission another on what each needs."""
    region = read_yield_region(scenario) or WHOLE_GRID
    name = planets_in(scenario["yield_region"])
    if study_of(scenario).is_thermal:
        name = f"young {name}"
    planets = f"{name} {extent_of(region, scenario)}"
    if not takes_spectra(scenario):
        return f"This counts images of {planets}."

    steps = 1 + len(scenario["further_spectra"])
    needed = (
        steps if scenario["spectra_needed"] == "all" else min(scenario["spectra_needed"], steps)
    )
    images = counted(scenario["min_detections"], "detection")
    spectra = counted(needed, "spectrum", "spectra")
    return f"This counts spectra of {planets}. Each needs {images} and {spectra}."


def extent_of(region: Region, scenario: Scenario) -> str:
    """The part of a region that is on the grid and has planets: "of 1 to 2 Earth radii at ..."."""
    is_in_mass = study_of(scenario).is_thermal
    is_scaled = scenario["sma_scaling"] != "none"
    sizes = [region.size, scenario["mass_jupiter" if is_in_mass else "radius_earth"]]
    orbits = [region.sma, scenario["sma_au"]]
    if region.sma != UNBOUNDED and region.scaled != is_scaled:  # it lies elsewhere for each star
        orbits = [region.sma]
        is_scaled = region.scaled

    unit = "Jupiter masses" if is_in_mass else "Earth radii"
    if isinstance(law := scenario["occurrence"], PowerLaw):
        sizes.append(law.mass_jupiter or UNBOUNDED)
        orbits.append(law.sma_au)
        unit += f" and {_overlap([law.mass_ratio])} of the star's mass" if law.mass_ratio else ""
    scaling = " (scaled to each star's light)" if is_scaled else ""
    return f"of {_overlap(sizes)} {unit} at {_overlap(orbits)} au{scaling}"


def _overlap(spans: list[tuple[float, float]]) -> str:
    """If they have none, the first."""
    low = max(span[0] for span in spans)
    high = min(span[1] for span in spans)
    return " to ".join(map(three_digits, (low, high) if low < high else spans[0]))


_DECIDING = (
    *("yield_region", "regions", "radius_earth", "mass_jupiter", "sma_au", "sma_scaling"),
    *("occurrence", "spectrum_nm", "further_spectra", "spectra_needed", "min_detections"),
    *("limits", "plan", "method", "max_visits"),
)


def kinds_of_count(sweep: Sweep) -> tuple[list[Scenario], list[int]]:
    """The scenarios that may count different things, and the place of each scenario's own."""
    axes = sweep.axes_setting(_DECIDING)
    places = {tuple(index.values()): at for at, index in enumerate(sweep.indices(axes))}
    of_each = [places[tuple(index[axis] for axis in axes)] for index in sweep.indices()]
    return list(map(sweep.scenario, sweep.indices(axes))), of_each
