"""Give the stars that a scenario observes their own contrast and `extra_noise`, from its tables."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.method.instruments.coronagraph import lod_arcsec
from depthsearch.method.instruments.star_curves import StarCurves
from depthsearch.method.keys.instrument import InstrumentSettings
from depthsearch.method.readers.coronagraphs.design import (
    DesignCurves,
    load_design,
    star_contrast_table,
    without_own_contrast,
)
from depthsearch.method.readers.star_curves import StarTable, read_extra_noise
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note, warning
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.scenario import Scenario


class OwnCurves(NamedTuple):
    """A user's tables of contrast by star and of noise, matched to the stars that are observed."""

    settings: InstrumentSettings
    """The keys that give the coronagraph. They keep the design's own contrast, if some star needs
    that for lack of a curve."""
    contrast: StarCurves | None
    """The contrast by magnitude or by name, with `contrast_factor` and `contrast_floor`."""
    noise: StarCurves | None
    """The key `extra_noise`; None if it is 0."""
    notes: list[Note]
    """What the user should know about the tables, and about the stars that they leave out."""


def read_own_curves(scenario: Scenario, find_stars: Callable[[], tuple[Stars, Stars]]) -> OwnCurves:
    """Read a scenario's contrast by star and its `extra_noise`, and match them to its stars.

    `find_stars` returns the stars to be observed, and the whole catalogue, in which the tables'
    names are looked up. It is called only if there is such a table.
    """
    settings = scenario.instrument
    notes: list[Note] = []
    contrast = noise = None
    if table := star_contrast_table(settings):
        stars, catalogue = find_stars()
        matched = _matched_to(table, catalogue)
        # A table with one name that is no star's, such as a mask's, is one curve for all stars.
        if matched.curve_of_star or len(matched.names or ()) != 1:
            degraded = np.maximum(
                settings.contrast_factor * matched.values, settings.contrast_floor
            )
            contrast = replace(matched, values=degraded)
            notes += _coverage_warnings(
                table, matched, stars, catalogue, "the coronagraph's contrast"
            )
            if unnamed := _stars_without_curves(matched, stars):
                settings = _settings_for_unnamed(scenario, table, unnamed)
                notes += table.notes

    given = scenario.instrument.extra_noise
    if isinstance(given, float):
        noise = StarCurves.constant(given) if given else None
    else:
        table = _noise_table(scenario)
        stars, catalogue = find_stars()
        noise = _matched_to(table, catalogue)
        notes += [
            *table.notes,
            *_coverage_warnings(table, noise, stars, catalogue, "no extra noise"),
        ]
    return OwnCurves(settings, contrast, noise, notes)


def _settings_for_unnamed(
    scenario: Scenario, table: StarTable, unnamed: list[str]
) -> InstrumentSettings:
    """Return the keys of a coronagraph for the stars that a table of contrast does not name.

    Raises an InputError if the design has no contrast to give them, or if the table does not span
    the design's working angles.
    """
    if not (settings := without_own_contrast(scenario.instrument)):
        raise InputError(
            f"{table.name}: it has no curve for {counted(len(unnamed), 'star')} "
            f"({abridge(unnamed, 3)}), and `coronagraph: constant` has no contrast of its own. Add "
            "their curves, or list the stars to observe under `include`."
        )
    inner, outer = load_design(settings, settings.jitter_mas).coronagraph.separation_lod[[0, -1]]
    first, last = table.curves.separation_lod[[0, -1]]
    if first > 1.01 * inner or 1.01 * last < outer:
        raise InputError(
            f"{table.name}: its curves run from {first:.4g} to {last:.4g} λ/D, but the stars that "
            f"it does not name are seen from {inner:.4g} to {outer:.4g} λ/D. All stars share their "
            "working angles, so extend the curves, or narrow iwa_lod and owa_lod."
        )
    return settings


def _noise_table(scenario: Scenario) -> StarTable:
    """Read the file that `extra_noise` names."""
    settings = scenario.instrument
    assert not isinstance(settings.extra_noise, float)
    lod = lod_arcsec(settings.wavelength_nm, settings.diameter_m)
    return read_extra_noise(as_source(settings.extra_noise), lod)


def noise_range_warnings(
    scenario: Scenario, design: DesignCurves, wavelengths_nm: Iterable[float]
) -> list[Note]:
    """Warn if a table of `extra_noise` does not span the working angles, or some wavelengths."""
    if isinstance(scenario.instrument.extra_noise, float):
        return []
    working_angles = design.coronagraph.separation_lod[[0, -1]]
    return list(_range_warnings(_noise_table(scenario), working_angles, wavelengths_nm))


def _matched_to(table: StarTable, catalogue: Stars) -> StarCurves:
    """Return a table's curves, with each named one given to the catalogue's star of that name.

    A curve under a star's main name is preferred to one under another of its names.
    """
    if table.curves.names is None:
        return table.curves
    main_names = set(catalogue.name)
    by_main_name = {
        name: curve for curve, name in enumerate(table.curves.names) if name in main_names
    }
    by_alias: dict[str, int] = {}
    for curve, name in enumerate(table.curves.names):
        if name not in main_names and catalogue.has(name):
            star = catalogue.name[catalogue.find(name, table.name)]
            if (first := by_alias.setdefault(star, curve)) != curve:
                raise InputError(
                    f"{table.name}: '{table.curves.names[first]}' and '{name}' are the same star"
                )
    return replace(table.curves, curve_of_star=by_alias | by_main_name)


def _stars_without_curves(matched: StarCurves, stars: Stars) -> list[str]:
    """Return the names of the `stars` that a table by name leaves out; none for other tables."""
    is_by_name = matched.names is not None
    return [name for name in stars.name if is_by_name and name not in matched.curve_of_star]


def _coverage_warnings(
    table: StarTable, matched: StarCurves, stars: Stars, catalogue: Stars, otherwise: str
) -> Iterator[Note]:
    """Warn of the `stars` that a table does not name, or whose magnitudes it does not reach.

    `otherwise` says what an unnamed star gets, as in "no extra noise".
    """
    if unnamed := _stars_without_curves(matched, stars):
        strangers = [name for name in matched.names or () if not catalogue.has(name)]
        yield warning(
            "stars_without_curves",
            f"{table.name}: it has no curve for {counted(len(unnamed), 'star')} "
            f"({abridge(unnamed, 3)}). Such a star gets {otherwise}."
            + (f" No star is called {abridge(strangers)}." if strangers else ""),
        )
    if (magnitudes := matched.magnitudes) is not None:
        brightest, faintest = magnitudes[[0, -1]]
        if beyond := int(
            np.sum((stars.v_mag < brightest - 1e-6) | (stars.v_mag > faintest + 1e-6))
        ):
            yield warning(
                "stars_beyond_magnitudes",
                f"{table.name}: its curves are for V = {brightest:g} to {faintest:g}, and "
                f"{counted(beyond, 'star lies', 'stars lie')} outside that range. Such a star "
                "takes the nearest curve.",
            )


def _range_warnings(
    table: StarTable, working_angles_lod: Floats, wavelengths_nm: Iterable[float]
) -> Iterator[Note]:
    """Warn if a table of noise does not span the working angles, or a wavelength that is used."""
    rows = table.curves.separation_lod
    inner, outer = working_angles_lod
    if rows.size > 1 and (rows[0] > 1.01 * inner or 1.01 * rows[-1] < outer):
        yield warning(
            "noise_beyond_separations",
            f"{table.name}: it runs from {rows[0]:.3g} to {rows[-1]:.3g} λ/D, and the working "
            f"angles are {inner:.3g} and {outer:.3g} λ/D. Beyond its ends it is constant.",
        )
    if (bands_nm := table.curves.wavelengths_nm) is not None:
        for wavelength_nm in wavelengths_nm:
            if not bands_nm[0] - 0.5 <= wavelength_nm <= bands_nm[-1] + 0.5:
                yield warning(
                    "noise_beyond_wavelengths",
                    f"{table.name}: it does not reach {wavelength_nm:g} nm, so the rate at its "
                    "nearest wavelength is used there.",
                )
