"""A scenario's regions: built-in ones by name, and the user's boxes."""

from depthsearch.config.values import Box
from depthsearch.errors import InputError, suggest
from depthsearch.method.populations.regions import BUILT_IN_REGIONS, KOPPARAPU, UNBOUNDED, Region
from depthsearch.scenarios.scenario import Scenario, study_of


def regions_of(scenario: Scenario) -> list[Region]:
    regions = []
    for entry in scenario.planets.regions:
        if isinstance(entry, Box):
            regions.append(_box(scenario, entry))
        elif entry in ("kopparapu", *BUILT_IN_REGIONS):
            _refuse_in_mass(scenario, f"regions: '{entry}'")
            regions += KOPPARAPU if entry == "kopparapu" else [BUILT_IN_REGIONS[entry]]
        else:
            hint = suggest(entry, [*BUILT_IN_REGIONS, "kopparapu"])
            raise InputError(f"regions: there is no built-in region '{entry}'.{hint}")
    names = [region.name for region in regions]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"regions: the name '{repeated[0]}' is repeated")
    return regions


def yield_region_of(scenario: Scenario) -> Region | None:
    if not (name := scenario.survey.yield_region):
        return None
    known = BUILT_IN_REGIONS | {region.name: region for region in regions_of(scenario)}
    if name not in known:
        raise InputError(f"yield_region: '{name}' is not a single region.{suggest(name, known)}")
    if known[name] is BUILT_IN_REGIONS.get(name):
        _refuse_in_mass(scenario, f"yield_region: '{name}'")
    return known[name]


def _box(scenario: Scenario, box: Box) -> Region:
    if box.radius_earth:
        _refuse_in_mass(scenario, f"regions: '{box.name}'")
    if box.mass_jupiter and not study_of(scenario).is_thermal:
        raise InputError(f"regions: '{box.name}' is in mass, which needs `light: thermal`")
    spans = (box.radius_earth or box.mass_jupiter or UNBOUNDED, box.sma_au or UNBOUNDED)
    scaled = box.scale_with_luminosity and box.sma_au is not None
    return Region(box.name, *spans, scaled, detected=box.detected)


def _refuse_in_mass(scenario: Scenario, region: str) -> None:
    if study_of(scenario).is_thermal:
        raise InputError(f"{region} is in radius, and `light: thermal` needs mass_jupiter")
