"""A scenario's stars: its catalogue, through its filters."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from depthsearch.config.encoding import read_text
from depthsearch.config.scenario import Scenario, study_of
from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.inputs.stars import quantities
from depthsearch.inputs.stars.catalog import read_catalog
from depthsearch.kernels.photometry import V_BAND_NM
from depthsearch.kernels.units import Bools
from depthsearch.model.stars import Stars, filter_stars
from depthsearch.tables.columns import Quantity

CUT_KEYS = (
    *("spectral_types", "luminosity_classes", "exclude_binaries"),
    *("max_distance_pc", "max_v_mag"),
)
"""The filters that stars skip if they are named."""


def load_stars(
    scenario: Scenario,
    named: list[str] | None = None,
    named_in: str = "",
    is_young: bool = False,
    also: frozenset[Quantity] = frozenset(),
) -> tuple[Stars, list[str]]:
    """The stars that pass, and what became of the others.

    ``named`` holds the stars of a finished survey or a plan, and ``named_in`` is that key.
    If ``is_young``, each star must have what an evolutionary model needs.
    ``also`` holds what the scenario's other files make it need of the stars.
    """
    settings = scenario.stars
    needed = _needed(scenario, is_filtered=named is None and settings.include is None)
    needed |= also
    if is_young:
        needed |= {quantities.BAND_MAG} | (set() if settings.age_myr else {quantities.AGE})
    stars, table = read_catalog(as_source(settings.catalog), needed | _to_estimate(needed))
    notes = list(table.notes)
    listed = None if named is None else stars.named(named, named_in)
    if settings.include is not None:
        included = stars.named(_names(settings.include), "include")
        listed = included if listed is None else listed & included
    if listed is None and settings.exclude_binaries and not stars.binary.any():
        notes.append("The catalogue marks no star as binary, so exclude_binaries removes none.")
    if (
        quantities.DELTA_MAG in needed
        and np.isnan(stars.companion_arcsec + stars.companion_delta_mag).all()
    ):
        notes.append("The catalogue gives no companion's separation and Δmag, so none adds light.")

    filters = {"excluded by name": stars.named(_names(settings.exclude or ()), "exclude")}
    filters |= _cuts(stars, scenario) if listed is None else {"not listed by name": ~listed}
    lacking = {
        quantities.V_MAG: ("a V magnitude", stars.v_mag),
        quantities.COLOUR: ("a B−V colour", stars.b_minus_v),
        quantities.TEMPERATURE: (
            "a temperature or B−V",
            np.fmin(stars.temperature, stars.b_minus_v),
        ),
        quantities.LUMINOSITY: ("a luminosity", stars.luminosity),
        quantities.RA: ("a position", stars.ecliptic_latitude),
    }
    filters["without a distance"] = np.isnan(stars.distance)
    filters |= {f"without {what}": np.isnan(v) for q, (what, v) in lacking.items() if q in needed}
    kept, report = filter_stars(stars, filters)
    if quantities.MASS in needed and (unknown := np.isnan(kept.mass).sum()):
        lack = counted(unknown, "star has", "stars have")
        notes.append(f"{lack} no mass. It is taken as L^¼, or 1 without a luminosity.")
    if quantities.DIAMETER in needed and (sizeless := kept.name[np.isnan(kept.diameter_mas)]).size:
        notes.append(
            "Stars with no angular diameter, radius, or luminosity and temperature are taken as "
            f"points: {abridge(sizeless)}."
        )
    if is_young:
        kept = _with_ages(kept, settings.age_myr, table.source.path)
    types = () if settings.spectral_types == "all" else settings.spectral_types
    return replace(kept, listed_types=types), [report, *notes]


def _with_ages(stars: Stars, common_age: float | None, file: str) -> Stars:
    """Stars with an age and its range. Dropping one in silence would bias a survey's frequency."""
    age, low, high = stars.age, stars.age_min, stars.age_max
    if common_age:
        age = low = high = np.full(len(stars), common_age)
    age = np.where(np.isnan(age), np.sqrt(low * high), age)
    faults = {
        "no band_mag": np.isnan(stars.band_mag),
        "no age": np.isnan(age),
        "only one of age_min and age_max": np.isnan(low) != np.isnan(high),
        "an age that is not between age_min and age_max": (age < low * 0.9999)
        | (age > high * 1.0001),
    }
    found = [
        f"{why} for {abridge(stars.name[has], 10)}" for why, has in faults.items() if has.any()
    ]
    if found:
        raise InputError(
            f"{file}: there is {'; '.join(found)}. Correct that, or name such stars in `exclude`."
        )
    return replace(stars, age=age, age_min=np.fmin(low, age), age_max=np.fmax(high, age))


def _needed(scenario: Scenario, is_filtered: bool) -> frozenset[Quantity]:
    instrument, survey = scenario.instrument, scenario.survey
    is_timed, by_photometry = study_of(scenario).is_timed, instrument.fluxes == "photometry"
    spectrum_nm = scenario.spectra.spectrum_nm or V_BAND_NM
    wavelengths = {instrument.wavelength_nm, spectrum_nm}
    has_bands = instrument.detection_bands is not None
    if instrument.detection_bands:
        wavelengths = {*instrument.detection_bands.wavelength_nm, spectrum_nm}
    needs = [
        (is_filtered and scenario.stars.spectral_types != "all", [quantities.SPECTRAL_TYPE]),
        (is_timed or (is_filtered and scenario.stars.max_v_mag is not None), [quantities.V_MAG]),
        (is_timed and not by_photometry and wavelengths != {V_BAND_NM}, [quantities.COLOUR]),
        (
            is_timed and by_photometry,
            [*quantities.INFRARED, quantities.V_MINUS_K, quantities.TEMPERATURE],
        ),
        (is_timed and instrument.zodi == "by_latitude", [quantities.RA, quantities.DEC]),
        (
            is_timed and scenario.stars.companions != "ignored",
            [quantities.COMPANION, quantities.DELTA_MAG],
        ),
        (is_timed and (survey.max_visits > 1 or survey.plan is not None), [quantities.MASS]),
        (is_timed and scenario.stars.stellar_diameters == "resolved", [quantities.DIAMETER]),
        (is_timed and has_bands and survey.plan is not None, [quantities.WAVELENGTH]),
        (scenario.grid.sma_scaling == "luminosity", [quantities.LUMINOSITY]),
    ]
    return frozenset(quantity for applies, some in needs if applies for quantity in some)


def _to_estimate(needed: frozenset[Quantity]) -> set[Quantity]:
    """What is read only to fill the gaps in other quantities, and so drops no star."""
    return {quantities.RADIUS, quantities.TEMPERATURE} if quantities.DIAMETER in needed else set()


def _cuts(stars: Stars, scenario: Scenario) -> dict[str, Bools]:
    """For each of CUT_KEYS that is set, the stars that fail it."""
    settings, cuts = scenario.stars, {}
    if (types := settings.spectral_types) != "all":
        cuts[f"not of type {', '.join(types)}"] = ~np.isin(stars.spectral_type, types)
    if (classes := settings.luminosity_classes) != "all":
        reason = f"not of luminosity class {', '.join(classes)}"
        cuts[reason] = ~np.isin(stars.luminosity_class, classes)
    if settings.exclude_binaries:
        cuts["binary"] = stars.binary
    if settings.max_distance_pc is not None:
        cuts[f"beyond {settings.max_distance_pc:g} pc"] = stars.distance > settings.max_distance_pc
    if settings.max_v_mag is not None:
        cuts[f"fainter than V = {settings.max_v_mag:g}"] = stars.v_mag > settings.max_v_mag
    return cuts


def _names(given: tuple[str, ...] | str) -> list[str]:
    if not isinstance(given, str):
        return list(given)
    lines = (line.strip().strip('"') for line in read_text(Path(given)).split("\n"))
    return [line for line in lines if line and not line.startswith("#")]
