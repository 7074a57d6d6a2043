"""A scenario's stars: its catalogue, through its filters."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.config.encoding import read_text
from depthsearch.config.study import MISSION
from depthsearch.config.survey_values import Subsample
from depthsearch.config.values import as_source
from depthsearch.errors import abridge, counted
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import Table
from depthsearch.method.instruments.photometry import V_BAND_NM
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.stars.stars import Cut, Stars, filter_stars
from depthsearch.numerics.units import Bools
from depthsearch.scenarios.scenario import Scenario, is_scheduled, study_of

CUT_KEYS = (
    *("spectral_types", "luminosity_classes", "exclude_binaries"),
    *("max_distance_pc", "max_v_mag"),
)
"""The filters that stars skip if they are named."""
_HOW_TO_PAIR = (
    "To pair them, give `limits` as a mapping of `path` and `names`, as in "
    "`names: {its name: the catalogue's name}`."
)
_UNLOCKED_BY = {
    quantities.DISTANCE_ERROR: "errors: [distance]",
    quantities.INCLINATION: "inclination: catalog",
    quantities.NODE: "inclination: catalog",
}


class Filtered(NamedTuple):
    kept: Stars
    notes: list[str]
    catalogue: Stars
    cuts: list[Cut]
    """Of the whole catalogue."""


def load_stars(
    scenario: Scenario,
    named: list[str] | None = None,
    named_in: str = "",
    also: frozenset[Quantity] = frozenset(),
    bands: tuple[Quantity, ...] = (),
) -> Filtered:
    """The stars that pass, and what became of the others.

    ``named`` holds the stars of a finished survey or a plan, and ``named_in`` is that key.
    ``also`` and ``bands`` hold what the scenario's other files make it need of the stars.
    """
    settings = scenario.stars
    needed = _needed(scenario, is_filtered=named is None and settings.include is None)
    needed |= also | _for_subsample(scenario)
    read = needed | _to_estimate(needed)
    if is_scheduled(scenario):  # which must not change the plan by dropping stars; see the calendar
        read |= {quantities.RA, quantities.DEC}
    stars, table = read_catalog(as_source(settings.catalog), read, bands)
    stars, notes = _with_age(stars, settings.age_myr), list(table.notes)
    if not study_of(scenario).is_timed:
        notes += _unused_columns(table, needed, study_of(scenario).is_thermal and bool(bands))
    advice = _HOW_TO_PAIR if named_in == "limits" else ""
    lists = {} if named is None else {named_in: stars.named(named, named_in, advice)}
    if settings.include is not None:
        lists["include"] = stars.named(_names(settings.include), "include")
    if not lists and settings.exclude_binaries and not stars.binary.any():
        notes.append("The catalogue marks no star as binary, so exclude_binaries removes none.")
    if (
        quantities.DELTA_MAG in needed
        and np.isnan(stars.companion_arcsec + stars.companion_delta_mag).all()
    ):
        notes.append("The catalogue gives no companion's separation and Δmag, so none adds light.")

    excluded = stars.named(_names(settings.exclude or ()), "exclude")
    cuts = [Cut("exclude", "excluded by name", excluded)]
    cuts += [Cut(key, "not listed by name", ~listed) for key, listed in lists.items()]
    if not lists:
        cuts += _cuts(stars, scenario)
    if settings.subsample:
        cuts += _outside_subsample(stars, settings.subsample)
    cuts += [Cut("catalog", *each) for each in lacking(stars, needed).items()]
    kept, report = filter_stars(stars, cuts)
    is_estimated = study_of(scenario).has_visits and quantities.MASS in needed
    if is_estimated and (unknown := np.isnan(kept.mass).sum()):
        lack = counted(unknown, "star has", "stars have")
        notes.append(f"{lack} no mass. It is taken as L^¼, or 1 without a luminosity.")
    if quantities.DIAMETER in needed and (sizeless := kept.name[np.isnan(kept.diameter_mas)]).size:
        notes.append(
            "A star with no angular diameter, radius, or luminosity and temperature is taken as a "
            f"point: {abridge(sizeless)}."
        )
    types = () if settings.spectral_types == "all" else settings.spectral_types
    return Filtered(replace(kept, listed_types=types), [report, *notes], stars, cuts)


def lacking(stars: Stars, needed: frozenset[Quantity]) -> dict[str, Bools]:
    """For each thing that a star cannot do without, the stars that lack it."""
    columns = {
        quantities.V_MAG: ("a V magnitude", stars.v_mag),
        quantities.COLOUR: ("a B−V colour", stars.b_minus_v),
        quantities.TEMPERATURE: (
            "a temperature or B−V",
            np.fmin(stars.temperature, stars.b_minus_v),
        ),
        quantities.LUMINOSITY: ("a luminosity", stars.luminosity),
        quantities.RA: ("a position", stars.ecliptic_latitude),
    }
    distance = {"without a distance": np.isnan(stars.distance)}
    return distance | {
        f"without {what}": np.isnan(v) for q, (what, v) in columns.items() if q in needed
    }


def _with_age(stars: Stars, common_age: float | None) -> Stars:
    """A range alone gives its geometric mean as the age."""
    if common_age:
        age = np.full(len(stars), common_age)
        return replace(stars, age=age, age_min=age, age_max=age)
    middle = np.sqrt(stars.age_min * stars.age_max)
    return replace(stars, age=np.where(np.isnan(stars.age), middle, stars.age))


def _unused_columns(table: Table, needed: frozenset[Quantity], is_young: bool) -> Iterator[str]:
    """A note for each column that would change a finished survey's maps, if a key were set."""
    keys = dict(_UNLOCKED_BY)
    if is_young:
        keys[quantities.EXTINCTION] = "extinction_ratio"
    if is_young and quantities.AGE in needed:
        keys[quantities.AGE_ERROR] = "errors: [age]"
    for quantity in (each for each in keys if each not in needed):
        for column in table.find_all(quantity)[:1]:
            heading = table.heading(column)
            yield f"{table.name}: column '{heading}' is not used without `{keys[quantity]}`."


def _for_subsample(scenario: Scenario) -> set[Quantity]:
    if not (cuts := scenario.stars.subsample):
        return set()
    needs = {
        quantities.SPECTRAL_TYPE: cuts.spectral_types,
        quantities.AGE: cuts.age_myr and not scenario.stars.age_myr,
        quantities.MASS: cuts.mass_sun,
    }
    return set(filter(needs.__getitem__, needs))


def _outside_subsample(stars: Stars, part: Subsample) -> Iterator[Cut]:
    if part.spectral_types:
        reason = f"not of the subsample's type {', '.join(part.spectral_types)}"
        yield Cut("subsample", reason, ~np.isin(stars.spectral_type, part.spectral_types))
    for ends, values, what, unit in (
        (part.distance_pc, stars.distance, "a distance", "pc"),
        (part.age_myr, stars.age, "an age", "Myr"),
        (part.mass_sun, stars.mass, "a mass", "Suns"),
    ):
        if ends:
            yield Cut("subsample", f"without {what}", np.isnan(values))
            reason = f"outside the subsample's {ends[0]:g} to {ends[1]:g} {unit}"
            is_outside = (values < ends[0] * (1 - 1e-9)) | (values > ends[1] * (1 + 1e-9))
            yield Cut("subsample", reason, is_outside)


def _needed(scenario: Scenario, is_filtered: bool) -> frozenset[Quantity]:
    instrument = scenario.instrument
    survey = scenario.survey
    is_timed = study_of(scenario).is_timed
    by_photometry = instrument.fluxes == "photometry"
    of_spectra = {step.wavelength_nm for step in scenario.spectra.further_spectra}
    of_spectra.add(scenario.spectra.spectrum_nm or V_BAND_NM)
    wavelengths = {instrument.wavelength_nm, *of_spectra}
    has_bands = instrument.detection_bands is not None
    if instrument.detection_bands:
        wavelengths = {*instrument.detection_bands.wavelength_nm, *of_spectra}
    needs = [
        (is_filtered and scenario.stars.spectral_types != "all", [quantities.SPECTRAL_TYPE]),
        (is_timed or (is_filtered and scenario.stars.max_v_mag is not None), [quantities.V_MAG]),
        (is_timed and not by_photometry and wavelengths != {V_BAND_NM}, [quantities.COLOUR]),
        (
            is_timed and by_photometry,
            [*quantities.INFRARED, quantities.V_MINUS_K, quantities.TEMPERATURE],
        ),
        (is_timed and instrument.zodi != "uniform", [quantities.RA, quantities.DEC]),
        (is_scheduled(scenario) and study_of(scenario).has_visits, [quantities.MASS]),
        (
            is_timed and scenario.stars.companions != "ignored",
            [quantities.COMPANION, quantities.DELTA_MAG],
        ),
        (is_timed and (survey.max_visits > 1 or survey.plan is not None), [quantities.MASS]),
        (study_of(scenario) is MISSION and bool(survey.precursor_cm_per_s), [quantities.MASS]),
        (is_timed and scenario.stars.stellar_dust == "known", [quantities.EXOZODIS]),
        (is_timed and scenario.stars.stellar_diameters == "resolved", [quantities.DIAMETER]),
        (is_timed and has_bands and survey.plan is not None, [quantities.WAVELENGTH]),
        (scenario.grid.sma_scaling == "luminosity", [quantities.LUMINOSITY]),
    ]
    return frozenset(quantity for applies, some in needs if applies for quantity in some)


def for_hosts(scenario: Scenario) -> tuple[frozenset[Quantity], frozenset[Quantity]]:
    """What the hosts of known planets must have, and all that is read of them."""
    needed = _needed(scenario, is_filtered=False) - {quantities.LUMINOSITY, quantities.WAVELENGTH}
    needed |= {quantities.RA, quantities.DEC}
    return needed, needed | _to_estimate(needed)


def _to_estimate(needed: frozenset[Quantity]) -> set[Quantity]:
    """What is read only to fill the gaps in other quantities, and so drops no star."""
    return {quantities.RADIUS, quantities.TEMPERATURE} if quantities.DIAMETER in needed else set()


def _cuts(stars: Stars, scenario: Scenario) -> Iterator[Cut]:
    """One for each of CUT_KEYS that is set."""
    settings = scenario.stars
    if (types := settings.spectral_types) != "all":
        reason = f"not of type {', '.join(types)}"
        yield Cut("spectral_types", reason, ~np.isin(stars.spectral_type, types))
    if (classes := settings.luminosity_classes) != "all":
        reason = f"not of luminosity class {', '.join(classes)}"
        yield Cut("luminosity_classes", reason, ~np.isin(stars.luminosity_class, classes))
    if settings.exclude_binaries:
        yield Cut("exclude_binaries", "binary", stars.binary)
    if (farthest := settings.max_distance_pc) is not None:
        yield Cut("max_distance_pc", f"beyond {farthest:g} pc", stars.distance > farthest)
    if (faintest := settings.max_v_mag) is not None:
        yield Cut("max_v_mag", f"fainter than V = {faintest:g}", stars.v_mag > faintest)


def _names(given: tuple[str, ...] | str) -> list[str]:
    if not isinstance(given, str):
        return list(given)
    lines = (line.strip().strip('"') for line in read_text(Path(given)).split("\n"))
    return [line for line in lines if line and not line.startswith("#")]
