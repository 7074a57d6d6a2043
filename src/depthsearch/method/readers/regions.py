"""Build a scenario's regions: built-in regions by their names, and the user's own boxes."""

from depthsearch.errors import InputError, suggest
from depthsearch.method.keys.values import Box
from depthsearch.method.populations.regions import BUILT_IN_REGIONS, KOPPARAPU, UNBOUNDED, Region
from depthsearch.scenarios.scenario import Scenario, study_of


def read_regions(scenario: Scenario) -> list[Region]:
    """Return the regions that the key `regions` lists. "kopparapu" stands for all 15 classes."""
    regions = []
    for entry in scenario.planets.regions:
        if isinstance(entry, Box):
            regions.append(_region_from_box(scenario, entry))
        elif entry in ("kopparapu", *BUILT_IN_REGIONS):
            _refuse_if_thermal(scenario, f"regions: '{entry}'")
            regions += KOPPARAPU if entry == "kopparapu" else [BUILT_IN_REGIONS[entry]]
        else:
            hint = suggest(entry, [*BUILT_IN_REGIONS, "kopparapu"])
            raise InputError(f"regions: there is no built-in region '{entry}'.{hint}")
    names = [region.name for region in regions]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"regions: the name '{repeated[0]}' is repeated")
    return regions


def read_yield_region(scenario: Scenario) -> Region | None:
    """Return the built-in or listed region that `yield_region` names; None if it is not set."""
    if not (name := scenario.survey.yield_region):
        return None
    known = BUILT_IN_REGIONS | {region.name: region for region in read_regions(scenario)}
    if name not in known:
        raise InputError(f"yield_region: '{name}' is not a single region.{suggest(name, known)}")
    if known[name] is BUILT_IN_REGIONS.get(name):
        _refuse_if_thermal(scenario, f"yield_region: '{name}'")
    return known[name]


def _region_from_box(scenario: Scenario, box: Box) -> Region:
    """Convert one of the user's boxes to a region, and check that its size suits the study."""
    if box.radius_earth:
        _refuse_if_thermal(scenario, f"regions: '{box.name}'")
    if box.mass_jupiter and not study_of(scenario).is_thermal:
        raise InputError(f"regions: '{box.name}' is in mass, which needs `light: thermal`")
    spans = (box.radius_earth or box.mass_jupiter or UNBOUNDED, box.sma_au or UNBOUNDED)
    scaled = box.scale_with_luminosity and box.sma_au is not None
    return Region(box.name, *spans, scaled, detected=box.detected)


def _refuse_if_thermal(scenario: Scenario, subject: str) -> None:
    """Refuse a region in radius if the study's grid is in mass. `subject` begins the error."""
    if study_of(scenario).is_thermal:
        raise InputError(f"{subject} is in radius, and `light: thermal` needs mass_jupiter")
