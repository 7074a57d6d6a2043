"""Load a scenario's stars: choose the columns to read, read the catalogue, and apply the cuts."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.config.encoding import read_text
from depthsearch.config.study import MISSION
from depthsearch.config.values import as_source
from depthsearch.errors import abridge, counted
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import Table
from depthsearch.method.instruments.photometry import V_BAND_NM
from depthsearch.method.keys.values import Subsample
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.stars.stars import Cut, Stars, filter_stars
from depthsearch.notes import Note, remark
from depthsearch.numerics.units import Bools
from depthsearch.scenarios.scenario import Scenario, is_scheduled, study_of

CUT_KEYS = (
    *("spectral_types", "luminosity_classes", "exclude_binaries"),
    *("max_distance_pc", "max_v_mag"),
)
"""The keys of the filters that do not apply to stars which are listed by name."""
_HOW_TO_PAIR = (
    "To pair them, give `limits` as a mapping of `path` and `names`, as in "
    "`names: {its name: the catalogue's name}`."
)
"""The advice for a finished survey whose names for stars are not the catalogue's."""
_SETTING_THAT_USES = {
    quantities.DISTANCE_ERROR: "errors: [distance]",
    quantities.INCLINATION: "inclination: catalog",
    quantities.NODE: "inclination: catalog",
}
"""For each optional column, the setting that makes a finished survey use it."""


class FilteredStars(NamedTuple):
    """A catalogue before and after a scenario's cuts."""

    kept: Stars
    """The stars that pass every cut."""
    notes: list[Note]
    """How many stars each cut removed, and how the catalogue was read."""
    catalogue: Stars
    """Every star of the catalogue."""
    cuts: list[Cut]
    """The cuts in the order in which they apply, each with a mask over the whole catalogue."""


def load_stars(
    scenario: Scenario,
    named: list[str] | None = None,
    named_in: str = "",
    also: frozenset[Quantity] = frozenset(),
    bands: tuple[Quantity, ...] = (),
) -> FilteredStars:
    """Read the scenario's catalogue and apply its cuts.

    `named` lists the stars of a finished survey or a plan, and `named_in` is the key that gave
    them. `also` holds more quantities that the scenario's other files make necessary, and `bands`
    the columns of magnitudes in a finished survey's filters.
    """
    settings = scenario.stars
    needed = _needed_quantities(scenario, is_filtered=named is None and settings.include is None)
    needed |= also | _needed_for_subsample(scenario)
    to_read = needed | _read_for_estimates(needed)
    if is_scheduled(scenario):
        # Positions are read but not `needed`: a schedule must not change the plan by dropping
        # stars. `calendar.require_positions` refuses a star that has none.
        to_read |= {quantities.RA, quantities.DEC}
    stars, table = read_catalog(as_source(settings.catalog), to_read, bands)
    stars = _fill_ages(stars, settings.age_myr)
    notes = list(table.notes)
    if not study_of(scenario).is_timed:
        notes += _unused_column_notes(table, needed, study_of(scenario).is_thermal and bool(bands))
    advice = _HOW_TO_PAIR if named_in == "limits" else ""
    listed_by_key = {} if named is None else {named_in: stars.named(named, named_in, advice)}
    if settings.include is not None:
        listed_by_key["include"] = stars.named(_read_name_list(settings.include), "include")
    if not listed_by_key and settings.exclude_binaries and not stars.binary.any():
        text = "The catalogue marks no star as binary, so exclude_binaries removes none."
        notes.append(remark("no_binaries_marked", text))
    if (
        quantities.DELTA_MAG in needed
        and np.isnan(stars.companion_arcsec + stars.companion_delta_mag).all()
    ):
        text = "The catalogue gives no companion's separation and Δmag, so none adds light."
        notes.append(remark("no_companions_listed", text))

    excluded = stars.named(_read_name_list(settings.exclude or ()), "exclude")
    cuts = [Cut("exclude", "excluded by name", excluded)]
    cuts += [Cut(key, "not listed by name", ~listed) for key, listed in listed_by_key.items()]
    if not listed_by_key:
        cuts += _filter_cuts(stars, scenario)
    if settings.subsample:
        cuts += _subsample_cuts(stars, settings.subsample)
    cuts += [
        Cut("catalog", reason, fails)
        for reason, fails in find_missing_values(stars, needed).items()
    ]
    kept, report = filter_stars(stars, cuts)
    is_estimated = study_of(scenario).has_visits and quantities.MASS in needed
    if is_estimated and (unknown := np.isnan(kept.mass).sum()):
        lack = counted(unknown, "star has", "stars have")
        text = f"{lack} no mass. It is taken as L^¼, or 1 without a luminosity."
        notes.append(remark("stellar_mass_estimated", text))
    if quantities.DIAMETER in needed and (sizeless := kept.name[np.isnan(kept.diameter_mas)]).size:
        notes.append(
            remark(
                "stars_taken_as_points",
                "A star with no angular diameter, radius, or luminosity and temperature is taken "
                f"as a point: {abridge(sizeless)}.",
            )
        )
    types = () if settings.spectral_types == "all" else settings.spectral_types
    return FilteredStars(replace(kept, listed_types=types), [report, *notes], stars, cuts)


def find_missing_values(stars: Stars, needed: frozenset[Quantity]) -> dict[str, Bools]:
    """Return a mask of the stars that lack each required value, keyed by words that say which.

    The keys are like "without a distance". A distance is always required; the rest are if `needed`.
    """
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
        f"without {description}": np.isnan(values)
        for quantity, (description, values) in columns.items()
        if quantity in needed
    }


def _fill_ages(stars: Stars, common_age_myr: float | None) -> Stars:
    """Return the stars with `common_age_myr` as every age, if that is set.

    Otherwise a star that has only a range of age gets the geometric mean of the range.
    """
    if common_age_myr:
        age = np.full(len(stars), common_age_myr)
        return replace(stars, age=age, age_min=age, age_max=age)
    middle = np.sqrt(stars.age_min * stars.age_max)
    return replace(stars, age=np.where(np.isnan(stars.age), middle, stars.age))


def _unused_column_notes(
    table: Table, needed: frozenset[Quantity], is_young: bool
) -> Iterator[Note]:
    """Yield a note for each column that would change a finished survey's maps if a key were set.

    `is_young` says that the survey finds young planets by their thermal light.
    """
    keys = dict(_SETTING_THAT_USES)
    if is_young:
        keys[quantities.EXTINCTION] = "extinction_ratio"
    if is_young and quantities.AGE in needed:
        keys[quantities.AGE_ERROR] = "errors: [age]"
    for quantity in (quantity for quantity in keys if quantity not in needed):
        for column in table.find_all(quantity)[:1]:
            heading = table.heading(column)
            text = f"{table.name}: column '{heading}' is not used without `{keys[quantity]}`."
            yield remark("column_needs_key", text)


def _needed_for_subsample(scenario: Scenario) -> set[Quantity]:
    """Return the quantities by which the key `subsample` selects stars, apart from distance."""
    if not (subsample := scenario.stars.subsample):
        return set()
    needs = {
        quantities.SPECTRAL_TYPE: subsample.spectral_types,
        quantities.AGE: subsample.age_myr and not scenario.stars.age_myr,
        quantities.MASS: subsample.mass_sun,
    }
    return set(filter(needs.__getitem__, needs))


def _subsample_cuts(stars: Stars, subsample: Subsample) -> Iterator[Cut]:
    """Yield the cuts that remove the stars outside a subsample. Its ranges include their ends."""
    if subsample.spectral_types:
        reason = f"not of the subsample's type {', '.join(subsample.spectral_types)}"
        yield Cut("subsample", reason, ~np.isin(stars.spectral_type, subsample.spectral_types))
    for bounds, values, description, unit in (
        (subsample.distance_pc, stars.distance, "a distance", "pc"),
        (subsample.age_myr, stars.age, "an age", "Myr"),
        (subsample.mass_sun, stars.mass, "a mass", "Suns"),
    ):
        if bounds:
            yield Cut("subsample", f"without {description}", np.isnan(values))
            reason = f"outside the subsample's {bounds[0]:g} to {bounds[1]:g} {unit}"
            is_outside = (values < bounds[0] * (1 - 1e-9)) | (values > bounds[1] * (1 + 1e-9))
            yield Cut("subsample", reason, is_outside)


def _needed_quantities(scenario: Scenario, is_filtered: bool) -> frozenset[Quantity]:
    """Return the catalogue's quantities that a scenario's settings use.

    `is_filtered` says that the filters of CUT_KEYS apply, because no list names the stars.
    """
    instrument = scenario.instrument
    survey = scenario.survey
    is_timed = study_of(scenario).is_timed
    by_photometry = instrument.fluxes == "photometry"
    spectrum_wavelengths = {step.wavelength_nm for step in scenario.spectra.further_spectra}
    spectrum_wavelengths.add(scenario.spectra.spectrum_nm or V_BAND_NM)
    wavelengths = {instrument.wavelength_nm, *spectrum_wavelengths}
    has_bands = instrument.detection_bands is not None
    if instrument.detection_bands:
        wavelengths = {*instrument.detection_bands.wavelength_nm, *spectrum_wavelengths}
    # Each entry is a condition, and the quantities that are needed if it holds.
    needs = [
        (is_filtered and scenario.stars.spectral_types != "all", [quantities.SPECTRAL_TYPE]),
        (is_filtered and scenario.stars.exclude_binaries, [quantities.BINARY]),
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
    return frozenset(quantity for applies, group in needs if applies for quantity in group)


def quantities_for_hosts(scenario: Scenario) -> tuple[frozenset[Quantity], frozenset[Quantity]]:
    """Return the quantities needed of known planets' hosts, and the larger set that is read."""
    needed = _needed_quantities(scenario, is_filtered=False) - {
        quantities.LUMINOSITY,
        quantities.WAVELENGTH,
    }
    needed |= {quantities.RA, quantities.DEC}
    return needed, needed | _read_for_estimates(needed)


def _read_for_estimates(needed: frozenset[Quantity]) -> set[Quantity]:
    """Return the quantities that are read only to fill gaps in `needed`, and so remove no star."""
    return {quantities.RADIUS, quantities.TEMPERATURE} if quantities.DIAMETER in needed else set()


def _filter_cuts(stars: Stars, scenario: Scenario) -> Iterator[Cut]:
    """Yield a cut for each of CUT_KEYS that the scenario sets."""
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


def _read_name_list(setting: tuple[str, ...] | str) -> list[str]:
    """Return the names that a key lists, either directly or in a file with one name on each line.

    Blank lines in the file, and those that begin with #, are skipped.
    """
    if not isinstance(setting, str):
        return list(setting)
    lines = (line.strip().strip('"') for line in read_text(Path(setting)).split("\n"))
    return [line for line in lines if line and not line.startswith("#")]
